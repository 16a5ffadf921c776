"""Residuation: the greatest X with A X ≤ B."""

from fractions import Fraction

import numpy as np

from tropical._algebra.arrays import Array, ArrayArithmetic, Mask
from tropical._algebra.workspace import Workspace


def conjugate(ops: ArrayArithmetic, a: Array) -> Array:
    """The transpose with every entry inverted, except 𝟘."""
    zero = ops.is_zero(a)
    return ops.where(zero, ops.zero, ops.inv(ops.where(zero, ops.one, a))).T


def residual(ops: ArrayArithmetic, a: Array, b: Array) -> Array:
    """(B⁻A)⁻, with 𝟘 wherever a 𝟘 of B forces it. A zero column of A gives a zero row."""
    greatest = conjugate(ops, ops.product(conjugate(ops, b), a))
    gaps = ops.is_zero(b)
    if not gaps.any():
        return greatest
    forced = (~ops.is_zero(a)).T.astype(np.float32) @ gaps.astype(np.float32) > 0
    return ops.where(forced, ops.zero, greatest)


def _nudged(space: Workspace, a: Array, direction: int, *sizes: Array) -> Array:
    """Each entry raised or lowered by its own allowance for rounding."""
    if not space.rounds:
        return a
    ops = space.arrays
    errors = ops.rounding([ops.where(ops.is_zero(a), ops.one, a), *sizes])
    return ops.mul(a, ops.pow(errors, Fraction(direction)))


def unmet(space: Workspace, a: Array, x: Array, b: Array) -> Mask:
    """The entries in which A X stays below B by more than rounding."""
    return ~space.arrays.at_most(
        b, space.arrays.product(_nudged(space, a, 1), _nudged(space, x, 1))
    )


def overshoots(space: Workspace, a: Array, x: Array, b: Array, *sizes: Array) -> Mask:
    """The entries in which A X exceeds B by more than the rounding of a walk through all nodes."""
    lowered = space.arrays.product(_nudged(space, a, -len(a), *sizes), _nudged(space, x, -len(a)))
    return ~space.arrays.at_most(lowered, b)
