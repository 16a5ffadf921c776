"""Z3 as an independent answer about conditions."""

from tropical import Condition
from tropical._proofs.checking import check
from tropical._proofs.claims import Claim
from tropical._symbolic.relations import Junction, all_of, conjuncts


def implies(given, claim):
    """Whether the list of conditions implies the claim."""
    assumed = all_of(condition._relation for condition in given)
    return check([Claim("", [(assumed, claim._relation)])])[0].proved


def alternatives(condition):
    relation = condition._relation
    either = isinstance(relation, Junction) and not relation.conjunction
    return list(map(Condition, relation.parts)) if either else [condition]


def assert_irredundant(condition, given):
    parts = list(map(Condition, conjuncts(condition._relation)))
    for part in parts:
        assert not implies([given, *(other for other in parts if other is not part)], part)
