"""From the arguments of ``locate`` to a ``Problem``."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from numbers import Real
from typing import Protocol, TypeAlias

import numpy as np

from problems._arrays import Array
from problems._files.outlines import file_outline, text_outline
from problems._files.readers.features import member
from problems.location.chart import read_angle
from problems.location.inputs.frames import JUDGED_ROWS, Labels, frame_columns, is_frame, packing_in
from problems.location.inputs.geography import DistortionWarning
from problems.location.inputs.geometry import is_other_shape, srid_of
from problems.location.inputs.metric import Metric, patterns_of, read_metric
from problems.location.inputs.points import (
    PerPoint,
    Points,
    PointsLike,
    holds_geometry,
    in_memory,
    read_column,
    read_coordinates,
    read_points,
    require_finite,
)
from problems.location.inputs.shapes import (
    Gathering,
    Outline,
    Part,
    Shapes,
    is_corner,
    is_shape,
    read_ring,
)
from problems.location.inputs.systems import ASSUMED_DEGREES, System, Systems, read_system
from problems.location.passes.batches import Batches, dask_batches
from problems.location.problem import Naming, Problem, axis_names
from problems.location.summary import Summary
from tropical import TropicalError
from tropical.solving import Number, Pair, is_batch, read_bounds


class _HasGeometry(Protocol):
    @property
    def __geo_interface__(self) -> object: ...


_OneRegion: TypeAlias = "PointsLike | _HasGeometry | Mapping[str, object] | str | os.PathLike[str]"
RegionLike: TypeAlias = "_OneRegion | Iterable[_OneRegion]"


def read_sites(
    candidates: "PointsLike | None", dimension: int, geographic: bool | None = None
) -> Array | None:
    """The candidates, one in each row."""
    if candidates is None:
        return None
    sites = read_coordinates(candidates, "candidate", geographic=geographic)
    require_finite(sites, "candidate")
    if sites.shape[1] != dimension:
        raise TropicalError(
            f"The candidates have {sites.shape[1]} coordinates and the points have {dimension}. "
            "Give both the same number."
        )
    return sites


def _own_system(given: object) -> System | None:
    """What a GeoPandas object, a GeoJSON object or a Shapely geometry declares."""
    if isinstance(given, Mapping):
        return read_system(member(member(member(given, "crs"), "properties"), "name"))
    if code := srid_of(given):
        return read_system(f"EPSG:{code}")
    return read_system(getattr(given, "crs", None))


def _system_of_points(
    given: object, coordinates: Array | None, taken: Sequence[str] = ()
) -> System | None:
    """What they declare, or what their columns' names suggest and their ``coordinates`` allow."""
    if (own := _own_system(given)) is not None:
        return own
    if not is_frame(given):
        packing = packing_in(given) if holds_geometry(given) else None
        return packing.system if packing else None
    _, is_named_so, packing = frame_columns(given, taken)
    if packing is not None and packing.system is not None:
        return packing.system
    too_large = (
        coordinates is not None
        and coordinates.dtype != object
        and np.abs(coordinates[:JUDGED_ROWS]).max() > 360
    )
    return ASSUMED_DEGREES if is_named_so and not too_large else None


def _of_corners(corners: PointsLike) -> Outline:
    ring = read_ring(corners)
    return Outline([Part([ring])], systems=list(filter(None, [_system_of_points(corners, ring)])))


def _of_shapes(shapes: Sequence[object]) -> Outline:
    gathering = Gathering()
    for index, shape in enumerate(shapes):
        gathering.add(shape, f"the geometry at index {index}" if len(shapes) > 1 else "")
    parts, _, left_out = gathering.result()
    return Outline(parts, "", list(filter(None, map(_own_system, shapes))), left_out)


def _outlines(given: object) -> list[Outline]:
    """One for each file, text, list of corners or list of geometries."""
    if isinstance(given, str) and is_other_shape(given):
        return [text_outline(given)]
    if isinstance(given, str | os.PathLike):
        with ExitStack() as stack:
            return [file_outline(os.fspath(given), stack)]
    if is_shape(given):
        return [_of_shapes([given])]
    if (isinstance(given, np.ndarray) and given.ndim == 2) or is_frame(given):
        return [_of_corners(given)]
    if not isinstance(given, Iterable) or isinstance(given, Mapping):
        raise TropicalError(
            f"A region or a zone is a {type(given).__name__}. Give corners, a geometry or a file."
        )
    listed = list(given)
    if all(x is None or is_shape(x) for x in listed) and not all(map(is_corner, listed)):
        outline = _of_shapes(listed)
        return [replace(outline, systems=[*outline.systems, *filter(None, [_own_system(given)])])]
    if listed and (is_corner(listed[0]) or isinstance(listed[0], Real)):
        return [_of_corners(listed)]
    return [outline for part in listed for outline in _outlines(part)]


def _limited(summary: Summary, max_distance: PerPoint) -> list[Points]:
    if max_distance is None:
        return []
    points = summary._outermost
    if is_batch(max_distance) or points.addends is not None:
        raise TropicalError(
            "A summary takes one max_distance for all points, and only without addends. "
            "Pass the points themselves."
        )
    return [replace(points, limits=read_column(max_distance, "distance limit", len(points)))]


def _require_summary_fits(
    summary: Summary, metric: Metric, addends: PerPoint, needs_points: bool
) -> None:
    if needs_points:
        raise TropicalError(
            "Weighted or geographic points, or those on a turned grid, do not reduce to a summary in one "
            "pass. Pass the points themselves."
        )
    if addends is not None or metric != summary.metric:
        raise TropicalError(
            "A summary has its addends and metric built in. Give them to summarize()."
        )


def read_problem(
    points: "PointsLike | Summary",
    bounds: Sequence[Pair[Number] | None] | None,
    addends: PerPoint,
    weights: PerPoint,
    metric: str | None,
    within: "RegionLike | None",
    max_distance: PerPoint,
    candidates: "PointsLike | None",
    geographic: bool | None,
    avoid: "RegionLike | None",
    grid_angle: float | None,
) -> Problem:
    """See ``locate``."""
    known = read_metric(metric or (points.metric if isinstance(points, Summary) else "manhattan"))
    candidates = None if candidates is None else in_memory(candidates)
    angle, systems, summary = read_angle(grid_angle), Systems(geographic), None
    columns, names, coordinates = [addends, weights, max_distance], Labels(), None
    if isinstance(points, Summary):
        _require_summary_fits(
            points, known, addends, weights is not None or bool(geographic or angle)
        )
        summary, dimension = points, points.dimension
        batches = Batches(_limited(summary, max_distance).__iter__)
    elif spread := dask_batches(points, columns, geographic):
        batches, dimension, points = spread, spread.dimension, spread.first_rows
    else:
        points = in_memory(points)
        whole = read_points(points, addends, weights, max_distance, geographic)
        batches, dimension, names = Batches([whole].__iter__), whole.dimension, Labels(points)
        coordinates = whole.coordinates
    patterns_of(known, dimension)
    sites = read_sites(candidates, dimension, geographic)
    shapes = Shapes(
        None if within is None else _outlines(within), () if avoid is None else _outlines(avoid)
    )
    taken = [column for column in columns if isinstance(column, str)]
    systems.declare(_system_of_points(points, coordinates, taken))
    systems.declare(_system_of_points(candidates, sites))
    for _, outline in shapes.with_roles:
        for system in outline.systems:
            systems.declare(system)
    if geographic is None and systems.has_degrees:
        warnings.warn(
            "The input is marked as longitude and latitude, but is treated as planar. Pass "
            "geographic=True for kilometres, or geographic=False to keep this.",
            DistortionWarning,
            stacklevel=3,
        )
    return Problem(
        known,
        dimension,
        batches,
        read_bounds(bounds, axis_names(dimension)),
        shapes,
        sites,
        bool(geographic),
        angle,
        summary,
        Naming(points=names, sites=Labels(candidates)),
        systems=systems,
    )
