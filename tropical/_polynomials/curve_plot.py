"""The picture of a tropical curve, with its dual subdivision beside it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.protocol import Semifield
from tropical._display.axes import ACCENT, MAIN, MUTED, axes_or_new, literal
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import require_builtin
from tropical._polynomials.curve import CurveEdge, curve_edges
from tropical._polynomials.terms import Exponents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")


def _draw_subdivision(
    ax: "Axes", edges: Iterable[CurveEdge[T]], exponents: list[Exponents]
) -> None:
    from matplotlib.ticker import MaxNLocator

    ax.plot(*np.array(exponents, dtype=float).T, "o", color=MUTED, mfc="white", ms=4, zorder=3)
    for edge in edges:
        ends = np.array([edge.first, edge.second], dtype=float)
        ax.plot(*ends.T, color=MAIN, lw=1)
        ax.plot(*ends.T, "o", color=MAIN, ms=4, zorder=4)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    ax.set_title("dual subdivision", fontsize="small")
    ax.tick_params(labelsize="small")
    ax.set_aspect("equal", adjustable="datalim")


def draw_curve(
    semifield: Semifield[T], terms: Mapping[Exponents, T], names: Sequence[str], ax: "Axes | None"
) -> "Axes":
    """Multiplicities other than 1 are written on their edges."""
    signature = require_builtin(semifield, "A plot")._signature
    if len(terms) < 2:
        raise TropicalError("A single monomial has no corners, and so no curve. Add a term.")
    plane, edges = signature.plane, curve_edges(semifield, terms)

    def place(point: tuple[T, ...]) -> Floats:
        return plane.inward(as_floats(list(point), "A vertex"))

    vertices = [place(end) for edge in edges for end in (edge.left, edge.right) if end]
    ax = axes_or_new(ax)
    low, high = plane.frame(ax, np.array(vertices or [place(edge.on_its_line) for edge in edges]))

    def border(start: Floats, direction: Floats) -> Floats:
        room = np.where(direction > 0, high, low) - start
        return np.asarray(
            start + direction * (room[direction != 0] / direction[direction != 0]).min()
        )

    for edge in edges:
        x, y = np.array(edge.second, dtype=float) - np.array(edge.first, dtype=float)
        inside, leftwards = place(edge.left or edge.right or edge.on_its_line), np.array([-y, x])
        left = place(edge.left) if edge.left else border(inside, leftwards)
        right = place(edge.right) if edge.right else border(inside, -leftwards)
        ax.plot(
            *plane.outward(np.array([left, right])).T,
            color=MAIN,
            lw=1.5 if edge.multiplicity <= 1 else 3,
        )
        if edge.multiplicity != 1:
            middle = tuple(plane.outward((left + right) / 2))
            ax.annotate(
                str(edge.multiplicity), middle, (-9, 5), textcoords="offset points", color=ACCENT
            )
    if vertices:
        ax.plot(*plane.outward(np.array(vertices)).T, "o", color=MAIN, ms=4)
    ax.set(xlabel=literal(names[0]), ylabel=literal(names[1]), title=semifield.name)
    _draw_subdivision(ax.inset_axes((1.1, 0.0, 0.42, 0.42)), edges, list(terms))
    return ax
