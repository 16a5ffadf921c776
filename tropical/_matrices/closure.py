"""A⁺ = A ⊕ A² ⊕ …, by blocked Floyd–Warshall."""

from fractions import Fraction

import numpy as np

from tropical._algebra.arrays import Array, ArrayArithmetic
from tropical._algebra.workspace import Workspace
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._matrices.cycles import Cycle, Mean, critical_part
from tropical._matrices.graph import graph_of

_BLOCK = 64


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


def bounded_closure(space: Workspace, a: Array, size: Array, excess: Array) -> Array:
    """A⁺ for a matrix whose cycles exceed 𝟙 by rounding at most.

    ``size`` is the magnitude of the entries on the heaviest cycle, and ``excess`` its mean.
    Floyd–Warshall can double such an excess at every step. If it does, the entries are lowered by
    a few rounding errors, until no cycle is above 𝟙.
    """
    ops = space.arrays
    closure = _floyd_warshall(ops, a, strict=False)
    if space.rounds:
        assert closure is not None
        ceiling = ops.pow(ops.mul(ops.rounding([size]), excess), Fraction(len(a)))
        if not ops.at_most(closure.diagonal(), ceiling).all():
            closure = None
        errors, share = ops.rounding([ops.magnitude(a), size]), Fraction(1, 16)
        while closure is None:
            lowered = ops.div(a, ops.mul(excess, ops.pow(errors, share)))
            closure, share = _floyd_warshall(ops, lowered, strict=True), 4 * share
    assert closure is not None
    return with_diagonal(closure, ops.meet(closure.diagonal(), ops.one))


def _may_hide_a_cycle(ops: ArrayArithmetic, a: Array, closure: Array) -> bool:
    """Whether rounding may have taken a cycle from above 𝟙 to below it."""
    top = ops.total(ops.total(a))
    if ops.at_most(top, ops.one):
        return False
    # On such a cycle no partial product is farther from 𝟙 than the entries above 𝟙 together.
    enough = ops.pow(ops.rounding([top]), Fraction(-(len(a) ** 2)))
    rising = ops.below(ops.one, a)
    return bool(ops.at_most(enough, ops.mul(a[rising], closure.T[rising])).any())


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


def closure_of(space: Workspace, a: Array, blur: Array | None) -> Array:
    """A⁺, or the refusal that names a cycle above 𝟙."""
    ops = space.arrays
    closure = _floyd_warshall(ops, a, strict=True)
    if closure is not None and not (space.rounds and _may_hide_a_cycle(ops, a, closure)):
        return closure
    critical = critical_part(space, graph_of(ops, a), blur)
    assert critical is not None
    if Mean(space, critical.cycle, blur).exceeds_one():
        raise divergence(space, critical.cycle)
    if closure is not None:
        return closure
    excess = ops.add(critical.cycle.mean(ops), ops.one)
    return bounded_closure(space, a, critical.cycle.size(ops), excess)
