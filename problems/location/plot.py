"""The picture of a location problem, on a line or in the plane."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from problems._arrays import Array, Floats
from problems.location.chart import Chart
from problems.location.inputs.geography import KILOMETRES_PER_DEGREE
from problems.location.inputs.metric import Metric
from problems.location.inputs.points import Points, concatenate
from problems.location.problem import Bounds, Reduced
from tropical import TropicalError
from tropical.report import PALETTE, axes_or_new, literal
from tropical.solving import as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from shapely.geometry.base import BaseGeometry

MAIN, ACCENT, SECOND, THIRD, MUTED = PALETTE

_MOST_BALLS = 6
_MOST_NAMED = 8
_FEW_SITES = 60
_LONGEST_NAME = 30
_BALLS = {
    "manhattan": np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)], dtype=float),
    "chebyshev": np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)], dtype=float),
}


class Scene(NamedTuple):
    """What there is to draw, in the coordinates that the problem was solved in."""

    problem: Reduced
    bounds: Bounds
    """Before any turn of the grid."""
    farthest: Points
    sites: Array | None
    best_sites: tuple[int, ...]
    pieces: list[Floats]
    point: Floats
    minimum: float
    chart: Chart = Chart()

    @property
    def sample(self) -> Points:
        return self.problem.sample

    @property
    def corners(self) -> Floats:
        return np.concatenate(self.pieces)

    def shown(self, coordinates: Array | Sequence[tuple[Fraction, Fraction]]) -> Floats:
        """One row for each axis of the picture."""
        floats = as_floats(coordinates, "A coordinate")
        return self.chart.outward(floats, wrapped=False).T

    def box(self) -> Floats:
        """(lower, upper) for each axis, infinite where absent."""
        ends = [(-np.inf if f is None else f, np.inf if g is None else g) for f, g in self.bounds]
        return as_floats(ends, "A bound")


def _column(values: Array | None, default: float, count: int) -> Floats:
    return np.full(count, default) if values is None else as_floats(values, "A value")


def _marker_sizes(points: Points, heaviest: float) -> Floats:
    size = 30.0 if len(points) < 100 else 12.0 if len(points) < 1000 else 4.0
    if points.weights is None:
        return np.full(len(points), size)
    return size * (0.2 + 2.5 * as_floats(points.weights, "A weight") / (heaviest or 1))


def _limit_region(limited: Points, metric: Metric) -> Floats:
    """Balls of one shape meet in a rectangle, which for diamonds is turned by 45°."""
    turn = np.array([(1, 1), (1, -1)]) if metric == "manhattan" else np.eye(2)
    centres = as_floats(limited.coordinates, "A point") @ turn
    reach = as_floats(limited.limits, "A limit")[:, None]
    corners = _rectangle((centres - reach).max(axis=0), (centres + reach).min(axis=0))
    return np.asarray(corners @ np.linalg.inv(turn))


def _rectangle(low: Floats, high: Floats) -> Floats:
    return np.array([low, (high[0], low[1]), high, (low[0], high[1]), low])


def _draw_balls(scene: Scene, ax: "Axes") -> None:
    """With weights or addends no one ball covers the points, so each farthest one gets its own."""
    metric, far = scene.problem.metric, scene.farthest
    shape = "diamond" if metric == "manhattan" else "square"
    centres, radii, label = scene.point[None], np.array([scene.minimum]), f"covering {shape}"
    if far.weights is not None or (far.addends is not None and far.addends.any()):
        weights = _column(far.weights, 1, len(far))
        centres = as_floats(far.coordinates, "A point")[weights > 0][:_MOST_BALLS]
        radii = (scene.minimum - _column(far.addends, 0, len(far)))[weights > 0] / weights[
            weights > 0
        ]
        label = "reach of a farthest point"
    for index, (centre, radius) in enumerate(zip(centres, radii, strict=False)):
        ax.plot(
            *scene.shown(centre + radius * _BALLS[metric]),
            color=SECOND,
            lw=1.2,
            label=label if index == 0 else "",
        )


def _draw_area(
    area: "BaseGeometry | None",
    ax: "Axes",
    colour: str,
    label: str,
    hatch: str | None,
) -> None:
    if area is None:
        return
    import shapely
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    # A hole stays empty only if it runs against its outline.
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    paths = (Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    path = Path.make_compound_path(*paths)
    ax.add_artist(
        PathPatch(
            path,
            facecolor=(colour, 0.12),
            edgecolor=colour,
            hatch=hatch,
            lw=0.9,
            label=label,
            zorder=2.5 if hatch else 1,
        )
    )
    ax.update_datalim(path.vertices)
    ax.autoscale_view()


def _draw_names(ax: "Axes", names: Sequence[str], places: Floats, colour: str, rise: int) -> None:
    """Names stay text. Those of points that coincide share one label."""
    at: dict[tuple[float, float], list[str]] = {}
    for name, (x, y) in zip(names, places.T.tolist(), strict=True):
        text = "".join(c if c.isprintable() else " " for c in name)
        at.setdefault((x, y), []).append(
            text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
        )
    middle = np.mean(ax.get_xlim())
    for (x, y), texts in at.items():
        # A name runs towards the middle, so that it stays in the picture.
        side, shift = ("left", 5) if x <= middle else ("right", -5)
        ax.annotate(
            literal(", ".join(texts)),
            (x, y),
            (shift, rise),
            textcoords="offset points",
            ha=side,
            color=colour,
            fontsize="small",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5},
            zorder=6,
        )


def _name_points(scene: Scene, ax: "Axes", heights: tuple[float, float] | None = None) -> None:
    """On a line, ``heights`` are those of the points and of the best sites."""
    problem, far, best = (
        scene.problem,
        scene.farthest.subset(slice(_MOST_NAMED)),
        scene.best_sites[:_MOST_NAMED],
    )
    groups = [(problem.naming.points(far.indices.tolist()), far.coordinates, MAIN, 5)]
    if problem.sites is not None:
        groups.append((problem.naming.sites(best), problem.sites[list(best)], ACCENT, -13))
    for k, (names, coordinates, colour, rise) in enumerate(groups):
        places = scene.shown(coordinates)
        if heights is not None:
            places = np.stack([places[0], np.full(len(names), heights[k])])
        _draw_names(ax, names, places, colour, rise)


def _draw_optimal_set(scene: Scene, ax: "Axes") -> None:
    for corners in scene.pieces:
        if len(corners) > 2:
            offsets = corners - corners.mean(axis=0)
            outline = corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]
            ax.fill(*scene.shown(outline), color=ACCENT, alpha=0.6, lw=0, zorder=4)
    # One line with gaps, so that the legend has one entry.
    gap = np.full((1, 2), np.nan)
    runs = (
        run for piece in scene.pieces for run in ([piece] if len(piece) == 2 else piece[:, None])
    )
    path = np.concatenate([part for run in runs for part in (scene.shown(run).T, gap)])[:-1]
    longest = max(map(len, scene.pieces))
    style, size = "-" if longest == 2 else "none", 4 if longest > 1 else 8
    ax.plot(
        *path.T, color=ACCENT, lw=3.5, ls=style, marker="o", ms=size, label="optimal set", zorder=5
    )


def _draw_regions(scene: Scene, ax: "Axes") -> None:
    problem, box = scene.problem, scene.box()
    if problem.polygon:
        outline = scene.shown(problem.polygon.corners)
        ax.fill(*outline, facecolor=(THIRD, 0.08), edgecolor=THIRD, ls="--", label="polygon")
    if problem.area:
        _draw_area(problem.area.region, ax, THIRD, "polygon", None)
        _draw_area(problem.area.zones, ax, MUTED, "to avoid", "///")
    if problem.limited:
        outline = scene.shown(_limit_region(problem.limited, problem.metric))
        ax.fill(*outline, facecolor=(MAIN, 0.08), edgecolor=MAIN, ls=":", label="within the limits")
    if np.isfinite(box).any():
        # A side that is absent or far away is drawn just outside the picture.
        unturned = scene._replace(chart=Chart(scene.chart.plane))
        centre, reach = (
            scene.chart.unturned(scene.point),
            3 * np.ptp(as_floats(scene.sample.coordinates, "A point"), axis=0).max(),
        )
        near = np.abs(box - centre[:, None]) <= reach
        ax.update_datalim([unturned.shown(np.where(near[:, k], box[:, k], centre)) for k in (0, 1)])
        ax.autoscale_view()
        far = 100 * (reach + abs(scene.minimum))
        outline = unturned.shown(
            _rectangle(np.maximum(box[:, 0], centre - far), np.minimum(box[:, 1], centre + far))
        )
        from matplotlib.patches import Polygon

        region = Polygon(
            outline.T, facecolor=(MUTED, 0.08), edgecolor=MUTED, ls="--", label="region"
        )
        ax.add_artist(region)


def _label_axes(scene: Scene, ax: "Axes", names: str) -> None:
    """With the unit, and with projected coordinates written out in full."""
    unit = f" ({literal(scene.problem.unit)})" if scene.problem.unit else ""
    ax.set(**{f"{name}label": name + unit for name in names})
    ax.ticklabel_format(useOffset=False, scilimits=(-6, 10))
    if np.abs(scene.shown(scene.point[None])).max() >= 10**5:
        ax.locator_params("x", nbins=5)


def _draw_plane(scene: Scene, ax: "Axes") -> None:
    heaviest = _column(scene.sample.weights, 1, 1).max()
    count = scene.problem.count
    label = "points" if len(scene.sample) == count else f"{len(scene.sample)} of {count} points"
    x, y = scene.shown(scene.sample.coordinates)
    sizes = _marker_sizes(scene.sample, heaviest)
    ax.scatter(x, y, s=sizes, c="white", edgecolors=MUTED, label=label, zorder=2)
    farthest = scene.farthest.subset(slice(1000))
    x, y = scene.shown(farthest.coordinates)
    sizes = np.maximum(30, _marker_sizes(farthest, heaviest))
    ax.scatter(x, y, s=sizes, c=MAIN, label="farthest", zorder=3)
    if scene.sites is not None:
        x, y = scene.shown(scene.sites)
        # Many of them are small and pale, and lie under everything else.
        size, alpha, zorder = (30, 1.0, 3.0) if len(x) < _FEW_SITES else (4, 0.45, 1.5)
        ax.scatter(
            x, y, s=size, c=THIRD, alpha=alpha, zorder=zorder, marker="s", lw=0, label="candidates"
        )
    _draw_balls(scene, ax)
    _draw_optimal_set(scene, ax)
    _draw_regions(scene, ax)
    _name_points(scene, ax)
    if scene.chart.plane is None:
        _label_axes(scene, ax, "xy")
    else:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.locator_params("x", nbins=5)  # Longitudes are long, and would run together.
        ax.xaxis.set_major_formatter(lambda x, _: f"{x - 360 * round(x / 360):.9g}")
        ax.yaxis.set_major_formatter(lambda y, _: f"{y:.9g}" if abs(y) <= 90 else "")
    aspect = (
        1 if scene.chart.plane is None else KILOMETRES_PER_DEGREE / scene.chart.plane.east_scale
    )
    ax.set_aspect(aspect, adjustable="datalim")


def _draw_line(scene: Scene, ax: "Axes") -> None:
    """On a line there is room for the objective itself."""
    points = concatenate(
        [scene.sample, scene.problem.points if scene.problem.summary else scene.farthest]
    )
    r = as_floats(points.coordinates[:, 0], "A point")
    sites = np.empty(0) if scene.sites is None else as_floats(scene.sites[:, 0], "A site")
    everything = np.concatenate([r, scene.corners[:, 0], sites])
    margin = 0.1 * (np.ptp(everything) or 10)
    left, right = everything.min() - margin, everything.max() + margin
    grid = np.union1d(np.linspace(left, right, 300), scene.corners[:, 0])
    values = _column(points.weights, 1, len(r)) * abs(grid[:, None] - r) + _column(
        points.addends, 0, len(r)
    )
    ax.plot(grid, values.max(axis=1), color=SECOND, label="largest distance")
    floor = min(0.0, scene.minimum)
    ax.plot(r, np.full(len(r), floor), "o", color=MUTED, mfc="white", label="points")
    far = as_floats(scene.farthest.coordinates[:1000, 0], "A point")
    ax.plot(far, np.full(len(far), floor), "o", color=MAIN, label="farthest")
    if len(sites):
        ax.plot(
            sites, np.interp(sites, grid, values.max(axis=1)), "s", color=THIRD, label="candidates"
        )
    style = "o-" if scene.sites is None else "o"
    ax.plot(
        scene.corners[:, 0],
        [scene.minimum] * len(scene.corners),
        style,
        color=ACCENT,
        lw=3.5,
        label="optimal set",
    )
    ranges = {"region": (scene.box()[0], MUTED)}
    if limited := scene.problem.limited:
        centres, reach = (
            as_floats(limited.coordinates[:, 0], "A point"),
            as_floats(limited.limits, "A limit"),
        )
        ranges["within the limits"] = (
            np.array([(centres - reach).max(), (centres + reach).min()]),
            MAIN,
        )
    for label, (ends, colour) in ranges.items():
        if np.isfinite(ends).any():
            ax.axvspan(
                *np.clip(ends, left - margin, right + margin),
                facecolor=(colour, 0.1),
                edgecolor=colour,
                ls="--",
                label=label,
            )
    ax.set(xlim=(left, right))
    _label_axes(scene, ax, "x")
    _name_points(scene, ax, (floor, scene.minimum))


def draw(scene: Scene, unit: str | None, ax: "Axes | None") -> "Axes":
    """Draw on the axes, or on those of a new figure."""
    dimension = scene.sample.dimension
    if dimension > 2:
        raise TropicalError(
            f"The points have {dimension} coordinates, and a plot shows one or two."
        )
    ax = axes_or_new(ax)
    (_draw_line if dimension == 1 else _draw_plane)(scene, ax)
    streets = f", streets at {scene.chart.angle:g}°" if scene.chart.angle else ""
    ax.set_title(f"minimum {scene.minimum:.8g} {literal(unit or '')}".rstrip() + streets)
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return ax
