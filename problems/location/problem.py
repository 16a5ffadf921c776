"""A location problem as it is read, and as it is once its points are reduced."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from problems._arrays import Array
from problems.location.inputs.metric import Metric
from problems.location.inputs.points import End, Points
from problems.location.inputs.polygon import Polygon
from problems.location.summary import Summary
from tropical.solving import Kind, kind_of

Bounds: TypeAlias = list[tuple[End, End]]

_SAMPLE = 32


def axis_names(dimension: int) -> list[str]:
    """The names of the coordinates."""
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{k + 1}" for k in range(dimension)]


def _by_index(index: int) -> str:
    return f"point {index}"


@dataclass(frozen=True)
class Problem:
    """What is asked, checked. Every later step takes its input from here."""

    metric: Metric
    dimension: int
    batches: Callable[[], Iterator[Points]]
    """The points, with their addends, weights and limits. A file gives them part by part."""
    bounds: Bounds
    corners: Array | None = None
    sites: Array | None = None
    geographic: bool = False
    summary: Summary | None = None
    """If the points were summarised beforehand, the batches are only those with limits."""
    describe: Callable[[int], str] = _by_index
    """A point's name in a message, from its index."""
    note: Callable[[str], None] | None = None
    """Where to say that ties were left out. Without it, all are kept."""


@dataclass(frozen=True)
class Reduced:
    """A problem on the plane or in space, with only the points that can matter."""

    metric: Metric
    points: Points
    """With a summary, only its outermost points."""
    summary: Summary | None
    limited: Points | None
    """The points whose distance limits can bind."""
    bounds: Bounds
    polygon: Polygon | None
    sites: Array | None
    describe: Callable[[int], str]

    @property
    def names(self) -> list[str]:
        return axis_names(self.points.dimension)

    @property
    def arrays(self) -> list[Array]:
        arrays = self.points.arrays + (self.limited.arrays if self.limited else [])
        return [*arrays, self.polygon.given] if self.polygon else arrays

    def values(self) -> list[End]:
        """Enough of the input to tell the kind of number, and whether it was typed."""
        values: list[End] = [end for pair in self.bounds for end in pair]
        for array in self.arrays:
            if array.dtype.kind == "f":
                values += array.flat[:: max(1, array.size // _SAMPLE) | 1].tolist()
            elif array.dtype == object:
                values += (
                    array.ravel().tolist() if kind_of(array) == Kind.SYMBOLIC else [Fraction(0)]
                )
        return values
