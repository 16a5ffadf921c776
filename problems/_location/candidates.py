"""The best of a list of sites."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

import numpy as np

from problems._general.optimum import infeasible
from problems._location.inputs.points import Points
from problems._location.inputs.polygon import polygon_table
from problems._location.loads import lift_columns, loads
from problems._location.summary import deciding
from problems._location.variants import Problem
from problems._solvers.bounds import read_point, widened
from problems._solvers.segment import read_alpha
from problems._solvers.solution import Alpha, Solution
from tropical import Element, Report, Semifield, TropicalError, max_plus
from tropical._algebra.arrays import Array, Mask
from tropical._algebra.element import Term, is_unbounded, wrap
from tropical._algebra.workspace import Workspace, unwrapped, workspace
from tropical._display.report import Line, line
from tropical._display.values import COMMA, joined, show_value
from tropical._numbers.kinds import is_batch
from tropical._semifields.builtin import Number

MOST_PAIRS = 10**10
_BLOCK = 32768
_MOST_SHOWN = 10


def _worst_loads(
    space: Workspace, problem: Problem, points: Points, sites: Array
) -> tuple[Term, Term]:
    """For each site, the greatest load with the allowance for rounding taken off and added."""
    ops = space.arrays
    lowest, highest = ops.zeros((len(sites),)), ops.zeros((len(sites),))
    for first in range(0, len(points), _BLOCK):
        block = points.subset(slice(first, first + _BLOCK))
        step = max(1, _BLOCK // len(block))
        for start in range(0, len(sites), step):
            rows = slice(start, start + step)
            load, slack = loads(
                space, problem.metric, block, lift_columns(space, sites[rows, None])
            )
            for bound, value in ((lowest, load / slack), (highest, load * slack)):
                bound[rows] = ops.add(bound[rows], ops.total(cast("Array", value.value), axis=1))
    return wrap(space.arithmetic, lowest), wrap(space.arithmetic, highest)


def _allowed(space: Workspace, problem: Problem, sites: Array) -> dict[str, Mask]:
    """For each constraint, the sites that keep it."""
    x = tuple(lift_columns(space, sites))
    kept = {}
    for own, (lower, upper), name in zip(x, problem.box(space), problem.names, strict=True):
        kept[f"the bounds of {name}"] = (lower <= own) & (is_unbounded(upper) or own <= upper)
    if problem.polygon:
        sides, ceiling = polygon_table(space, problem.polygon), widened(space.one, space.slack(*x))
        inside = np.ones(len(sites), dtype=bool)
        for index in range(sides.size):
            inside &= sides.row(index).excess(x, space.one) <= ceiling
        kept["the polygon"] = inside
    if problem.limited:
        kept["the distance limits"] = (
            _worst_loads(space, problem, problem.limited, sites)[0] <= space.one
        )
    return cast("dict[str, Mask]", kept)


def best_sites(sites: Sequence[tuple[Number, ...]]) -> Line:
    """The line of a report that lists them."""
    shown = joined(COMMA, [show_value(site) for site in sites[:_MOST_SHOWN]])
    return line(
        "best sites: " if len(sites) > 1 else "best site: ",
        shown,
        ", ..." * (len(sites) > _MOST_SHOWN),
    )


class CandidateSolution(Solution[Number]):
    """The optimal set is the sites that tie for best, and nothing between them."""

    def __init__(self, problem: Problem, sites: Array) -> None:
        if any(is_batch(end) for pair in problem.pairs for end in pair):
            raise TropicalError("Candidates take one region at a time. Loop over the regions.")
        exact = [Fraction(0)] * (sites.dtype == object)
        space = workspace(max_plus, [*problem.values(), sites, *exact], batch=True)
        if space.rounds:
            arrays = [sites, *problem.arrays]
            space = space.with_ties(space.widest_tie(arrays))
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
            raise infeasible(
                ["the list of candidates", *(k for k, ok in kept.items() if not ok.all())]
            )
        lowest, highest = _worst_loads(space, problem, points, sites[allowed])
        best = cast("Array", highest.value)[
            space.arrays.greatest(cast("Array", (highest**-1).value)), ...
        ]
        chosen = allowed[cast("Mask", lowest <= wrap(space.arithmetic, best))]
        plain = np.asarray(space.lower(space.lift(sites[chosen], "A site")))
        self._chosen, self._counts = tuple(chosen.tolist()), (len(allowed), len(sites))
        self._sites = tuple(dict.fromkeys(map(tuple, plain.tolist())))
        load, _ = loads(space, problem.metric, points, lift_columns(space, plain[0]))
        self._minimum = space.release(space.arrays.total(cast("Array", load.value)))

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
        read_alpha(alpha)
        if len(self._sites) > 1:
            raise TropicalError("Several sites tie, and nothing lies between them. Use vertices.")
        return self.point

    def contains(self, point: Sequence[Number | Element[Number]]) -> bool:
        return (
            tuple(unwrapped(max_plus, x) for x in read_point(point, len(self.point))) in self._sites
        )

    def _optimal_set(self) -> Line:
        return best_sites(self._sites)

    def explain(self) -> Report:
        allowed, count = self._counts
        opening = f"Of the {count} candidates, {allowed} keep the constraints. The objective was "
        return Report(
            [
                line(opening, "evaluated at each of those, and the least value kept."),
                *self._summary(),
            ]
        )
