"""A⁺ = A ⊕ A² ⊕ …, by blocked Floyd–Warshall."""

from fractions import Fraction

import numpy as np

from tropical._algebra.arrays import Array, ArrayArithmetic
from tropical._algebra.workspace import Workspace
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._matrices.cycles import Cycle, critical_cycle

_BLOCK = 64

# A cycle's mean may be this many allowances for rounding above 𝟙 and still count as 𝟙.
_FORGIVEN = 16


def _floyd_warshall(ops: ArrayArithmetic, a: Array, strict: bool) -> Array | None:
    """When ``strict``, None at the first cycle above 𝟙."""
    closure = a.copy()
    with np.errstate(all="ignore"):
        for start in range(0, len(a), _BLOCK):
            block = slice(start, start + _BLOCK)
            pivots = closure[block, block].copy()
            if not ops.eliminate(pivots, strict):
                return None
            if len(pivots) == len(a):
                return pivots
            onward = closure[block].copy()
            ops.accumulate(onward, pivots, closure[block])
            ops.accumulate(closure, closure[:, block].copy(), onward)
    return closure


def with_diagonal(a: Array, diagonal: Array) -> Array:
    """The array, changed in place."""
    a[np.diag_indices(len(a))] = diagonal
    return a


def bounded_closure(space: Workspace, a: Array, size: Array) -> tuple[Array, int]:
    """A⁺ for a matrix whose cycles exceed 𝟙 by rounding at most, and the allowances that it took.

    Floyd–Warshall can double such an excess at every step. If it does, the entries are lowered by
    a few rounding errors, until no cycle is above 𝟙.
    """
    ops = space.arrays
    closure = _floyd_warshall(ops, a, strict=False)
    allowances = 0
    if space.rounds:
        assert closure is not None
        ceiling = ops.pow(ops.rounding([size]), Fraction(_FORGIVEN * len(a)))
        if not ops.at_most(closure.diagonal(), ceiling).all():
            closure = None
        errors = ops.rounding([ops.where(ops.is_zero(a), ops.one, a), size])
        while closure is None:
            allowances = 4 * allowances or 1
            lowered = ops.div(a, ops.pow(errors, Fraction(allowances)))
            closure = _floyd_warshall(ops, lowered, strict=True)
    assert closure is not None
    loops = closure.diagonal()
    return with_diagonal(
        closure, ops.where(ops.at_most(loops, ops.one), loops, ops.one)
    ), allowances


def heavy_cycle(space: Workspace, a: Array) -> tuple[Cycle | None, bool]:
    """The heaviest cycle, and whether it is above 𝟙 by more than rounding."""
    ops = space.arrays
    cycle = critical_cycle(ops, a)
    if cycle is None:
        return None, False
    allowed = (
        ops.pow(ops.rounding([cycle.size(ops)]), Fraction(_FORGIVEN)) if space.rounds else ops.one
    )
    return cycle, not ops.at_most(cycle.mean(ops), allowed)


class DivergenceError(TropicalError):
    """A cycle weighs more than 𝟙, so the star does not exist. ``cycle`` lists its nodes."""

    __module__ = "tropical"

    cycle: tuple[int, ...] = ()


def divergence(space: Workspace, cycle: Cycle) -> DivergenceError:
    """The refusal that names a cycle and its weight."""
    one = show_value(space.lower(space.one)).text
    try:
        weight = f"the weight {show_value(space.release(cycle.weight(space.arrays))).text}"
    except TropicalError:
        weight = "a weight beyond float64"
    error = DivergenceError(
        f"The star diverges: the cycle {cycle} has {weight}, which exceeds the unit {one} in the "
        f"order of {space.semifield.name}. Lighten the cycle, or divide by spectral_radius()."
    )
    error.cycle = tuple(cycle.nodes)
    return error


def closure_of(space: Workspace, a: Array) -> Array:
    """A⁺, or the refusal that names a cycle above 𝟙."""
    closure = _floyd_warshall(space.arrays, a, strict=True)
    if closure is not None:
        return closure
    cycle, diverges = heavy_cycle(space, a)
    assert cycle is not None
    if diverges:
        raise divergence(space, cycle)
    return bounded_closure(space, a, cycle.size(space.arrays))[0]
