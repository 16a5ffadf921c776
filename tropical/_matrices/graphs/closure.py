"""A⁺ = A ⊕ A² ⊕ …, by blocked Floyd–Warshall."""

from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Mask
from tropical._algebra.protocol import is_semifield
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._matrices.graphs.cycles import Mean, critical_part, cycle_through
from tropical._matrices.graphs.graph import Cycle, graph_of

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


def bounded_closure(ops: ArrayArithmetic, a: Array, size: Array, excess: Array) -> Array:
    """A⁺ for a matrix whose cycles exceed 𝟙 by rounding at most.

    ``size`` is the magnitude of the entries on the heaviest cycle, and ``excess`` its mean.
    Floyd–Warshall can double such an excess at every step. If it does, the entries are lowered by
    a few rounding errors, until no cycle is above 𝟙.
    """
    closure = _floyd_warshall(ops, a, strict=False)
    if ops.rounds:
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
    """A cycle weighs more than 𝟙, so the star does not exist.

    Attributes:
        cycle: Its nodes, in order.
    """

    cycle: tuple[int, ...] = ()


def divergence(ops: ArrayArithmetic, cycle: Cycle) -> DivergenceError:
    """The refusal that names a cycle and its weight."""
    field = ops.semifield
    try:
        weight = f"the weight {show_value(ops.release(cycle.weight(ops)), field).text}"
    except TropicalError:
        weight = "a weight beyond float64"
    remedy = ", or divide by spectral_radius()" if is_semifield(field) else ""
    error = DivergenceError(
        f"The star diverges: the cycle {cycle} has {weight}, which exceeds the unit "
        f"{show_value(field.one, field).text} in the order of {field.name}. Lighten the cycle{remedy}."
    )
    error.cycle = tuple(cycle.nodes)
    return error


def _heavy_cycle(ops: ArrayArithmetic, a: Array) -> Cycle:
    """A shortest cycle that is not at most 𝟙, found without inverses."""
    walks = [ops.identity(len(a)), a]
    while (light := ops.at_most(walks[-1].diagonal(), ops.one)).all():
        if len(walks) > len(a):
            raise TropicalError(
                f"The star of {ops.semifield.name} does not settle. Test it with check_laws."
            )
        walks.append(ops.product(a, walks[-1]))
    nodes, so_far = [int(np.argmin(light))], ops.one
    for rest in reversed(walks[1:-1]):
        steps = ops.mul(so_far, a[nodes[-1]])
        nodes.append(int(np.argmin(ops.at_most(ops.mul(steps, rest[:, nodes[0]]), ops.one))))
        so_far = steps[nodes[-1], ...]
    return cycle_through(a, nodes)


def divergent_entries(ops: ArrayArithmetic, a: Array) -> tuple[Mask, Mask]:
    """The nodes whose class has a cycle above 𝟙, and the pairs that a walk through one of them joins."""
    graph = graph_of(ops, a)
    backwards = graph_of(ops, a.T)
    nodes, pairs = np.zeros(len(a), dtype=bool), np.zeros(a.shape, dtype=bool)
    for part in graph.cyclic_parts():
        critical = critical_part(ops, part)
        if critical is not None and Mean(ops, critical.cycle).exceeds_one():
            nodes[part.sources], first = True, int(part.sources[0])
            pairs |= np.outer(graph.upstream(first), backwards.upstream(first))
    return nodes, pairs


def closure_of(ops: ArrayArithmetic, a: Array) -> Array:
    """A⁺, or the refusal that names a cycle above 𝟙."""
    closure = _floyd_warshall(ops, a, strict=True)
    if closure is not None and not (ops.rounds and _may_hide_a_cycle(ops, a, closure)):
        return closure
    if not is_semifield(ops.semifield):
        raise divergence(ops, _heavy_cycle(ops, a))
    critical = critical_part(ops, graph_of(ops, a))
    assert critical is not None
    if Mean(ops, critical.cycle).exceeds_one():
        raise divergence(ops, critical.cycle)
    if closure is not None:
        return closure
    excess = ops.add(critical.cycle.mean(ops), ops.one)
    return bounded_closure(ops, a, critical.cycle.size(ops), excess)
