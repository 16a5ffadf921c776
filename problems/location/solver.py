"""The solver for a reduced problem: a theorem of the paper if one fits, else the general one."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from problems._arrays import WHOLE_FLOATS, Array, Floats
from problems._precision import are_small_and_whole
from problems.interval import minimize_on_interval
from problems.location.areas.regions import RegionSolution
from problems.location.candidates import CandidateSolution
from problems.location.inputs.metric import patterns_of, signed_product
from problems.location.inputs.points import Points
from problems.location.inputs.polygon import plane_table
from problems.location.passes.screening import Pattern, values_of
from problems.location.problem import Bounds, Reduced
from problems.location.summary import Summary
from problems.rectangle import minimize_on_rectangle
from tropical import Element, TropicalError, max_plus
from tropical.report import show_value
from tropical.solving import (
    Box,
    Kind,
    Number,
    Row,
    RowTable,
    Solution,
    Workspace,
    as_exact,
    is_batch,
    minimize_rows,
)

_Row = Row[Element[Number], Fraction | int]


def _exponents(
    pattern: Pattern, axes: Sequence[int], weight: Fraction | int
) -> tuple[Fraction | int, ...]:
    signs = dict(pattern)
    return tuple(-weight * signs.get(axis, 0) for axis in axes)


class _Tables:
    """The rows in some of the axes."""

    def __init__(self, problem: Reduced, space: Workspace[Number], axes: Sequence[int]) -> None:
        self._problem, self._space, self._axes = problem, space, axes
        self._all = patterns_of(problem.metric, problem.points.dimension)
        self._patterns = [pattern for pattern in self._all if pattern[0][0] in axes]

    def _row(self, points: Points, index: int, pattern: Pattern, label: str, level: int) -> _Row:
        """h ⊗ (r / x)^(w · pattern)."""
        space = self._space
        weight = 1 if points.weights is None else as_exact(points.weights.item(index), "A weight")
        assert isinstance(weight, Fraction | int)
        r = {
            axis: space.lift(points.coordinates.item(index, axis), "A point") for axis, _ in pattern
        }
        h = (
            space.one
            if points.addends is None
            else space.lift(points.addends.item(index), "An addend")
        )
        coefficient = h * signed_product(space.one, r, pattern) ** weight
        return Row(coefficient, _exponents(pattern, self._axes, weight), level, label)

    def objective(self) -> list[RowTable[Number]]:
        summary, points = self._problem.summary, self._problem.points
        if summary is None:
            return [self._weighted(pattern) for pattern in self._patterns]
        rows: list[_Row] = [
            Row(
                self._space.lift(coefficient, "A coefficient"),
                _exponents(pattern, self._axes, 1),
                1,
                self._problem.naming.describe(points.number(int(leading[0]))),
            )
            for pattern, coefficient, leading in zip(
                self._all, summary._coefficients, summary._leaders, strict=True
            )
            if pattern[0][0] in self._axes
        ]
        return [RowTable.of(rows, level=1)]

    def _weighted_row(self, pattern: Pattern, index: int) -> _Row:
        points = self._problem.points
        return self._row(
            points, index, pattern, self._problem.naming.describe(points.number(index)), 1
        )

    def _weighted(self, pattern: Pattern) -> RowTable[Number]:
        points = self._problem.points
        table = RowTable(partial(self._weighted_row, pattern), len(points), 1)
        if not self._guide:
            return table
        coordinates, *addends, weights = self._guide
        logarithms = sum(addends, weights * values_of(coordinates, pattern))
        slopes = np.array(_exponents(pattern, self._axes, 1), dtype=np.float64)
        return table._replace(logarithms=logarithms, exponents=np.outer(slopes, weights))

    @cached_property
    def _guide(self) -> list[Floats]:
        """The points' arrays as floats of moderate size, if they are such, to guide the search."""
        points = self._problem.points
        if len(points) < 8 or points.kind == Kind.SYMBOLIC:
            return []
        arrays = list(map(_floats, points.arrays))
        return arrays if all(max(array.max(), -array.min()) < 1e70 for array in arrays) else []

    def constraints(self) -> list[RowTable[Number]]:
        problem, limited = self._problem, self._problem.limited
        tables = [plane_table(self._space, problem.half_planes, floats=False)]
        if polygon := problem.polygon:
            tables.append(plane_table(self._space, polygon.sides, polygon.given.dtype != object))
        if limited is None or limited.limits is None:
            return tables
        rows = []
        for index, limit in enumerate(limited.limits.tolist()):
            whose = problem.naming.describe(limited.number(index))
            label = f"the distance limit {show_value(limit).text} of {whose}"
            rows += [self._row(limited, index, pattern, label, 0) for pattern in self._patterns]
        return [RowTable.of(rows), *tables]


def _floats(array: Array) -> Floats:
    if array.dtype == object:
        array = np.clip(array, -1e300, 1e300)
    return array.astype(np.float64, copy=False)


def _solve_variant(problem: Reduced, fractions: bool = False) -> Solution[Number]:
    """The Chebyshev distance in a box separates by axis, which keeps high dimensions cheap."""
    space = Workspace(max_plus, problem.values() + [Fraction(0)] * fractions, exact=True)
    box, axes = Box(space, problem.bounds, problem.names), range(problem.points.dimension)
    together = problem.metric == "manhattan" or problem.is_cut or space.batch or space.symbolic
    groups = [
        _Tables(problem, space, some) for some in ([axes] if together else [[k] for k in axes])
    ]
    return minimize_rows(box, *(tables.objective() + tables.constraints() for tables in groups))


def _coefficients(summary: Summary, ends: Sequence[object]) -> Sequence[Number]:
    """Unrounded, unless all numbers are whole."""
    plain = [float(x) for x in ends if isinstance(x, float | int) and abs(x) < WHOLE_FLOATS]
    if len(plain) == len(ends) and are_small_and_whole(plain):
        return summary._whole_coefficients or summary._coefficients
    return summary._coefficients


def _by_theorem(coefficients: Sequence[Number], bounds: Bounds) -> Solution[Number]:
    if len(bounds) == 1:
        a, b = coefficients
        return minimize_on_interval(max_plus, a, b, max_plus.zero, bounds[0])
    a, b, c, d = coefficients
    return minimize_on_rectangle(max_plus, a, b, c, d, bounds)


def solve(problem: Reduced) -> Solution[Number]:
    """In max-plus, problem (4) is problem (7), and on a line it is problem (5)."""
    if problem.sites is not None:
        return CandidateSolution(problem, problem.sites)
    if problem.area is not None:
        return RegionSolution(problem, problem.area, _solve_variant)
    dimension, bounds = problem.points.dimension, problem.bounds
    has_theorem = dimension == 1 or (dimension == 2 and problem.metric == "manhattan")
    if problem.summary is None or problem.limited or problem.is_cut or not has_theorem:
        return _solve_variant(problem)
    ends = [end for pair in bounds for end in pair if end is not None]
    try:
        return _by_theorem(_coefficients(problem.summary, ends), bounds)
    except TropicalError:
        if ends and not any(map(is_batch, ends)):
            # The theorems refuse bad bounds too, but under the names t and s.
            Box(Workspace(max_plus, ends), bounds, problem.names)
        raise
