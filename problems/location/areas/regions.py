"""Location in an area that need not be convex.

The objective is convex. So if its optimal set without the area meets the area, that intersection is
the answer. If not, the optimum lies on the border, and each side is a problem in one variable.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import compress, pairwise
from typing import TYPE_CHECKING

import numpy as np

from problems._arrays import Floats
from problems._precision import rounding_error, same_area, step_at
from problems.location.areas.level_set import LevelSets, clip
from problems.location.areas.pieces import Piece, apart, holds, joined, middle
from problems.location.inputs.polygon import Corner, exact_coordinate, side_planes
from problems.location.problem import Reduced, is_typed
from tropical import Element, Report, Semifield, TropicalError, max_plus
from tropical.report import line, show_value
from tropical.solving import (
    Alpha,
    InfeasibleError,
    Number,
    Solution,
    Workspace,
    read_point,
)

if TYPE_CHECKING:
    from problems.location.areas.area import Area

_MOST_HALVINGS = 200
_FEW_SIDES = 2
# Sides that floats cannot tell apart are solved exactly, but only so many of them.
_MOST_SOLVED = 8


class _AreaSearch:
    """``solve`` takes a convex problem, and whether to give fractions."""

    def __init__(
        self, problem: Reduced, area: "Area", solve: Callable[[Reduced, bool], Solution[Number]]
    ) -> None:
        space = Workspace(max_plus, problem.values(), exact=True)
        if space.batch or space.symbolic:
            raise TropicalError(
                "Zones, and a region that is not one convex polygon, take numbers and one box at a time. "
                "Loop over the values."
            )
        self._area, self._problem, self._solve = (
            area,
            replace(problem, area=None, area_values=tuple(problem.values())),
            solve,
        )
        self.gives_floats = isinstance(space.lower(space.one), float)
        self._typed = is_typed(space)
        self._sets = LevelSets(problem)
        self.free = self._free_solution()
        self.minimum = exact_coordinate(self.free.minimum)
        self.on_border = False

    def _free_solution(self) -> Solution[Number]:
        free = self._solve(self._problem, self._typed)
        if free.bounded:
            return free
        if self._area.region is None:
            raise TropicalError(
                "The optimal set is unbounded, so zones cannot be cut out of it. Give bounds."
            )
        every = np.concatenate(self._area.rings).astype(np.float64)
        west, south, east, north = map(Fraction, [*every.min(axis=0) - 1, *every.max(axis=0) + 1])
        corners = [(west, south), (east, south), (east, north), (west, north)]
        sides = [side_planes(*side)[0] for side in pairwise([*corners, corners[0]])]
        return self._solve(
            replace(self._problem, half_planes=(*self._problem.half_planes, *sides)), self._typed
        )

    def _margin(self, level: float) -> float:
        return rounding_error(self._area.size + self._sets.size(level))

    @property
    def leeway(self) -> Fraction:
        """How far the rounding of the input may have moved a line."""
        return Fraction(0 if self._typed else self._margin(float(self.minimum)) / 4)

    def _near(self, sides: Floats, level: float) -> Floats:
        margin = 4 * self._margin(level)
        return sides[self._sets.meets(sides, level + margin * self._sets.heaviest, margin)]

    def _exact(self, side: Floats) -> tuple[Corner, Corner]:
        return self._area.exact(side[0]), self._area.exact(side[1])

    def _contacts(self, sides: Floats) -> list[Piece]:
        planes, leeway = self._sets.exact(self.minimum), self.leeway
        near, table = (
            self._near(sides, float(self.minimum)),
            np.array([x[:3] for x in planes], float).reshape(-1, 3),
        )
        # Fractions are slow, so each side meets only the planes that it does not clearly keep.
        excess = (near @ table[:, 1:].T + table[:, 0]).max(axis=1)
        in_play = (excess > -16 * self._margin(float(self.minimum))).tolist()
        parts = (
            clip(self._exact(side), list(compress(planes, own)), leeway)
            for side, own in zip(near, in_play, strict=True)
        )
        return [part for part in parts if part]

    def _narrowed(self, sides: Floats) -> Floats:
        """Halves the range of levels, and keeps only the sides that the upper one reaches."""
        low = float(self.minimum)
        first, _ = self._sets.ranges(sides[:1], None, self._margin(low))
        high = max(low, self._sets.value_at(sides[0, 0] + first[0] * (sides[0, 1] - sides[0, 0])))
        for _ in range(_MOST_HALVINGS):
            level = (low + high) / 2
            if len(sides) <= _FEW_SIDES or level in (low, high):
                break
            near = self._near(sides, level)
            if self._sets.meets(near, level, self._margin(level)).any():
                high, sides = level, near
            else:
                low = level
        return self._near(sides, high)

    def _on_side(self, side: Floats) -> Fraction | None:
        planes = (*self._problem.half_planes, *side_planes(*self._exact(side)))
        try:
            return exact_coordinate(
                self._solve(replace(self._problem, half_planes=planes), self._typed).minimum
            )
        except InfeasibleError:
            return None

    def _border_pieces(self) -> list[Piece]:
        sides = self._area.sides
        sides = sides[self._sets.meets(sides, None, self._margin(float(self.minimum)))]
        while len(sides):
            best = self._narrowed(sides)[:_MOST_SOLVED]
            if minima := [x for x in map(self._on_side, best) if x is not None]:
                self.minimum, self.on_border = min(minima), True
                return joined(self._contacts(sides), self.leeway)
            # Those sides kept the constraints within rounding only.
            sides = sides[~(sides[:, None] == best).all(axis=(2, 3)).any(axis=1)]
        problem = self._problem
        labels = [self._area.label]
        if problem.half_planes or any(end is not None for pair in problem.bounds for end in pair):
            labels.append("the bounds")
        raise InfeasibleError.of(labels + ["the distance limits"] * bool(problem.limited))

    def _inside(self, pieces: Sequence[Piece]) -> list[Piece]:
        """Those of the pieces that are allowed. None of them crosses the border."""
        middles = np.array([np.array(piece, dtype=float).mean(axis=0) for piece in pieces])
        return list(compress(pieces, self._area.inside(middles.reshape(-1, 2))))

    def _polygon_pieces(self, free: Piece, contacts: list[Piece]) -> list[Piece]:
        import shapely

        pieces = []
        for part in self._area.clipped(np.array(free, dtype=float)):
            convex = same_area(part.convex_hull.area, part.area)
            for each in (
                [part.convex_hull]
                if convex
                else shapely.get_parts(shapely.constrained_delaunay_triangles(part))
            ):
                pieces.append(
                    tuple(
                        sorted(
                            self._known_corner(x, free, contacts)
                            for x in shapely.get_coordinates(each)[:-1]
                        )
                    )
                )
        covered = {corner for piece in pieces for corner in piece}
        rest = (x for x in joined(contacts, self.leeway) if not covered.issuperset(x))
        return sorted([*pieces, *rest])

    def _known_corner(self, corner: Floats, free: Piece, contacts: list[Piece]) -> Corner:
        exact = self._area.exact(corner)
        nearest = min(
            (*free, *(x for piece in contacts for x in piece)), key=lambda x: apart(x, exact)
        )
        return nearest if apart(nearest, exact) <= 16 * self._margin(float(self.minimum)) else exact

    def pieces(self) -> list[Piece]:
        """The optimal set. Finding it may raise ``minimum``."""
        free = tuple((exact_coordinate(x), exact_coordinate(y)) for x, y in self.free.vertices)
        contacts = self._contacts(self._area.sides)
        if not contacts:
            return self._inside([free]) or self._border_pieces()
        if len(free) > 2:
            return self._polygon_pieces(free, contacts)
        start, leeway = free[0], self.leeway
        stops = sorted({x for piece in contacts for x in piece}, key=lambda x: apart(start, x))
        gaps = (
            tuple(sorted(gap))
            for gap in pairwise([start, *stops, free[-1]])
            if apart(*gap) > 8 * leeway
        )
        return joined([*contacts, *self._inside(list(gaps))], leeway)


class RegionSolution(Solution[Number]):
    """The optimal set is a union of convex ``pieces``."""

    def __init__(
        self, problem: Reduced, area: "Area", solve: Callable[[Reduced, bool], Solution[Number]]
    ) -> None:
        search = _AreaSearch(problem, area, solve)
        self._pieces, self._floats = search.pieces(), search.gives_floats
        self._minimum, self._free_minimum = search.minimum, exact_coordinate(search.free.minimum)
        self._on_border, self._leeway, self._sides = (
            search.on_border,
            search.leeway,
            len(area.sides),
        )

    def _plain(self, number: Fraction) -> Number:
        return float(number) if self._floats else number

    def _plain_point(self, corner: Corner) -> tuple[Number, ...]:
        return tuple(map(self._plain, corner))

    @property
    def semifield(self) -> Semifield[Number]:
        return max_plus

    @property
    def minimum(self) -> Number:
        return self._plain(self._minimum)

    @cached_property
    def pieces(self) -> tuple[tuple[tuple[Number, ...], ...], ...]:
        return tuple(tuple(map(self._plain_point, piece)) for piece in self._pieces)

    @cached_property
    def vertices(self) -> tuple[tuple[Number, ...], ...]:
        return tuple(dict.fromkeys(corner for piece in self.pieces for corner in piece))

    @property
    def point(self) -> tuple[Number, ...]:
        return self._plain_point(middle(self._pieces[0]))

    def at(self, alpha: Alpha) -> tuple[Number, ...]:
        if len(self._pieces) > 1 or len(self._pieces[0]) > 2:
            raise TropicalError(
                "The optimal set is no single segment, so one α cannot run through it. Use pieces."
            )
        return super().at(alpha)

    def contains(self, point: Sequence[Number | Element[Number]]) -> bool:
        given = [max_plus(x).value for x in read_point(point, 2)]
        if max_plus.zero in given:
            return False
        x, y = map(exact_coordinate, given)
        # A result that is rounded to floats has to count.
        rounded = any(isinstance(value, float) and value % 1 for value in given)
        leeway = self._leeway + Fraction(step_at(float(max(abs(x), abs(y)))) if rounded else 0)
        return any(holds(piece, (x, y), leeway) for piece in self._pieces)

    def explain(self) -> Report:
        free = show_value(self._plain(self._free_minimum))
        opening = "Without the region and the zones, the minimum is ", free
        if self._on_border:
            reason = line(
                *opening,
                ", but none of its optimal points is allowed. The objective is convex, so the best allowed "
                f"points lie on the border. Each of its {self._sides} sides is a problem in one variable.",
            )
        else:
            reason = line(*opening, ". The allowed part of its optimal set is the answer.")
        return Report([reason, line("minimum: ", show_value(self.minimum))])
