"""The graph of a polynomial in one variable."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.protocol import Semifield
from tropical._display.axes import ACCENT, MAIN, MUTED, axes_or_new, literal
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import require_builtin
from tropical._polynomials.envelope import roots
from tropical._polynomials.terms import Exponents

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

_MOST_LINES = 50


def draw_graph(
    semifield: Semifield[T], terms: Mapping[Exponents, T], name: str, ax: "Axes | None"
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
    grid = np.array([low - margin, *np.sort(corners), high + margin])
    slopes = np.array([float(key[0]) for key in terms])
    heights = inward(as_floats(list(terms.values()), "A coefficient"))

    def lines(at: Floats) -> Floats:
        return np.asarray(heights + np.outer(at, slopes))

    best = np.max if field._signature.maximum else np.min
    ax = axes_or_new(ax)
    if not additive:
        ax.set(xscale="log", yscale="log")
    ax.plot(
        outward(grid), outward(best(lines(grid), axis=1)), color=MAIN, lw=2.5, label="polynomial"
    )
    limits = ax.get_ylim()
    thin = ax.plot(
        outward(grid), outward(lines(grid)[:, :_MOST_LINES]), color=MUTED, lw=0.7, ls="--"
    )
    thin[0].set_label("monomials")
    if found:
        xs, ys = outward(corners), outward(best(lines(corners), axis=1))
        ax.plot(xs, ys, "o", color=ACCENT, label="roots, with multiplicity")
        offset = (0, 8 if field._signature.maximum else -14)
        for x, y, (_, multiplicity) in zip(xs, ys, found, strict=True):
            ax.annotate(f"×{multiplicity}", (x, y), offset, textcoords="offset points", ha="center")
    ax.set(ylim=limits, xlabel=literal(name), title=field.name)
    ax.margins(x=0)
    ax.legend(fontsize="small")
    return ax
