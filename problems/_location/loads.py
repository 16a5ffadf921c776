"""The value w · distance + h between given points and sites, in batches."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from problems._location.inputs.metric import Metric, distance
from problems._location.inputs.points import Points
from tropical import max_plus
from tropical._algebra.arrays import Array, Indices
from tropical._algebra.element import Term, wrap
from tropical._algebra.workspace import Workspace, workspace

_BLOCK = 16384


def lift_columns(space: Workspace, coordinates: Array) -> list[Term]:
    """One batch for each axis, which is the array's last."""
    return [space.lift(coordinates[..., k], "A coordinate") for k in range(coordinates.shape[-1])]


def loads(
    space: Workspace, metric: Metric, points: Points, site: Sequence[Term]
) -> tuple[Term, Term]:
    """Each point's load, and its allowance for rounding. Points run along the last axis."""
    r = lift_columns(space, points.coordinates)
    h = space.one if points.addends is None else space.lift(points.addends, "An addend")
    apart = distance(metric, site, r)
    # This is a shorter computation than a closed form, so half the usual allowance covers it.
    sizes = (
        [*site, *r]
        if metric == "manhattan"
        else [distance(metric, x, [space.one] * len(r)) for x in (site, r)]
    )
    slack = (space.slack(*sizes) or space.one) ** 0.5
    if points.weights is not None:
        apart, slack = (
            wrap(space.arithmetic, space.arrays.power_each(cast("Array", x.value), points.weights))
            for x in (apart, slack)
        )
    return h * apart, slack * (space.slack(h) or space.one)


def farthest_from(metric: Metric, points: Points, site: Sequence[object]) -> Indices:
    """The rows of the points whose load ties for the greatest."""
    space = workspace(max_plus, site, batch=True)
    if space.rounds:
        space = space.with_ties(space.widest_tie(points.arrays))
    x = [space.lift(value, "The site") for value in site]
    level, found = space.zero, []
    for start in range(0, len(points), _BLOCK):
        load, slack = loads(space, metric, points.subset(slice(start, start + _BLOCK)), x)
        level += wrap(space.arithmetic, space.arrays.total(cast("Array", (load / slack).value)))
        near = np.flatnonzero(level <= load * slack)
        found.append(
            (start + near, wrap(space.arithmetic, cast("Array", (load * slack).value)[near]))
        )
    return np.concatenate([rows[level <= highest] for rows, highest in found])
