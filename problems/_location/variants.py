"""Every variant of the location problem as inequalities for the general solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import cast

import numpy as np

from problems._general.minimize import solve_tables
from problems._general.optimum import Optimum, optimum
from problems._general.polyhedral import Factor, PolyhedralSolution
from problems._general.rows import Row, Rows, Table, bound_rows, listed
from problems._location.inputs.metric import Metric, patterns_of, signed_product
from problems._location.inputs.points import Points
from problems._location.inputs.polygon import Polygon, polygon_table
from problems._location.summary import Summary, deciding, leaders
from problems._solvers.bounds import Interval, lift_interval
from problems._solvers.solution import Solution
from tropical import max_plus
from tropical._algebra.arrays import Array
from tropical._algebra.element import total
from tropical._algebra.rationals import as_rational
from tropical._algebra.ties import sample_of, widest_tie
from tropical._algebra.workspace import Workspace, workspace
from tropical._display.values import show_value
from tropical._numbers.float_arrays import Floats
from tropical._numbers.kinds import Kind, kind_of
from tropical._numbers.screening import Pattern, values_of
from tropical._semifields.builtin import Number


@dataclass(frozen=True)
class Problem:
    """A location problem on the plane or in space, with its input checked."""

    metric: Metric
    points: Points
    """With a summary, only its outermost points."""
    summary: Summary | None
    limited: Points | None
    """The points whose distance limits can bind."""
    pairs: list[tuple[object, object]]
    polygon: Polygon | None
    describe: Callable[[int], str]
    """A point's name in a message, from its index."""

    @property
    def names(self) -> list[str]:
        return axis_names(self.points.dimension)

    def box(self, space: Workspace) -> list[Interval]:
        """The bounds as elements."""
        return [lift_interval(space, *bound) for bound in zip(self.pairs, self.names, strict=True)]

    @property
    def arrays(self) -> list[Array]:
        arrays = self.points.arrays + (self.limited.arrays if self.limited else [])
        return [*arrays, self.polygon.given] if self.polygon else arrays

    def values(self) -> list[object]:
        """Enough of the input to tell the kind of number, and whether it was typed."""
        objects = [array for array in self.arrays if array.dtype == object]
        entries = [x for array in objects if kind_of(array) == Kind.SYMBOLIC for x in array.flat]
        return [
            *entries,
            *(
                x
                for array in self.arrays
                if array.dtype.kind == "f"
                for x in sample_of(array)
                if abs(x) < 1e300
            ),
            *[Fraction(0)] * bool(objects),
            *(end for pair in self.pairs for end in pair),
        ]


def axis_names(dimension: int) -> list[str]:
    """The names of the coordinates."""
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{k + 1}" for k in range(dimension)]


def binding_limits(points: Points, metric: Metric) -> Points | None:
    """Limits are addends with the opposite sign, so the same pass finds those that can bind."""
    if points.limits is None:
        return None
    (rows,) = np.nonzero(points.limits != np.inf)
    if not len(rows):
        return None
    limited = points if len(rows) == len(points) else points.subset(rows)
    limited = replace(limited, addends=np.negative(cast("Floats", limited.limits)), weights=None)
    return deciding(limited, leaders(limited, metric))


def _exponents(
    pattern: Pattern, axes: Sequence[int], weight: Fraction | int
) -> tuple[Fraction | int, ...]:
    signs = dict(pattern)
    return tuple(-weight * signs.get(axis, 0) for axis in axes)


class _Tables:
    """The rows in some of the axes."""

    def __init__(self, problem: Problem, space: Workspace, axes: Sequence[int]) -> None:
        self._problem, self._space, self._axes = problem, space, axes
        self._all = patterns_of(problem.metric, problem.points.dimension)
        self._patterns = [pattern for pattern in self._all if pattern[0][0] in axes]

    def _row(
        self, points: Points, index: int, pattern: Pattern, label: str, objective: bool
    ) -> Row:
        """h ⊗ (r / x)^(w · pattern)."""
        space = self._space
        weight = (
            1 if points.weights is None else as_rational(points.weights.item(index), "A weight")
        )
        r = {
            axis: space.lift(points.coordinates.item(index, axis), "A point") for axis, _ in pattern
        }
        h = (
            space.one
            if points.addends is None
            else space.lift(points.addends.item(index), "An addend")
        )
        coefficient = h * signed_product(space.one, r, pattern) ** weight
        return Row(coefficient, _exponents(pattern, self._axes, weight), objective, label)

    def objective(self) -> list[Table]:
        summary, points = self._problem.summary, self._problem.points
        if summary is None:
            return [self._weighted(pattern) for pattern in self._patterns]
        rows = [
            Row(
                self._space.lift(coefficient, "A coefficient"),
                _exponents(pattern, self._axes, 1),
                True,
                self._problem.describe(points.number(int(leading[0]))),
            )
            for pattern, coefficient, leading in zip(
                self._all, summary._coefficients, summary._leaders, strict=True
            )
            if pattern[0][0] in self._axes
        ]
        return [listed(rows, objective=True)]

    def _weighted_row(self, pattern: Pattern, index: int) -> Row:
        points = self._problem.points
        return self._row(points, index, pattern, self._problem.describe(points.number(index)), True)

    def _weighted(self, pattern: Pattern) -> Table:
        points = self._problem.points

        table = Table(partial(self._weighted_row, pattern), len(points), True)
        floats = self._guide
        if floats is None:
            return table
        weights = cast("Floats", floats.weights)
        logarithms = weights * values_of(floats.coordinates, pattern)
        if floats.addends is not None:
            logarithms += cast("Floats", floats.addends)
        slopes = np.array(_exponents(pattern, self._axes, 1), dtype=np.float64)
        return table._replace(logarithms=logarithms, exponents=np.outer(slopes, weights))

    @cached_property
    def _guide(self) -> Points | None:
        """The points as floats of moderate size, if they are such, to guide the search."""
        points = self._problem.points
        if len(points) < 8 or points.kind == Kind.SYMBOLIC:
            return None
        addends, weights = (
            None if a is None else _floats(a) for a in (points.addends, points.weights)
        )
        floats = Points(_floats(points.coordinates), addends, weights)
        arrays = cast("list[Floats]", floats.arrays)
        return floats if all(max(array.max(), -array.min()) < 1e70 for array in arrays) else None

    def constraints(self, box: Sequence[Interval]) -> list[Table]:
        problem, space = self._problem, self._space
        own = [box[axis] for axis in self._axes]
        rows = bound_rows(space, own, [problem.names[axis] for axis in self._axes])
        limited = problem.limited
        for index in range(len(limited) if limited else 0):
            assert limited is not None and limited.limits is not None
            limit = show_value(limited.limits.item(index)).text
            label = f"the distance limit {limit} of {problem.describe(limited.number(index))}"
            rows += [self._row(limited, index, pattern, label, False) for pattern in self._patterns]
        return [listed(rows)] + ([polygon_table(space, problem.polygon)] if problem.polygon else [])


def _floats(array: Array) -> Floats:
    if array.dtype == object:
        array = np.clip(array, -1e300, 1e300)
    return array.astype(np.float64, copy=False)


def solve_variant(problem: Problem) -> Solution[Number]:
    """The Chebyshev distance in a box separates by axis, which keeps high dimensions cheap."""
    space = workspace(max_plus, problem.values(), exact=True, ties=True)
    weights = problem.points.weights
    if (
        space.rounds
        and weights is not None
        and (space.widest or widest_tie([_floats(weights)]) == np.inf)
    ):
        space = space.with_ties(np.inf)
    names, dimension = problem.names, problem.points.dimension
    box = problem.box(space)

    def tables(axes: Sequence[int]) -> list[Table]:
        part = _Tables(problem, space, axes)
        return part.objective() + part.constraints(box)

    if problem.metric == "manhattan" or problem.polygon or space.batch or space.symbolic:
        return solve_tables(space, tables(range(dimension)), box, names)
    each = [Rows(space, 1, tables([axis])) for axis in range(dimension)]
    factors = [Factor(rows, optimum(rows), [name]) for rows, name in zip(each, names, strict=True)]
    minimum = total((factor.solved.minimum for factor in factors), space.zero)
    proof = next(factor for factor in factors if factor.solved.minimum == minimum)
    raised = [
        f
        if f.solved.minimum == minimum
        else f._replace(solved=Optimum(minimum, f.solved.point, {}))
        for f in factors
    ]
    return PolyhedralSolution(raised, box, proof)
