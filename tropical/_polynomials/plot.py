"""The graph of a polynomial in one variable."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.protocol import Semifield
from tropical._display.axes import ACCENT, MUTED, axes_or_new, literal, next_colour
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import require_builtin
from tropical._polynomials.envelope import roots
from tropical._polynomials.terms import Exponents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

_MOST_LINES = 50
_GRAPH, _MONOMIAL = "tropical graph", "tropical monomial"


def draw_graph(
    semifield: Semifield[T],
    terms: Mapping[Exponents, T],
    name: str,
    ax: "Axes | None",
    colour: str | None,
    label: str | None,
) -> "Axes":
    """In the times semifields the axes are logarithmic, so that monomials are straight lines."""
    field = require_builtin(semifield, "A plot")
    if not terms:
        raise TropicalError("The zero polynomial has no graph. Give it a term.")
    additive = field._signature.additive
    inward, outward = (np.positive, np.positive) if additive else (np.log, np.exp)
    found = roots(semifield, terms)
    corners = inward(as_floats([root for root, _ in found], "A root"))
    low, high = (corners.min(), corners.max()) if found else (0.0, 0.0)
    margin = max(1.0, (high - low) / 3)
    ax = axes_or_new(ax)
    earlier = [line for line in ax.lines if line.get_gid() == _GRAPH]
    ends = [low - margin, high + margin, *(inward(ax.get_xlim()) if earlier else ())]
    grid = np.array([min(ends), *np.sort(corners), max(ends)])
    slopes = np.array([float(key[0]) for key in terms])
    heights = inward(as_floats(list(terms.values()), "A coefficient"))

    def lines(at: Floats) -> Floats:
        return np.asarray(heights + np.outer(at, slopes))

    best = np.max if field._signature.maximum else np.min
    if not additive:
        ax.set(xscale="log", yscale="log")
    colour = colour or next_colour(ax, _GRAPH)
    (graph,) = ax.plot(
        outward(grid), outward(best(lines(grid), axis=1)), color=colour, lw=2.5, gid=_GRAPH
    )
    if label is not None or not earlier:
        graph.set_label(literal(label or "polynomial"))
    shown = []
    for line in [*earlier, graph]:
        # Beyond its roots, an earlier graph goes straight on to the new border.
        points = inward(np.array(line.get_xydata(), dtype=float))
        for end, inner in ((0, 1), (-1, -2)):
            way = points[end] - points[inner]
            points[end] = points[inner] + way * (grid[end] - points[inner, 0]) / way[0]
        line.set_data(*outward(points).T)
        shown += points[:, 1].tolist()
    # The monomials of several polynomials would only confuse.
    for line in [line for line in ax.lines if line.get_gid() == _MONOMIAL]:
        line.remove()
    if not earlier:
        thin = ax.plot(
            outward(grid),
            outward(lines(grid)[:, :_MOST_LINES]),
            color=MUTED,
            lw=0.7,
            ls="--",
            gid=_MONOMIAL,
        )
        thin[0].set_label("monomials")
    if found:
        xs, ys = outward(corners), outward(best(lines(corners), axis=1))
        (dots,) = ax.plot(xs, ys, "o", color=colour if earlier or label else ACCENT)
        dots.set_label("_roots" if earlier else "roots, with multiplicity")
        offset = (0, 8 if field._signature.maximum else -14)
        for x, y, (_, multiplicity) in zip(xs, ys, found, strict=True):
            ax.annotate(f"×{multiplicity}", (x, y), offset, textcoords="offset points", ha="center")
    room = 0.05 * (max(shown) - min(shown)) or 1.0
    ax.set(xlim=outward(grid[[0, -1]]), ylim=outward([min(shown) - room, max(shown) + room]))
    ax.set(xlabel=literal(name), title=ax.get_title() or field.name)
    ax.legend(fontsize="small")
    return ax
