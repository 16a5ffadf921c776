"""The best of a list of sites."""

from collections.abc import Sequence

import numpy as np

from problems._arrays import Array, Mask
from problems.location.inputs.points import Points
from problems.location.inputs.polygon import plane_table
from problems.location.passes.loads import lift_columns, loads
from problems.location.problem import Reduced
from problems.location.summary import deciding
from tropical import Element, Report, Semifield, TropicalError, max_plus
from tropical.report import Line, joined, line, show_value
from tropical.solving import (
    Alpha,
    Box,
    InfeasibleError,
    Number,
    Solution,
    Workspace,
    is_batch,
    read_point,
)

MOST_PAIRS = 10**10
_BLOCK = 32768
_MOST_SHOWN = 10


def _worst_loads(
    space: Workspace[Number], problem: Reduced, points: Points, sites: Array
) -> tuple[Array, Array]:
    """For each site, the greatest load with the allowance for rounding taken off and added."""
    step = max(1, _BLOCK // min(_BLOCK, len(points)))
    lowest, highest = [], []
    for start in range(0, len(sites), step):
        x, low, high = (
            lift_columns(space, sites[start : start + step, None]),
            space.zero,
            space.zero,
        )
        for first in range(0, len(points), _BLOCK):
            load, slack = loads(
                space, problem.metric, points.subset(slice(first, first + _BLOCK)), x
            )
            low, high = low + space.total(load / slack, 1), high + space.total(load * slack, 1)
        lowest.append(np.asarray(space.lower(low)))
        highest.append(np.asarray(space.lower(high)))
    return np.concatenate(lowest), np.concatenate(highest)


def _allowed(space: Workspace[Number], problem: Reduced, sites: Array) -> dict[str, Mask]:
    """For each constraint, the sites that keep it."""
    x = lift_columns(space, sites)
    kept: dict[str, Mask] = {}
    for own, pair, name in zip(x, problem.bounds, problem.names, strict=True):
        kept[f"the bounds of {name}"] = np.asarray(Box(space, [pair], [name]).contains([own]))
    for name, planes in (
        ("the polygon", problem.polygon and problem.polygon.sides),
        ("the bounds", problem.half_planes),
    ):
        sides, ceiling = plane_table(space, planes or (), floats=False), space.slack(*x)
        kept[name] = np.ones(len(sites), dtype=bool)
        for coefficient, (east, north), *_ in map(sides.row, range(sides.size)):
            kept[name] &= coefficient * x[0] ** east * x[1] ** north <= ceiling
    if problem.area:
        kept[problem.area.label] = problem.area.allows(sites)
    if problem.limited:
        kept["the distance limits"] = np.less_equal(
            _worst_loads(space, problem, problem.limited, sites)[0], 0
        )
    return kept


def best_sites(sites: Sequence[tuple[Number, ...]]) -> Line:
    """The line of a report that lists them."""
    shown = joined(", ", [show_value(site) for site in sites[:_MOST_SHOWN]])
    return line(
        "best sites: " if len(sites) > 1 else "best site: ",
        shown,
        ", ..." if len(sites) > _MOST_SHOWN else "",
    )


class CandidateSolution(Solution[Number]):
    """The optimal set is the sites that tie for best, and nothing between them."""

    def __init__(self, problem: Reduced, sites: Array) -> None:
        if any(is_batch(end) for pair in problem.bounds for end in pair):
            raise TropicalError("Candidates take one region at a time. Loop over the regions.")
        ends = (end for pair in problem.bounds for end in pair)
        space = Workspace(max_plus, [*problem.arrays, sites, *ends], batch=True)
        if space.symbolic:
            raise TropicalError("Which candidate is best depends on the symbols. Give numbers.")
        points = problem.points
        if problem.summary:
            points = deciding(points, problem.summary._leaders)
        if len(points) * len(sites) > MOST_PAIRS:
            raise TropicalError(
                f"Weighted points are compared with every site, and {len(points)} × {len(sites)} is "
                f"over the limit of {MOST_PAIRS:.0e} pairs. Keep only the sites near the free optimum."
            )
        kept = _allowed(space, problem, sites)
        (allowed,) = np.nonzero(np.all(list(kept.values()), axis=0))
        if not len(allowed):
            raise InfeasibleError.of(
                ["the list of candidates", *(k for k, ok in kept.items() if not ok.all())]
            )
        lowest, highest = _worst_loads(space, problem, points, sites[allowed])
        chosen = allowed[np.less_equal(lowest, highest.min())]
        plain = np.asarray(space.lower(space.lift(sites[chosen], "A site")))
        self._chosen, self._counts = tuple(chosen.tolist()), (len(allowed), len(sites))
        self._sites = tuple(dict.fromkeys(map(tuple, plain.tolist())))
        load, _ = loads(space, problem.metric, points, lift_columns(space, plain[0]))
        self._minimum = space.lower(space.total(load))

    @property
    def semifield(self) -> Semifield[Number]:
        return max_plus

    @property
    def minimum(self) -> Number:
        return self._minimum

    @property
    def point(self) -> tuple[Number, ...]:
        return self._sites[0]

    @property
    def vertices(self) -> tuple[tuple[Number, ...], ...]:
        return self._sites

    def at(self, alpha: Alpha) -> tuple[Number, ...]:
        if len(self._sites) > 1:
            raise TropicalError("Several sites tie, and nothing lies between them. Use vertices.")
        return super().at(alpha)

    def contains(self, point: Sequence[Number | Element[Number]]) -> bool:
        given = read_point(point, len(self.point))
        return tuple(max_plus(x).value for x in given) in self._sites

    def describe_optimal_set(self) -> Line:
        return best_sites(self._sites)

    def explain(self) -> Report:
        allowed, count = self._counts
        opening = f"Of the {count} candidates, {allowed} keep the constraints. The objective was "
        return Report(
            [
                line(opening, "evaluated at each of those, and the least value kept."),
                *self.summary().lines,
            ]
        )
