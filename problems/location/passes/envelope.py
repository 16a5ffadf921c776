"""The few weighted points that can be the farthest from some site.

In one direction, a point allows the site up to height + (h − μ)/w, which is a line in μ. Only the
upper envelope of these lines matters, and that is the upper hull of the pairs (1/w, height + h/w).
"""

import numpy as np

from problems._arrays import Floats, Indices
from problems._precision import rounding_error
from problems.location.inputs.metric import Metric, patterns_of
from problems.location.inputs.points import Points
from problems.location.passes.screening import values_of
from tropical.solving import Kind, as_floats

_MOST_ROUNDS = 12


def _near_upper_hull(p: Floats, q: Floats, margin: float) -> Indices:
    """A chord between any two pairs is under the hull, so stopping early only keeps more."""
    rows = np.arange(len(p))
    corners = np.array([p.argmin(), p.argmax(), q.argmax()])
    for _ in range(_MOST_ROUNDS):
        corners = corners[np.lexsort((-q[corners], p[corners]))]
        corners = corners[np.unique(p[corners], return_index=True)[1]]
        above = q[rows] - np.interp(p[rows], p[corners], q[corners])
        rows, above = rows[above >= -margin], above[above >= -margin]
        stretch = np.searchsorted(p[corners], p[rows])
        highest = np.full(len(corners) + 1, margin)
        np.maximum.at(highest, stretch, above)
        if not len(found := rows[above == highest[stretch]]):
            break
        corners = np.concatenate([corners, found])
    return rows


def thinned(points: Points, metric: Metric) -> Points:
    """The weighted points, less those that others always beat. Exact ones are all kept."""
    if points.kind != Kind.FLOAT:
        return points
    weights = as_floats(points.weights, "A weight")
    addends = (
        np.zeros(len(points)) if points.addends is None else as_floats(points.addends, "An addend")
    )
    (pulling,), (idle,) = np.nonzero(weights > 0), np.nonzero(weights == 0)
    kept = [idle[addends[idle] == addends[idle].max(initial=-np.inf)]]
    coordinates = as_floats(points.coordinates, "A point")[pulling]
    with np.errstate(over="ignore", invalid="ignore"):
        p = 1 / weights[pulling]
        lift = addends[pulling] * p
    if len(pulling):
        size = points.dimension * np.abs(coordinates).max() + np.abs(lift).max()
        if not np.isfinite(size + p.max()):
            return points
        for pattern in patterns_of(metric, points.dimension):
            q = values_of(coordinates, pattern) + lift
            kept.append(pulling[_near_upper_hull(p, q, 64 * rounding_error(size))])
    return points.subset(np.unique(np.concatenate(kept)))
