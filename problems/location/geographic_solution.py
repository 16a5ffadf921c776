"""A location solution on the globe: solved in kilometres, reported in degrees."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from problems.location.candidates import best_sites
from problems.location.inputs.geography import KILOMETRES_PER_DEGREE, Plane
from problems.location.plot import Scene
from problems.location.problem import Reduced
from problems.location.solution import LocationSolution
from tropical import Element, Report
from tropical._algebra.ties import ROUNDING
from tropical.report import Line, Math, heading, line, show_value
from tropical.solving import Holds, Number, Solution, as_floats, read_point


class GeographicSolution(LocationSolution):
    """Distances are in kilometres, and points are (longitude, latitude) in degrees."""

    def __init__(
        self,
        problem: Reduced,
        solved: Solution[Number],
        plane: Plane,
        known: list[dict[float, float]],
    ) -> None:
        """``known`` maps kilometres back to the degrees that the user gave, for each axis."""
        super().__init__(problem, solved)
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

    def show_point(self, point: tuple[Number, ...]) -> Math:
        # Seven decimals of a degree are a centimetre.
        return show_value(tuple(as_floats(point, "A coordinate").round(7).tolist()))

    def describe_optimal_set(self) -> Line:
        return (
            best_sites(self.vertices)
            if self.best_candidates
            else Solution.describe_optimal_set(self)
        )

    def _scene(self) -> Scene:
        return super()._scene()._replace(plane=self._plane)

    def summary(self) -> Report:
        minimum = line("minimum: ", show_value(self.minimum), f" {self._unit}")
        return Report([minimum, *super().summary().lines[1:]])

    def explain(self) -> Report:
        east, north = (f"{scale:.6g}" for scale in (self._plane.east_scale, KILOMETRES_PER_DEGREE))
        scale = line(f"The steps are in kilometres: {east} to a degree east, and {north} north.")
        return Report(
            [scale, *super().explain().lines, heading("In degrees"), self.describe_optimal_set()]
        )
