"""The value w · distance + h between given points and sites, in batches."""

from collections.abc import Sequence

import numpy as np

from problems._arrays import Array, Indices
from problems.location.inputs.metric import Metric, distance
from problems.location.inputs.points import Points
from tropical import Element, max_plus, sqrt
from tropical.solving import Kind, Number, Workspace, kind_of

_BLOCK = 16384


def lift_columns(space: Workspace[Number], coordinates: Array) -> list[Element[Number]]:
    """One batch for each axis, which is the array's last."""
    return [space.lift(coordinates[..., k], "A coordinate") for k in range(coordinates.shape[-1])]


def loads(
    space: Workspace[Number], metric: Metric, points: Points, site: Sequence[Element[Number]]
) -> tuple[Element[Number], Element[Number]]:
    """Each point's load, and its allowance for rounding. Points run along the last axis."""
    r = lift_columns(space, points.coordinates)
    h = space.one if points.addends is None else space.lift(points.addends, "An addend")
    apart, sizes = distance(metric, site, r), [*site, *r]
    if metric == "chebyshev":
        sizes = [distance(metric, x, [space.one] * len(r)) for x in (site, r)]
    # This is a shorter computation than a closed form, so half the usual allowance covers it.
    slack = sqrt(space.slack(*sizes))
    if points.weights is not None:
        apart, slack = apart**points.weights, slack**points.weights
    return h * apart, slack * space.slack(h)


def farthest_from(metric: Metric, points: Points, site: Sequence[Number]) -> Indices:
    """The rows of the points whose load ties for the greatest."""
    # A site in floats is a rounded result, and says nothing about whether the points were typed.
    exact = [x for x in site if kind_of(x) != Kind.FLOAT]
    space = Workspace(max_plus, [*points.arrays, *exact], batch=True)
    x = [space.lift(value, "The site") for value in site]
    level, found = space.zero, []
    for start in range(0, len(points), _BLOCK):
        load, slack = loads(space, metric, points.subset(slice(start, start + _BLOCK)), x)
        level += space.total(load / slack)
        near = np.flatnonzero(level <= load * slack)
        found.append((start + near, np.asarray(space.lower(load * slack))[near]))
    return np.concatenate([rows[level <= highest] for rows, highest in found])
