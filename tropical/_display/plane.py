"""A built-in semifield's plane, drawn so that tropical lines are straight."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Floats = NDArray[np.float64]


class TropicalPlane(NamedTuple):
    """The isomorphism with max-plus. Where ⊗ multiplies, the axes are logarithmic."""

    maximum: bool
    additive: bool

    def inward(self, values: _Floats) -> _Floats:
        """Values as those of max-plus."""
        return (values if self.additive else np.log(values)) * (1 if self.maximum else -1)

    def outward(self, values: _Floats) -> _Floats:
        """Values of max-plus as the semifield's."""
        signed = values * (1 if self.maximum else -1)
        return signed if self.additive else np.exp(signed)

    def frame(self, ax: "Axes", points: _Floats) -> tuple[_Floats, _Floats]:
        """Show a square round these max-plus points and the data on the axes. Return its two corners."""
        ax.update_datalim(self.outward(points))
        with np.errstate(all="ignore"):
            shown = self.inward(ax.dataLim.get_points())
        points = np.vstack([points, shown[np.isfinite(shown).all(axis=1)]])
        low, high = points.min(axis=0), points.max(axis=0)
        middle, reach = (low + high) / 2, 0.75 * (high - low).max() or 1.0
        corners = np.sort(self.outward(np.array([middle - reach, middle + reach])), axis=0)
        scale = "linear" if self.additive else "log"
        ax.set(xscale=scale, yscale=scale, xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
        if not self.additive:
            _label_plainly(ax, corners)
        return middle - reach, middle + reach


def _label_plainly(ax: "Axes", corners: _Floats) -> None:
    """Within one power of ten, a logarithmic axis would crowd its ticks with 3×10⁰ and 4×10⁰."""
    from matplotlib import ticker

    for axis, (low, high) in zip((ax.xaxis, ax.yaxis), corners.T, strict=True):
        if high < 10 * low:
            axis.set_major_locator(ticker.MaxNLocator(6))
            axis.set_major_formatter(ticker.ScalarFormatter())
            axis.set_minor_locator(ticker.NullLocator())
