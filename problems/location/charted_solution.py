"""A location solution that was found on a chart, and is reported in the user's coordinates."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from problems._arrays import Floats
from problems._precision import rounding_error
from problems.location.areas.pieces import holds
from problems.location.chart import Chart
from problems.location.inputs.geography import KILOMETRES_PER_DEGREE
from problems.location.inputs.polygon import exact_coordinate
from problems.location.plot import Scene
from problems.location.problem import Bounds, Reduced
from problems.location.solution import LocationSolution
from tropical import Element, Report
from tropical.report import Math, heading, line, show_value
from tropical.solving import Holds, Number, Solution, as_floats, read_point


class ChartedSolution(LocationSolution):
    """On the globe, distances are in kilometres, and points are (longitude, latitude) in degrees.

    ``box`` is the bounds on the chart before its turn. ``known`` has the user's values for them, axis by
    axis, and ``given`` pairs the chart's corners and sites with the user's, so that these come back as typed.
    """

    def __init__(
        self,
        problem: Reduced,
        solved: Solution[Number],
        chart: Chart,
        box: Bounds,
        known: list[dict[float, float]],
        given: list[tuple[Floats, Floats]],
    ) -> None:
        super().__init__(problem, solved)
        self._chart, self._box, self._known, self._given = chart, box, known, given

    @property
    def _coordinates_unit(self) -> str | None:
        if self._chart.plane is None:
            return super()._coordinates_unit
        return "km"

    @cached_property
    def _leeway(self) -> float:
        if self._chart.plane is not None:
            return rounding_error(360 * KILOMETRES_PER_DEGREE)
        corners = self._solved.vertices if self.bounded else [self._solved.point]
        size = np.abs(as_floats(corners, "A corner")).max()
        return rounding_error(float(size + np.abs(self._problem.points.coordinates).max()))

    @cached_property
    def _as_typed(self) -> dict[tuple[Number, ...], tuple[Number, ...]]:
        corners = as_floats(
            self._solved.vertices if self.bounded else [self._solved.point], "A corner"
        )
        typed: dict[tuple[Number, ...], tuple[Number, ...]] = {}
        for charted, own in self._given:
            rows = np.flatnonzero(np.isin(charted[:, 0], corners[:, 0]))
            typed |= zip(
                map(tuple, charted[rows].tolist()), map(tuple, own[rows].tolist()), strict=True
            )
        return typed

    def _outward(self, point: tuple[Number, ...]) -> tuple[Number, ...]:
        charted = np.stack(
            np.broadcast_arrays(*(as_floats(x, "A coordinate") for x in point)), axis=-1
        )
        if charted.ndim == 1 and point in self._as_typed:
            return self._as_typed[point]
        flat, own = self._chart.unturned(charted), self._chart.outward(charted).copy()
        reach = self._leeway if self._chart.angle else 0
        for axis, known in enumerate(self._known):
            for mapped, given in known.items():
                own[..., axis] = np.where(
                    abs(flat[..., axis] - mapped) <= reach, given, own[..., axis]
                )
        return tuple(own.tolist() if own.ndim == 1 else np.moveaxis(own, -1, 0))

    def contains(self, point: Sequence[Number | Element[Number]]) -> Holds:
        """Up to the rounding of the chart, which for degrees is less than a micrometre."""
        x, y = self._chart.inward(as_floats([read_point(point, 2)], "The point"))[0].tolist()
        pieces = self._inner_pieces if self.bounded else ((self._solved.point,),)
        exact = (
            tuple((exact_coordinate(a), exact_coordinate(b)) for a, b in piece) for piece in pieces
        )
        near = any(
            holds(piece, (Fraction(x), Fraction(y)), Fraction(self._leeway)) for piece in exact
        )
        return near or self._solved.contains((x, y))

    def show_point(self, point: tuple[Number, ...]) -> Math:
        if self._chart.plane is None:
            return super().show_point(point)
        # Seven decimals of a degree are a centimetre.
        return show_value(tuple(as_floats(point, "A coordinate").round(7).tolist()))

    def _scene(self) -> Scene:
        return super()._scene()._replace(chart=self._chart, bounds=self._box)

    def explain(self) -> Report:
        plane, angle, lines = self._chart.plane, self._chart.angle, []
        if plane is not None:
            east, north = (f"{scale:.6g}" for scale in (plane.east_scale, KILOMETRES_PER_DEGREE))
            lines.append(
                line(f"The steps are in kilometres: {east} to a degree east, and {north} north.")
            )
        if angle:
            lines.append(
                line(f"The steps are along the streets, on axes turned by {angle % 90:g} degrees.")
            )
        title = heading("In the given coordinates" if plane is None else "In degrees")
        return Report([*lines, *super().explain().lines, title, self.describe_optimal_set()])
