"""What a case table claims: its rows cover the assumed values, and do not overlap."""

from collections.abc import Iterator

from tropical._cases.table import CaseTable
from tropical._proofs.claims import Claim
from tropical._symbolic.relations import NEVER, Inequality, Junction, Relation, any_of


def _interior(relation: Relation) -> Relation:
    if isinstance(relation, Inequality):
        return Inequality(relation.left, relation.right, strict=True)
    assert isinstance(relation, Junction)
    return Junction(tuple(map(_interior, relation.parts)), relation.conjunction)


def claims_of_table(table: CaseTable) -> Iterator[Claim]:
    task, conditions = table._task, [row.condition._relation for row in table]
    yield Claim("the rows cover all values", [(task.assumption, any_of(conditions))])
    parts = conditions if task.ties else list(map(_interior, conditions))
    name = "no two rows overlap" + ("" if task.ties else ", but on their boundaries")
    for k, own in enumerate(parts):
        yield Claim(name, [(task.assumption & own & any_of(parts[:k]), NEVER)])
