"""A location problem as it is read, and as it is once its points are reduced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from problems._arrays import Array
from problems.location.inputs.frames import Labels
from problems.location.inputs.metric import Metric
from problems.location.inputs.points import End, Points
from problems.location.inputs.polygon import HalfPlane, Polygon
from problems.location.inputs.shapes import Outline, Shapes
from problems.location.inputs.systems import Systems
from problems.location.passes.batches import Batches
from problems.location.summary import Summary
from tropical import TropicalError
from tropical.solving import Kind, Number, Workspace, kind_of

if TYPE_CHECKING:
    from problems.location.areas.area import Area

Bounds: TypeAlias = list[tuple[End, End]]

_SAMPLE = 32


def axis_names(dimension: int) -> list[str]:
    """The names of the coordinates."""
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{k + 1}" for k in range(dimension)]


def is_typed(space: Workspace[Number]) -> bool:
    """Whether the inputs of an exact workspace are known without rounding."""
    return bool(space.slack(space.lift(1, "A size")) == space.one)


def _by_index(index: int) -> str:
    return f"point {index}"


class Naming(NamedTuple):
    """What points and sites are called, by their indices."""

    describe: Callable[[int], str] = _by_index
    """A point in a message."""
    points: Callable[[Sequence[int]], list[str]] = Labels()
    """Points in a plot."""
    sites: Callable[[Sequence[int]], list[str]] = Labels()


@dataclass(frozen=True)
class Problem:
    """What is asked, checked. Every later step takes its input from here."""

    metric: Metric
    dimension: int
    batches: Batches
    """The points, with their addends, weights and limits."""
    bounds: Bounds
    shapes: Shapes = field(default_factory=Shapes)
    sites: Array | None = None
    geographic: bool = False
    grid_angle: float = 0.0
    summary: Summary | None = None
    """If the points were summarised beforehand, the batches are only those with limits."""
    naming: Naming = field(default_factory=Naming)
    note: Callable[[str], None] | None = None
    """Where to say that ties were left out. Without it, all are kept."""
    systems: Systems = field(default_factory=lambda: Systems(None))

    def __post_init__(self) -> None:
        if self.shapes.within is not None and not any(x.parts for x in self.shapes.within):
            first = next(iter(self.shapes.within), Outline([]))
            raise first.refusal("The region has no corners. Give a polygon, or no region at all.")
        if self.dimension != 2 and (self.shapes.rings or self.grid_angle):
            asked = "A polygon" if self.shapes.rings else "A turned street grid"
            raise TropicalError(
                f"{asked} needs points in the plane. In other dimensions, use bounds."
            )


@dataclass(frozen=True)
class Reduced:
    """A problem on the plane or in space, with only the points that can matter."""

    metric: Metric
    points: Points
    """With a summary, only its outermost points."""
    count: int
    sample: Points
    """Some of all the points, for a plot."""
    summary: Summary | None
    limited: Points | None
    """The points whose distance limits can bind."""
    bounds: Bounds
    sites: Array | None
    naming: Naming
    polygon: Polygon | None = None
    """A region that is one convex polygon."""
    area: "Area | None" = None
    """Any other region, and the zones."""
    half_planes: tuple[HalfPlane, ...] = ()
    """Further constraints, such as the bounds on a turned grid."""
    area_values: tuple[End, ...] = ()
    """Values of an area that was taken out, which still tell whether the input was typed."""
    unit: str | None = None
    """That of the coordinates, if an input declares a planar system."""
    notes: tuple[str, ...] = ()
    """How the region and the zones were read, and what was guessed about the system."""

    @property
    def names(self) -> list[str]:
        return axis_names(self.points.dimension)

    @property
    def is_cut(self) -> bool:
        """Whether some constraint is not along an axis or a ball."""
        return bool(self.polygon or self.half_planes)

    @property
    def arrays(self) -> list[Array]:
        arrays = self.points.arrays + (self.limited.arrays if self.limited else [])
        arrays += [self.polygon.given] if self.polygon else []
        return arrays + (self.area.rings if self.area else [])

    def values(self) -> list[End]:
        """Enough of the input to tell the kind of number, and whether it was typed."""
        values: list[End] = [end for pair in self.bounds for end in pair]
        values += self.area_values
        for array in self.arrays:
            if array.dtype.kind == "f":
                values += array.flat[:: max(1, array.size // _SAMPLE) | 1].tolist()
            elif array.dtype == object:
                values += (
                    array.ravel().tolist() if kind_of(array) == Kind.SYMBOLIC else [Fraction(0)]
                )
        return values
