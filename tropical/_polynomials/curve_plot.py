"""Tropical curves on one set of axes, with their dual subdivisions beside them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._display.axes import MUTED, axes_or_new, literal, next_colour
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import RealSemifield
from tropical._polynomials.terms import Exponents

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.text import Annotation
    from matplotlib.transforms import Bbox

# These mark our artists among whatever else is on the axes.
_CURVE, _RAY, _SUBDIVISION = "tropical curve", "tropical ray", "dual subdivision"
_NEARLY_PARALLEL = 0.01


def holds_a_curve(ax: "Axes | None") -> bool:
    return ax is not None and any(line.get_gid() == _CURVE for line in ax.lines)


class _DrawnEdge(NamedTuple):
    """The points start + s direction for s from ``least`` to ``most``, in max-plus."""

    start: Floats
    direction: Floats
    least: float
    most: float
    line: "Line2D"
    weight: "Annotation | None"


class CurvePicture:
    """One curve. Its rays are cut anew whenever the view changes, as when another curve joins it."""

    def __init__(self, field: RealSemifield, ax: "Axes | None", colour: str | None) -> None:
        self.ax, self._plane, self._title = axes_or_new(ax), field._signature.plane, field.name
        self._colour = colour or next_colour(self.ax, _CURVE)
        self._edges: list[_DrawnEdge] = []
        self._order = slice(None)

    def name_axes(self, names: Sequence[str], is_named: bool) -> None:
        """Beside another curve, each variable keeps the axis that it has."""
        ax, labels = self.ax, list(map(literal, names))
        if not holds_a_curve(ax):
            ax.set(xlabel=labels[0], ylabel=labels[1], title=ax.get_title() or self._title)
            return
        if ax.get_xscale() != ("linear" if self._plane.additive else "log"):
            raise TropicalError("Curves of a plus and a times semifield need axes of their own.")
        if is_named and labels == [ax.get_ylabel(), ax.get_xlabel()]:
            self._order = slice(None, None, -1)

    def _place(self, point: Sequence[object]) -> Floats:
        return self._plane.inward(as_floats(list(point[self._order]), "A vertex"))

    def add_edge(
        self,
        start: Sequence[object],
        end: Sequence[object] | None,
        direction: Sequence[int],
        both_ways: bool,
        weight: int | Fraction,
    ) -> None:
        from matplotlib.lines import Line2D

        # Added so, a ray does not count as data that the view has to hold.
        line = Line2D([], [], color=self._colour, lw=1.5 if weight <= 1 else 3)
        self.ax.add_artist(line)
        note = None
        if weight != 1:
            note = self.ax.annotate(
                str(weight), (1, 1), (-10, 5), textcoords="offset points", color=self._colour
            )
        first = self._place(start)
        if end is not None:
            self._edges.append(_DrawnEdge(first, self._place(end) - first, 0, 1, line, note))
            return
        line.set_gid(_RAY)
        way = np.array(direction[self._order], dtype=float) * (1 if self._plane.maximum else -1)
        self._edges.append(_DrawnEdge(first, way, -np.inf if both_ways else 0, np.inf, line, note))

    def _cut_to_view(self, ax: "Axes") -> None:
        with np.errstate(all="ignore"):
            view = self._plane.inward(np.array([ax.get_xlim(), ax.get_ylim()]).T)
        if not np.isfinite(view).all():  # The scale is about to change.
            return
        for start, direction, least, most, line, weight in self._edges:
            moves = direction != 0
            reach = np.sort((view - start)[:, moves] / direction[moves], axis=0)
            first = max(least, reach[0].max(initial=-np.inf))
            last = max(first, min(most, reach[1].min(initial=np.inf)))
            steps = np.array([0, 1] if most == 1 else [0 if least == 0 else first, last])
            line.set_data(*self._plane.outward(start + steps[:, None] * direction).T)
            if weight is not None:
                weight.xy = tuple(
                    self._plane.outward(start + min(most, (first + last) / 2) * direction)
                )

    def _crossings(self) -> list[Floats]:
        """Where a ray meets one of an earlier curve, which can be far from every vertex."""
        own, found = {edge.line for edge in self._edges}, []
        rays = [edge for edge in self._edges if edge.most == np.inf]
        lines = [x for x in self.ax.lines if x.get_gid() == _RAY and x not in own]
        for ray, line in product(rays, lines):
            start, end = self._plane.inward(np.asarray(line.get_xydata(), dtype=float))
            both = np.array([ray.direction, (start - end) / (np.abs(start - end).max() or 1)]).T
            if abs(np.linalg.det(both)) > _NEARLY_PARALLEL:
                step, other_step = np.linalg.solve(both, start - ray.start)
                if step >= ray.least and other_step >= 0:
                    found.append(ray.start + step * ray.direction)
        return found

    def finish(self, vertices: Sequence[Sequence[object]], label: str | None) -> None:
        ax, places = self.ax, np.array(list(map(self._place, vertices))).reshape(-1, 2)
        ax.plot(*self._plane.outward(places).T, "o", color=self._colour, ms=4, gid=_CURVE)
        # Matplotlib holds a bound method weakly, and a function strongly.
        for event in ("xlim_changed", "ylim_changed"):
            ax.callbacks.connect(event, partial(CurvePicture._cut_to_view, self))
        self._plane.frame(
            ax, np.array([*places, *(x.start for x in self._edges), *self._crossings()])
        )
        if label is not None:
            min((x.line for x in self._edges), key=lambda x: x.get_linewidth()).set_label(
                literal(label)
            )
            ax.legend(fontsize="small")

    def add_subdivision(
        self, edges: Sequence[tuple[Exponents, Exponents]], exponents: Sequence[Exponents]
    ) -> None:
        """In a column on the right, within the room that the figure has given to the axes."""
        from matplotlib.ticker import MaxNLocator

        ax = self.ax
        earlier = [child for child in ax.child_axes if child.get_gid() == _SUBDIVISION]
        ax.set_axes_locator(partial(_part_of, ax, (0.0, 0.0, 0.68, 1.0)))
        inset = ax.inset_axes((0.0, 0.0, 1.0, 1.0), gid=_SUBDIVISION)
        count = len(earlier) + 1
        step = min(0.42, 0.94 / count)
        for k, child in enumerate([*earlier, inset]):
            bounds = 0.76, 0.5 + (k - count / 2 + 0.1) * step, 0.24, 0.78 * step
            child.set_axes_locator(partial(_part_of, ax, bounds))
        for child in earlier:
            child.set(title="")
        points = np.array(exponents, dtype=float)[:, self._order]
        inset.plot(*points.T, "o", color=MUTED, mfc="white", ms=4, zorder=3)
        for ends in np.array(edges, dtype=float)[:, :, self._order]:
            inset.plot(*ends.T, color=self._colour, lw=1)
            inset.plot(*ends.T, "o", color=self._colour, ms=4, zorder=4)
        for axis in (inset.xaxis, inset.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        inset.set_title(_SUBDIVISION, fontsize="small")
        inset.tick_params(labelsize="small")
        inset.set_aspect("equal", adjustable="datalim")


def _part_of(parent: "Axes", bounds: tuple[float, float, float, float], *_: object) -> "Bbox":
    """The place in the figure of a box that is given in shares of the parent's room."""
    from matplotlib.transforms import Bbox, BboxTransformTo

    return Bbox.from_bounds(*bounds).transformed(
        BboxTransformTo(parent.get_position(original=True))
    )
