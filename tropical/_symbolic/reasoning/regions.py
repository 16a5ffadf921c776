"""A condition as a union of pieces, each given by irredundant inequalities between monomials."""

from collections.abc import Collection, Sequence
from itertools import combinations

from tropical._errors import TropicalError
from tropical._symbolic.formula import Definition
from tropical._symbolic.reasoning.feasibility import implies, irredundant, satisfiable
from tropical._symbolic.reasoning.monomials import Monomial, collected
from tropical._symbolic.reasoning.normal_form import Expander, Region
from tropical._symbolic.relations import Inequality, Junction, Relation, all_of, any_of

_MOST_PIECES = 500

Polyhedron = list[Monomial]
"""Where each of the monomials is at most 𝟙."""


def cross_multiplied(
    inequality: Inequality, expander: Expander
) -> tuple[Sequence[Monomial], Sequence[Monomial]]:
    """The two sides as sums of monomials."""
    left, right = expander.quotient(inequality.left), expander.quotient(inequality.right)
    return (
        expander.multiplied(left.numerator, right.denominator),
        expander.multiplied(right.numerator, left.denominator),
    )


def _pieces(condition: Relation, expander: Expander, given: Sequence[Monomial]) -> list[Polyhedron]:
    if isinstance(condition, Inequality):
        left, right = cross_multiplied(condition, expander)
        # In a linear order, a sum is exceeded by a sum just when one term exceeds all of it.
        pieces = [[term.over(top) for term in left] for top in right] if left else [[]]
        return [piece for piece in pieces if satisfiable([*piece, *given])]
    assert isinstance(condition, Junction)
    parts = [_pieces(part, expander, given) for part in condition.parts]
    if not condition.conjunction:
        return [piece for part in parts for piece in part]
    # Parts without alternatives need only be tested together.
    common = collected(term for part in parts if len(part) == 1 for term in part[0])
    pieces = [common] if satisfiable([*common, *given]) else []
    for part in (part for part in parts if len(part) != 1):
        if len(pieces) * len(part) > _MOST_PIECES:
            raise TropicalError(
                f"The conditions split into more than {_MOST_PIECES} alternatives, which is the "
                "limit. Use fewer inequalities that have a sum on the greater side."
            )
        pieces = [x + y for x in pieces for y in part if satisfiable([*x, *y, *given])]
    return pieces


def _convex_union(
    first: Polyhedron, second: Polyhedron, given: Sequence[Monomial]
) -> Polyhedron | None:
    """One piece that equals the union of two, if there is one."""
    shared: Polyhedron = []
    private: tuple[Polyhedron, Polyhedron] = ([], [])
    for own, other, rest in ((first, second, private[0]), (second, first, private[1])):
        for inequality in own:
            (shared if implies([*other, *given], [inequality]) else rest).append(inequality)
    outside = ([x.power(-1), y.power(-1)] for x in private[0] for y in private[1])
    if any(satisfiable([*shared, *given], both) for both in outside):
        return None
    return irredundant(shared, given)


def region_of(
    condition: Relation, given: Sequence[Monomial] = (), opaque: Collection[Definition] = ()
) -> list[Polyhedron]:
    """The pieces on which a condition holds, less what is given. No piece means never."""
    pieces = _pieces(condition, Expander([given], opaque), given)
    return [irredundant(collected(piece), given) for piece in pieces]


def merged(pieces: list[Polyhedron], given: Sequence[Monomial]) -> list[Polyhedron]:
    """The same region, after joining every two pieces that together are one."""
    for i, j in combinations(range(len(pieces)), 2):
        union = _convex_union(pieces[i], pieces[j], given)
        if union is not None:
            return merged([*pieces[:i], union, *pieces[i + 1 : j], *pieces[j + 1 :]], given)
    return pieces


def always_holds(condition: Relation, given: Sequence[Monomial] = ()) -> bool:
    """Whether the pieces of a condition cover everything that is given."""

    def escapes(pieces: list[Polyhedron], broken: Polyhedron) -> bool:
        if not pieces:
            return True
        choices = ([*broken, inequality.power(-1)] for inequality in pieces[0])
        return any(satisfiable(given, choice) and escapes(pieces[1:], choice) for choice in choices)

    return not escapes(region_of(condition, given), [])


def as_relation(region: Region) -> Relation:
    """The region as 'or' of 'and' of inequalities."""
    return any_of(all_of(monomial.inequality() for monomial in piece) for piece in region)
