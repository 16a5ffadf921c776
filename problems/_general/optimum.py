"""The minimum on single values: eliminate on a few rows, add the most violated one, repeat."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from problems._general.elimination import Combination, Elimination
from problems._general.rows import Key, Rows
from problems._solvers.bounds import Point
from tropical import TropicalError
from tropical._algebra.element import Term

_FEW_ROWS = 12


class InfeasibleError(TropicalError):
    """No point meets the constraints. ``conflict`` describes a minimal set that cannot all hold."""

    __module__ = "problems"

    conflict: tuple[str, ...] = ()


class NotAttainedError(TropicalError):
    """The objective comes arbitrarily close to 𝟘, so there is no minimum."""

    __module__ = "problems"


def infeasible(labels: Iterable[str], place: str = "") -> InfeasibleError:
    """The refusal that names the constraints in conflict."""
    conflict = tuple(dict.fromkeys(labels))
    verdict = "cannot hold" if len(conflict) == 1 else "cannot all hold"
    error = InfeasibleError(
        f"No point meets the constraints{place}: {' and '.join(conflict)} {verdict}. "
        "Relax or drop one of these."
    )
    error.conflict = conflict
    return error


def not_attained(place: str = "") -> NotAttainedError:
    """The refusal of a problem without a minimum."""
    return NotAttainedError(
        f"The infimum{place} is the zero element and is not attained: no term holds the objective up. "
        "Add a bound, or a term that grows in the direction in which the others fall."
    )


class Optimum(NamedTuple):
    """μ, a point that attains it, and the powers of the rows whose product proves it least."""

    minimum: Term
    point: Point
    proof: dict[Key, Fraction]


class _Conflict(NamedTuple):
    keys: list[Key]


def _keys(combination: Combination, working: list[Key]) -> list[Key]:
    return [working[index] for index in combination.multipliers]


def _conflict(rows: Rows, plan: Elimination, working: list[Key]) -> Combination | None:
    """A product of constraints that says 'more than 𝟙 ≤ 𝟙', once rounding is allowed for."""
    for condition in sorted(plan.conditions, key=lambda c: len(c.multipliers)):
        if (excess := plan.coefficient(condition)) > rows.space.one:
            keys = _keys(condition, working)
            sizes = (size for key in keys for size in (rows[key].coefficient, rows[key].divisor))
            slack = rows.space.slack(*filter(None, sizes))
            if slack is None or excess > slack ** len(keys):
                return condition
            for key in keys:
                rows.relax(key, excess)
            plan.rows = [rows[key] for key in working]
    return None


def _search(rows: Rows, working: list[Key]) -> Optimum | _Conflict:
    """If the rows include an objective, the working ones must bound it below."""
    level = None
    while True:
        plan = Elimination([rows[key] for key in working], rows.width)
        if conflict := _conflict(rows, plan, working):
            return _Conflict(_keys(conflict, working))
        minimum, proof = rows.space.one, {}
        for position, term in enumerate(plan.terms):
            if (value := plan.coefficient(term)) > minimum or position == 0:
                minimum = value
                proof = {working[i]: Fraction(m, term.weight) for i, m in term.multipliers.items()}
        point = plan.middle(rows.space, minimum)
        violated = rows.violated(point, minimum, working)
        if not violated:
            return Optimum(minimum, point, proof)
        if level is not None and minimum > level:
            # μ never falls while the proof's rows stay, so dropping others cannot lead in a circle.
            working = list(dict.fromkeys([*proof, *working[-rows.width :]]))
        working, level = working + violated, minimum


def optimum(rows: Rows) -> Optimum:
    """Solve, or refuse an infeasible or unbounded problem."""
    few = len(rows) <= _FEW_ROWS
    start = rows.keys() if few else rows.leading()
    bounded = bool(Elimination([rows[key] for key in start], rows.width).terms)
    # If no direction lowers every term, the rows that show this bound the objective below.
    if not (bounded or few) and isinstance(found := _search(rows.directions(1), []), _Conflict):
        start, bounded = found.keys, True
    if not bounded:
        rows = Rows(rows.space, rows.width, [t for t in rows.tables if not t.objective])
    result = _search(rows, start if bounded else [])
    if isinstance(result, _Conflict):
        raise infeasible(rows[key].label for key in result.keys)
    if not bounded:
        raise not_attained()
    return result
