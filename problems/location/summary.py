"""Unweighted points reduce to a few coefficients, and ⊕ merges those."""

from __future__ import annotations

import operator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import chain
from typing import cast

import numpy as np

from problems._arrays import WHOLE_FLOATS, Indices, too_large
from problems._precision import are_small_and_whole, greatest_uncertainty
from problems.location.inputs.metric import Metric, patterns_of, signed_product
from problems.location.inputs.points import Points, concatenate, require_finite
from problems.location.passes.screening import Pattern, leading_rows
from tropical import Element, TropicalError, max_plus
from tropical._algebra.stored_arrays import StoredArray, opened_array, stored_array
from tropical._numbers.kinds import Unrounded
from tropical.solving import Kind, Number, Workspace, as_floats

# Of the floats that tie for a coefficient within rounding, so many are compared exactly.
_MOST_COMPARED = 4
_MOST_SCANNED = 100
MOST_DRAWN = 4000


def _shares(
    space: Workspace[Number], points: Points, row: int, patterns: list[Pattern]
) -> list[Element[Number]]:
    h = space.one if points.addends is None else space.lift(points.addends.item(row), "An addend")
    r = [space.lift(x, "A coordinate") for x in points.coordinates[row].tolist()]
    return [signed_product(h, r, pattern) for pattern in patterns]


def _contenders(points: Points, patterns: list[Pattern]) -> Indices:
    """The exact rows that floats cannot rule out."""
    with suppress(OverflowError):
        floats = points.coordinates.astype(np.float64)
        addends = None if points.addends is None else points.addends.astype(np.float64)
        if np.abs(floats).max() > 1e-200 and (found := leading_rows(floats, addends, patterns)):
            return np.unique(np.concatenate(found))
    return np.arange(len(points))


def _in_exact_order(points: Points, pattern: Pattern, rows: Indices) -> Indices:
    """Whole numbers whose sums floats cannot hold are put in order exactly."""
    if len(rows) <= _MOST_COMPARED or np.abs(points.coordinates[rows[0]]).max() < WHOLE_FLOATS / 4:
        return rows
    space = Workspace(max_plus, [Fraction(0)])
    shares = {row: _shares(space, points, row, [pattern])[0] for row in rows.tolist()}
    return np.array(sorted(shares, key=shares.__getitem__, reverse=True))


def leaders(points: Points, metric: Metric) -> list[Indices]:
    """For each coefficient, the rows that attain it; with symbols, all rows."""
    patterns = patterns_of(metric, points.dimension)
    kind = replace(points, weights=None, limits=None).kind
    if kind == Kind.FLOAT:
        found = leading_rows(
            points.coordinates,
            None if points.addends is None else as_floats(points.addends, "An addend"),
            patterns,
        )
        if found is None:
            require_finite(points.coordinates, "point")
            raise too_large("A sum of coordinates", float(np.abs(points.coordinates).max()))
        return [_in_exact_order(points, *pair) for pair in zip(patterns, found, strict=True)]
    if kind == Kind.SYMBOLIC:
        return [np.arange(len(points))] * len(patterns)
    space, rows = Workspace(max_plus, [Fraction(0)]), _contenders(points, patterns)
    table = zip(*(_shares(space, points, row, patterns) for row in rows.tolist()), strict=True)
    columns = [(shares, sum(shares, space.zero)) for shares in table]
    return [rows[[share == best for share in shares]] for shares, best in columns]


def deciding(points: Points, leading: list[Indices]) -> Points:
    """The few points that have the same coefficients as all of them."""
    most = None if points.kind == Kind.SYMBOLIC else _MOST_COMPARED
    return points.subset(np.unique(np.concatenate([rows[:most] for rows in leading])))


def sample_of(points: Points) -> Points:
    """A copy of evenly spaced rows, for a plot."""
    if points.numbers is None or len(points) <= MOST_DRAWN:
        return points.subset(np.arange(0, len(points), -(-len(points) // MOST_DRAWN)))
    # Merged samples are spaced by their original indices, or the last part would crowd them.
    wanted = np.linspace(points.numbers[0], points.numbers[-1], MOST_DRAWN)
    return points.subset(np.unique(np.searchsorted(points.numbers, wanted)))


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """All that ``locate`` needs to know of unweighted points. ``+`` merges two summaries.

    It keeps the few outermost points, so ``farthest`` still works. After ``first + second``, the
    indices of the second summary's points follow those of the first.

    Attributes:
        metric: ``"manhattan"`` or ``"chebyshev"``.
        count: The number of points.
    """

    metric: Metric
    count: int
    _outermost: Points
    _leaders: list[Indices]
    _sample: Points

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self._outermost.dimension

    @cached_property
    def _coefficients(self) -> list[Number]:
        """From floats they are kept unrounded, so that only the answer is rounded."""
        points, patterns = self._outermost, patterns_of(self.metric, self.dimension)
        kind = points.kind
        values = [Fraction(0), *(x for a in points.arrays for x in a.flat if kind == Kind.SYMBOLIC)]
        space = Workspace(max_plus, values)
        most = None if kind == Kind.SYMBOLIC else _MOST_COMPARED
        compared, sums = [rows[:most].tolist() for rows in self._leaders], []
        for pattern, rows in zip(patterns, compared, strict=True):
            shares = (_shares(space, points, row, [pattern])[0] for row in rows)
            sums.append(reduce(operator.add, shares))
        plain = map(space.lower, sums)
        if kind != Kind.FLOAT:
            return list(plain)
        few = [array[sorted(set(chain(*compared)))] for array in points.arrays]
        doubt = sum(greatest_uncertainty(map(float, a.flat), True) * a[0].size for a in few)
        return [Unrounded(x, doubt) for x in plain if isinstance(x, Fraction)]

    @cached_property
    def _whole_coefficients(self) -> list[float] | None:
        """As floats, if the points are whole numbers, on which floats are exact and quicker."""
        points = self._outermost
        if len(points) > _MOST_SCANNED or points.kind != Kind.FLOAT:
            return None
        rows = points.coordinates.astype(np.float64).tolist()
        addends = [0.0] * len(rows) if points.addends is None else list(map(float, points.addends))
        if not are_small_and_whole([*chain(*rows), *addends]):
            return None
        firsts = [int(each[0]) for each in self._leaders]
        leading = zip(patterns_of(self.metric, self.dimension), firsts, strict=True)
        return [
            addends[first] + sum(sign * rows[first][axis] for axis, sign in pattern)
            for pattern, first in leading
        ]

    @property
    def coefficients(self) -> tuple[Number, ...]:
        """⊕ h r^±1 over the points, for each choice of signs. In the plane: a, b, c and d."""
        return tuple(float(x) if isinstance(x, Unrounded) else x for x in self._coefficients)

    def __add__(self, other: Summary) -> Summary:
        if not isinstance(other, Summary):
            return NotImplemented
        if (self.metric, self.dimension) != (other.metric, other.dimension):
            raise TropicalError(
                f"{self} and {other} cannot be merged. Use one metric and dimension."
            )
        outermost = concatenate([self._outermost, other._outermost.renumbered(self.count)])
        sample = sample_of(concatenate([self._sample, other._sample.renumbered(self.count)]))
        merged = summary_of(outermost, self.metric)
        return replace(merged, count=self.count + other.count, _sample=sample)

    def __radd__(self, other: int) -> Summary:
        """Lets the built-in ``sum`` merge summaries."""
        return self if other == 0 else NotImplemented

    def __getstate__(self) -> dict[str, object]:
        state: dict[str, object] = {"metric": self.metric, "count": self.count}
        state["leaders"] = list(map(stored_array, self._leaders))
        for name, points in (("outermost", self._outermost), ("sample", self._sample)):
            state[name] = {key: stored_array(x) for key, x in vars(points).items() if x is not None}
        return state

    def __setstate__(self, state: dict[str, object]) -> None:
        own = {name: state[name] for name in ("metric", "count")}
        if "_outermost" in state:  # Format 1.
            own |= {name: state[name] for name in ("_outermost", "_leaders", "_sample")}
        else:
            own["_leaders"] = list(map(opened_array, cast("list[StoredArray]", state["leaders"])))
            for name in ("outermost", "sample"):
                parts = cast("dict[str, StoredArray | None]", state[name]).items()
                arrays = {key: opened_array(x) for key, x in parts if x is not None}
                own[f"_{name}"] = Points(**cast("dict[str, Indices]", arrays))
        vars(self).update(own)

    def __repr__(self) -> str:
        return f"Summary({self.count} points, {self.dimension}-dimensional, {self.metric})"


def summary_of(points: Points, metric: Metric) -> Summary:
    """One pass over the points."""
    found = leaders(points, metric)
    rows = np.unique(np.concatenate(found))
    places = [np.searchsorted(rows, each) for each in found]
    return Summary(metric, len(points), points.subset(rows), places, sample_of(points))
