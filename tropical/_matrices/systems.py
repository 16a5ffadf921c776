"""Residuation: the greatest X with A X ≤ B."""

from fractions import Fraction
from typing import cast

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


def _allowance(space: Workspace, steps: int, *sizes: Array) -> Array:
    """The error of a product of so many entries of these sizes."""
    ops = space.arrays
    per_step = space.with_ties(space.widest / max(1, steps))
    error = cast("Array", per_step.allowance([ops.magnitude(size) for size in sizes]))
    return ops.pow(error, Fraction(steps))


def unmet(space: Workspace, a: Array, x: Array, b: Array) -> Mask:
    """The entries in which A X stays below B by more than rounding."""
    ops = space.arrays
    if space.rounds:
        a, x = (ops.mul(z, _allowance(space, 1, z)) for z in (a, x))
    return ~ops.at_most(b, ops.product(a, x))


def overshoots(space: Workspace, a: Array, x: Array, b: Array, *sizes: Array) -> Mask:
    """The entries in which A X exceeds B by more than the rounding of a walk through all nodes."""
    ops = space.arrays
    if space.rounds:
        a = ops.div(a, _allowance(space, len(a), a, *sizes))
        x = ops.div(x, _allowance(space, len(a), x))
    return ~ops.at_most(ops.product(a, x), b)
