"""A location solution on the globe: solved in kilometres, reported in degrees."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from problems._location.candidates import best_sites
from problems._location.inputs.geography import KILOMETRES_PER_DEGREE, Plane
from problems._location.plot import Scene
from problems._location.solution import LocationSolution
from problems._location.variants import Problem
from problems._solvers.bounds import read_point
from problems._solvers.solution import Holds, Solution
from tropical import Element, Report
from tropical._algebra.arrays import Array
from tropical._algebra.ties import ROUNDING
from tropical._display.report import Line, heading, line
from tropical._display.values import Math, show_value
from tropical._numbers.float_arrays import as_floats
from tropical._semifields.builtin import Number


class GeographicSolution(LocationSolution):
    """Distances are in kilometres, and points are (longitude, latitude) in degrees."""

    def __init__(
        self,
        problem: Problem,
        solved: Solution[Number],
        sites: Array | None,
        plane: Plane,
        known: list[dict[float, float]],
    ) -> None:
        """``known`` maps kilometres back to the degrees that the user gave, for each axis."""
        super().__init__(problem, solved, sites)
        self._plane, self._known = plane, known

    @property
    def _unit(self) -> str:
        return "km" if self._problem.points.weights is None else "weighted km"

    def _outward(self, point: tuple[Number, ...]) -> tuple[Number, ...]:
        kilometres = np.stack(
            np.broadcast_arrays(*(as_floats(x, "A coordinate") for x in point)), axis=-1
        )
        degrees = self._plane.unproject(kilometres)
        for axis, known in enumerate(self._known):
            for projected, given in known.items():
                degrees[..., axis] = np.where(
                    kilometres[..., axis] == projected, given, degrees[..., axis]
                )
        return tuple(degrees.tolist() if degrees.ndim == 1 else np.moveaxis(degrees, -1, 0))

    def contains(self, point: Sequence[Number | Element[Number]]) -> Holds:
        """Up to the rounding of degrees, which is less than a micrometre."""
        given = self._plane.project(as_floats([read_point(point, 2)], "The point"))[0]
        corners = as_floats(
            self._solved.vertices if self.bounded else [self._solved.point], "A corner"
        )
        nearest = [corners[np.abs(corners - given).sum(axis=1).argmin()]]
        if not self.best_candidates:
            for start, end in combinations(corners, 2):
                share = np.dot(given - start, end - start) / np.dot(end - start, end - start)
                nearest.append(start + np.clip(share, 0, 1) * (end - start))
        blur = ROUNDING * 360 * KILOMETRES_PER_DEGREE
        near = any(np.abs(other - given).max() < blur for other in nearest)
        return near or self._solved.contains(given.tolist())

    def _shown(self, point: tuple[Number, ...]) -> Math:
        # Seven decimals of a degree are a centimetre.
        return show_value(tuple(as_floats(point, "A coordinate").round(7).tolist()))

    def _optimal_set(self) -> Line:
        return best_sites(self.vertices) if self.best_candidates else Solution._optimal_set(self)

    def _scene(self) -> Scene:
        return super()._scene()._replace(plane=self._plane)

    def _summary(self) -> list[Line]:
        return [
            line("minimum: ", show_value(self.minimum), f" {self._unit}"),
            *super()._summary()[1:],
        ]

    def explain(self) -> Report:
        east, north = (f"{scale:.6g}" for scale in (self._plane.east_scale, KILOMETRES_PER_DEGREE))
        scale = line(f"The steps are in kilometres: {east} to a degree east, and {north} north.")
        return Report(
            [scale, *super().explain()._lines, heading("In degrees"), self._optimal_set()]
        )
