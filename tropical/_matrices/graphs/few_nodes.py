"""The spectral radius of a small matrix of floats, from its powers. Howard's method would mostly set up."""

import math

import numpy as np

from tropical._algebra.arrays import Array
from tropical._algebra.ties import (
    decimal_places,
    floats_suffice,
    is_accurate,
    rounding_error,
    sample_of,
)
from tropical._matrices.graphs.cycles import cycle_through, mean_of
from tropical._matrices.precision.exactness import typed_as_whole
from tropical._numbers.float_arrays import FloatArrays, finite_extremes

MOST_NODES = 12


def _is_finely_typed(ops: FloatArrays, a: Array) -> bool:
    """Whether entries that make no small whole numbers were typed, so that floats could miss a tie."""
    if ops.signature.additive:
        return ops.blur is None and decimal_places(ops.floats(a)) is not None
    return not floats_suffice(sample_of(ops.floats(a)), additive=False)


def radius_from_powers(ops: FloatArrays, a: Array) -> Array | None:
    """λ = ⊕ (tr Aᵏ)^(1/k) over k ≤ n; None where rounding could mislead, or there is no cycle."""
    size, whole = len(a), typed_as_whole(ops, [a], terms=len(a))
    if whole is None and _is_finely_typed(ops, a):
        return None
    images = ops.images(a if whole is None else whole.arrays[0])
    powers = np.empty((size, size, size))
    powers[0] = images
    for k in range(1, size):
        np.maximum.reduce(images[:, :, None] + powers[k - 1], axis=1, out=powers[k])
    means = powers.diagonal(axis1=1, axis2=2) / np.arange(1, size + 1)[:, None]
    last, start = divmod(int(means.argmax()), size)
    if (mean := float(means[last, start])) == -math.inf:
        return None
    if whole is not None:
        weight = (
            powers[last, start, start] if ops.signature.maximum else -powers[last, start, start]
        )
        return np.array(weight / ((last + 1) * whole.scale) + 0.0)
    lowest, highest = finite_extremes(images, -math.inf)
    error = rounding_error(size * max(-lowest, highest))
    if not is_accurate(error, abs(mean) if ops.signature.additive else 1.0):
        return None
    nodes = [start]
    for k in reversed(range(last)):
        nodes.append(int((images[nodes[-1]] + powers[k, :, start]).argmax()))
    return mean_of(ops, cycle_through(a, nodes))
