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
from problems._files.outlines import read_outlines
from problems.location.chart import read_angle
from problems.location.inputs.frames import Labels, frame_columns, is_frame
from problems.location.inputs.geography import DistortionWarning
from problems.location.inputs.metric import Metric, patterns_of, read_metric
from problems.location.inputs.points import (
    PerPoint,
    Points,
    PointsLike,
    in_memory,
    read_column,
    read_coordinates,
    read_points,
    require_finite,
)
from problems.location.inputs.shapes import (
    Rings,
    Shapes,
    is_corner,
    is_shape,
    polygons_in,
    read_ring,
)
from problems.location.inputs.systems import System, require_one_system, system_of
from problems.location.passes.batches import Batches, DaskBatches, is_dask_frame
from problems.location.problem import Naming, Problem, axis_names
from problems.location.summarize import is_dask_array, summarize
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


class _Polygons:
    """Reads regions and zones, and notes the coordinate systems that they declare."""

    def __init__(self) -> None:
        self.systems: list[System] = []

    def declare(self, value: object) -> None:
        if (system := system_of(getattr(value, "crs", None))) is not None:
            self.systems.append(system)

    def read(self, given: object) -> list[Rings]:
        self.declare(given)
        if isinstance(given, str | os.PathLike):
            with ExitStack() as stack:
                polygons, system = read_outlines(os.fspath(given), stack)
            self.systems += [system] if system else []
            return polygons
        if is_shape(given):
            return list(polygons_in(given))
        if isinstance(given, np.ndarray) and given.ndim == 2:
            return [[read_ring(given)]]
        if is_frame(given):
            return [[read_ring(given)]]
        if not isinstance(given, Iterable) or isinstance(given, Mapping):
            raise TropicalError(
                f"A region or a zone is a {type(given).__name__}. Give corners, a geometry or a file."
            )
        listed = list(given)
        if listed and (is_corner(listed[0]) or isinstance(listed[0], Real)):
            return [[read_ring(listed)]]
        return [polygon for part in listed for polygon in self.read(part)]


def _summarised(points: "PointsLike | Summary", addends: PerPoint, metric: Metric) -> Summary:
    if not isinstance(points, Summary):
        return summarize(points, addends, metric=metric)
    if addends is not None or metric != points.metric:
        raise TropicalError(
            "A summary has its addends and metric built in. Give them to summarize()."
        )
    return points


def _limited(summary: Summary, max_distance: PerPoint) -> list[Points]:
    if max_distance is None:
        return []
    points = summary._outermost
    if is_batch(max_distance) or points.addends is not None:
        raise TropicalError(
            "A summary or a Dask array takes one max_distance for all points, and only without "
            "addends. Pass the points themselves, in memory."
        )
    return [replace(points, limits=read_column(max_distance, "distance limit", len(points)))]


def _marks_degrees(part: object, taken: Sequence[str]) -> bool:
    return is_frame(part) and not hasattr(part, "crs") and frame_columns(part, taken).geographic


def _warn_of_degrees(
    parts: Sequence[object], columns: Sequence[PerPoint], systems: Sequence[System]
) -> None:
    taken = [column for column in columns if isinstance(column, str)]
    if any(system.degrees for system in systems) or any(
        _marks_degrees(part, taken) for part in parts
    ):
        warnings.warn(
            "The input is marked as longitude and latitude, but is treated as planar. Pass "
            "geographic=True for kilometres, or geographic=False to keep this.",
            DistortionWarning,
            stacklevel=4,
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
    angle, polygons, summary = read_angle(grid_angle), _Polygons(), None
    columns, names = [addends, weights, max_distance], Labels()
    if isinstance(points, Summary) or is_dask_array(points):
        if weights is not None or geographic or angle:
            raise TropicalError(
                "Weighted or geographic points, or those on a turned grid, do not reduce to a summary in one "
                "pass. Pass the points themselves, in memory; for a Dask array, call .compute()."
            )
        summary = _summarised(points, addends, known)
        batches, dimension = Batches(_limited(summary, max_distance).__iter__), summary.dimension
    elif is_dask_frame(points):
        batches = DaskBatches(points, list(columns), geographic)
        dimension, points = batches.dimension, batches.first_rows
    else:
        points = in_memory(points)
        whole = read_points(points, addends, weights, max_distance, geographic)
        batches, dimension, names = Batches([whole].__iter__), whole.dimension, Labels(points)
    patterns_of(known, dimension)
    for part in (points, candidates):
        polygons.declare(part)
    shapes = Shapes(
        None if within is None else polygons.read(within),
        () if avoid is None else polygons.read(avoid),
    )
    if shapes.within == []:
        raise TropicalError("The region has no corners. Give a polygon, or None for no region.")
    require_one_system(polygons.systems)
    if geographic is None and summary is None:
        _warn_of_degrees([points, within, candidates], columns, polygons.systems)
    return Problem(
        known,
        dimension,
        batches,
        read_bounds(bounds, axis_names(dimension)),
        shapes,
        read_sites(candidates, dimension, geographic),
        bool(geographic),
        angle,
        summary,
        Naming(points=names, sites=Labels(candidates)),
    )
