"""The solution of a location problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from problems.location.areas.regions import RegionSolution
from problems.location.candidates import CandidateSolution, best_sites
from problems.location.inputs.metric import patterns_of
from problems.location.inputs.points import Points
from problems.location.passes.loads import farthest_from
from problems.location.plot import Scene, draw
from problems.location.problem import Reduced
from problems.location.summary import sample_of
from tropical import Element, Report, Semifield, TropicalError, max_plus
from tropical.report import Line, Math, heading, joined, line, show_value
from tropical.solving import Alpha, Case, Holds, Number, Piecewise, Solution, as_floats

if TYPE_CHECKING:
    import sympy
    from matplotlib.axes import Axes

_MOST_SHOWN = 10


class LocationSolution(Solution[Number]):
    """A solution in max-plus that also knows the points."""

    def __init__(self, problem: Reduced, solved: Solution[Number]) -> None:
        self._problem, self._solved, sites = problem, solved, problem.sites
        self._sites = None if sites is None else sample_of(Points(sites)).coordinates

    @property
    def _single(self) -> bool:
        return isinstance(self._solved.minimum, float | Fraction)

    @property
    def semifield(self) -> Semifield[Number]:
        return max_plus

    @property
    def minimum(self) -> Number:
        """The least possible value of the largest distance, with any weights and addends."""
        return self._solved.minimum

    @property
    def feasibility(self) -> Holds:
        return self._solved.feasibility

    @property
    def _coordinates_unit(self) -> str | None:
        return self._problem.unit

    @property
    def _unit(self) -> str | None:
        unit = self._coordinates_unit
        return unit if unit is None or self._problem.points.weights is None else f"weighted {unit}"

    @property
    def notes(self) -> tuple[str, ...]:
        """What a file became, and what was mended, left out or guessed in the region and the zones.

        >>> locate([(0, 0), (4, 4)], avoid="MULTIPOLYGON (EMPTY, ((1 1, 3 1, 3 3, 1 1)))").notes
        ('Zones: Left out 1 empty part.',)
        """
        return self._problem.notes

    def _outward(self, point: tuple[Number, ...]) -> tuple[Number, ...]:
        return point

    @property
    def point(self) -> tuple[Number, ...]:
        return self._outward(self._solved.point)

    @property
    def vertices(self) -> tuple[tuple[Number, ...], ...]:
        return tuple(map(self._outward, self._solved.vertices))

    @property
    def _inner_pieces(self) -> tuple[tuple[tuple[Number, ...], ...], ...]:
        if isinstance(self._solved, RegionSolution):
            return self._solved.pieces
        vertices = self._solved.vertices
        return tuple((site,) for site in vertices) if self.best_candidates else (vertices,)

    @property
    def pieces(self) -> tuple[tuple[tuple[Number, ...], ...], ...]:
        """The optimal set as convex pieces, each given by its vertices. Regions and zones can part it.

        >>> lake = [(1, 1), (3, 1), (3, 3), (1, 3)]
        >>> locate([(0, 0), (4, 4)], avoid=[lake]).pieces
        (((0.0, 4.0), (1.0, 3.0)), ((3.0, 1.0), (4.0, 0.0)))
        """
        return tuple(tuple(map(self._outward, piece)) for piece in self._inner_pieces)

    @property
    def bounded(self) -> bool:
        return self._solved.bounded

    def at(self, alpha: Alpha) -> tuple[Number, ...]:
        return self._outward(self._solved.at(alpha))

    def contains(self, point: Sequence[Number | Element[Number]]) -> Holds:
        return self._solved.contains(point)

    @property
    def cases(self) -> tuple[Case[Number], ...]:
        return self._with_outward_points(self._solved.cases)

    @property
    def compact_cases(self) -> tuple[Case[Number], ...]:
        return self._with_outward_points(self._solved.compact_cases)

    def _with_outward_points(self, cases: tuple[Case[Number], ...]) -> tuple[Case[Number], ...]:
        return type(cases)(replace(case, point=self._outward(case.point)) for case in cases)

    @property
    def definitions(self) -> dict[str, Number]:
        return self._solved.definitions

    def piecewise(self) -> Piecewise:
        return self._solved.piecewise()

    def ranges(self, symbol: sympy.Symbol) -> dict[int, sympy.Set]:
        return self._solved.ranges(symbol)

    def _require_single(self, purpose: str) -> None:
        if not self._single:
            raise TropicalError(
                f"{purpose} needs numbers and one region. Solve that instance alone."
            )

    @cached_property
    def _farthest(self) -> Points:
        self._require_single("farthest")
        points = self._problem.points
        return points.subset(farthest_from(self._problem.metric, points, self._solved.point))

    @cached_property
    def farthest(self) -> tuple[int, ...]:
        """The indices of the points whose distance from ``point`` is the minimum.

        >>> locate([(0, 0), (1, 1), (4, 2)]).farthest
        (0, 2)
        """
        return tuple(self._farthest.indices.tolist())

    @property
    def best_candidates(self) -> tuple[int, ...]:
        """The indices of the candidates that tie for best; empty without candidates.

        >>> locate([(0, 0), (4, 2)], candidates=[(0, 0), (2, 1), (3, 0)]).best_candidates
        (1, 2)
        """
        return self._solved._chosen if isinstance(self._solved, CandidateSolution) else ()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the points, the region, the optimal set and the covering ball, in one or two dimensions.

        It draws on ``ax``, or on the axes of a new figure, and returns them.
        """
        self._require_single("A plot")
        return draw(self._scene(), self._unit, ax)

    def _scene(self) -> Scene:
        pieces = self._inner_pieces if self.bounded else ((self._solved.point,),)
        return Scene(
            self._problem,
            self._problem.bounds,
            self._farthest,
            self._sites,
            self.best_candidates,
            [as_floats(piece, "A corner") for piece in pieces],
            as_floats(self._solved.point, "The point"),
            float(as_floats(self.minimum, "μ")),
        )

    def describe_optimal_set(self) -> Line:
        if self.best_candidates:
            return best_sites(self.vertices)
        if (
            self.bounded
            and self._single
            and isinstance(self._solved, RegionSolution)
            and len(self.pieces) > 1
        ):
            return self._pieces_line()
        if self._problem.points.dimension == 2 and self._single:
            return super().describe_optimal_set()
        return self._solved.describe_optimal_set()

    def _pieces_line(self) -> Line:
        shown: list[str | Math] = []
        for piece in self.pieces[:_MOST_SHOWN]:
            corners = list(map(self.show_point, piece))
            if len(piece) == 2:
                shown += ["; ", "the segment from ", corners[0], " to ", corners[1]]
            else:
                shown += [
                    "; ",
                    "the point " if len(piece) == 1 else "the polygon ",
                    joined(", ", corners[:_MOST_SHOWN]),
                ]
        more = "; ..." if len(self.pieces) > _MOST_SHOWN else ""
        return line(f"optimal set: {len(self.pieces)} pieces: ", *shown[1:], more)

    def _farthest_line(self) -> Line:
        numbers = self._farthest.indices
        more = f" and {len(numbers) - _MOST_SHOWN} more" if len(numbers) > _MOST_SHOWN else ""
        return line(f"farthest points: {', '.join(map(str, numbers[:_MOST_SHOWN]))}{more}")

    def summary(self) -> Report:
        if not self._single:
            return self._solved.summary()
        minimum = line("minimum: ", show_value(self.minimum), f" {self._unit or ''}".rstrip())
        _, *rest = super().summary().lines
        return Report([minimum, *rest, self._farthest_line(), *map(line, self.notes)])

    def _coefficient_lines(self) -> list[Line]:
        problem, summary = self._problem, self._problem.summary
        if summary is None or not self._solved.cases or not self._single:
            return []
        lines = [
            heading(f"From {summary.count} points to {len(summary.coefficients)} coefficients")
        ]
        patterns = patterns_of(problem.metric, summary.dimension)
        parts = zip("abcd", patterns, summary.coefficients, summary._leaders, strict=False)
        for name, pattern, value, rows in parts:
            terms = "".join(
                f" {'+' if sign > 0 else '-'} {problem.names[k]}" for k, sign in pattern
            )
            source = problem.naming.describe(problem.points.number(int(rows[0])))
            formula = Math(f"{name} = max(h{terms})", rf"{name} = \max(h{terms})")
            lines.append(
                line(joined(" = ", [formula, show_value(value)]), f", from {source}", level=1)
            )
        return lines

    def explain(self) -> Report:
        lines = [*self._coefficient_lines(), *self._solved.explain().lines]
        if isinstance(self._solved, RegionSolution):
            lines.append(self.describe_optimal_set())
        return Report(lines)


if TYPE_CHECKING:

    class FloatLocation(LocationSolution):
        """Tells a type checker that floats give floats."""

        @property
        def minimum(self) -> float: ...
        @property
        def point(self) -> tuple[float, ...]: ...
        @property
        def vertices(self) -> tuple[tuple[float, ...], ...]: ...
        @property
        def pieces(self) -> tuple[tuple[tuple[float, ...], ...], ...]: ...
