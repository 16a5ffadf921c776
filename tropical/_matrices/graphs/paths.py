"""Best walks without the star: the least solution of A x ⊕ b ≤ x on a graph, and a path itself."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array
from tropical._algebra.structures.settling import UnsettledError
from tropical._algebra.structures.traits import NotLinearError
from tropical._matrices.graphs.closure import (
    closure_of,
    divergence,
    goes_by_cycle_means,
    star_of,
    with_identity,
)
from tropical._matrices.graphs.cycles import Mean, critical_part
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.graphs.sweeps import Sweeps, Swept
from tropical._matrices.precision.exactness import typed_as_whole
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.floats import out_of_range

_STAR = "The star diverges"
_FEW_NODES = 32
# The star of a class costs the cube of its size, in Python's objects or in arrays.
MOST_IN_A_CLASS, MOST_IN_A_CLASS_OF_ARRAYS = 300, 2000


def _require_light_cycles(ops: ArrayArithmetic, graph: Graph, outcome: str) -> None:
    if not ops.at_most(graph.weights, ops.one).all():
        critical = critical_part(ops, graph)
        if critical is not None and Mean(ops, critical.cycle).exceeds_one():
            raise divergence(ops, critical.cycle, outcome)


def _in_a_linear_order(
    ops: ArrayArithmetic, graph: Graph, b: Array, checked: bool, for_path: bool = False
) -> Swept:
    weights, has_means = graph.weights, ops.traits.residuates and ops.traits.roots
    outcome = "No path is best" if for_path else _STAR
    whole = typed_as_whole(ops, [weights, b], 1 + len(weights), repeats=False)
    if whole is not None:
        weights, b = whole.arrays
    exact = whole is not None or not ops.rounds
    # Exact sweeps from every node would meet a cycle above 𝟙 themselves.
    if not checked and (not exact or ops.holds_zero(b)):
        _require_light_cycles(ops, graph, outcome)
    sweeps, share = Sweeps(ops, graph, needs_tree=for_path), Fraction(1, 16)
    x, following, loop = sweeps.solve(ops, weights, b)
    if loop and has_means and not ops.holds_top(weights):
        _require_light_cycles(ops, graph, outcome)
    if loop and (exact or not has_means or ops.holds_top(weights)):
        raise divergence(ops, graph.cycle_along(loop), outcome)
    # A cycle that is above 𝟙 by rounding alone is lowered by a few rounding errors.
    while loop:
        sizes = [
            ops.magnitude(weights),
            ops.magnitude(x[graph.targets]),
            ops.one if ops.blur is None else ops.blur,
        ]
        lowered = ops.div(weights, ops.pow(ops.rounding(sizes), share))
        x, following, loop = sweeps.solve(ops, lowered, b)
        share *= 4
    if isinstance(ops, FloatArrays) and not ops.signature.additive:
        lost = ~ops.is_zero(x[graph.targets]) & ops.is_zero(x[graph.sources])
        if lost.any() or (ops.floats(x) == ops.signature.top).any():
            raise out_of_range()
    return Swept(x if whole is None else np.asarray(x, np.float64) / whole.scale, following, [])


def _class_by_class(ops: ArrayArithmetic, graph: Graph, b: Array) -> Array:
    """Back substitution in the Frobenius form, with the dense star of each class."""
    x, starts, places = b.copy(), graph.starts(), np.full(graph.size, -1)
    most = MOST_IN_A_CLASS if b.dtype == object else MOST_IN_A_CLASS_OF_ARRAYS
    classes = graph.ordered_classes()
    if (largest := max(map(len, classes), default=0)) > most:
        raise UnsettledError(
            f"Cannot tell whether the star exists: in {ops.semifield.name} that takes the dense star of "
            f"a class of {largest} nodes, and the limit is {most}. To wait for it, use to_dense()."
        )
    for nodes in reversed(classes):
        places[nodes], inner = np.arange(len(nodes)), ops.zeros((len(nodes),) * 2)
        for node in nodes:
            edges = slice(starts[node], starts[node + 1])
            targets, weights = graph.targets[edges], graph.weights[edges]
            inside = places[targets] >= 0
            inner[places[node], places[targets[inside]]] = weights[inside]
            onward = ops.total(ops.mul(weights[~inside], x[targets[~inside]]))
            x[node, ...] = ops.add(x[node, ...], onward)
        places[nodes] = -1
        if not ops.is_zero(inner).all():
            star = with_identity(ops, closure_of(ops, inner, nodes))
            x[nodes] = ops.product(star, x[nodes][:, None])[:, 0]
    return x


def _in_any_semiring(ops: ArrayArithmetic, graph: Graph, b: Array, checked: bool) -> Array:
    """Sweeps, where they settle. Otherwise the dense star decides, so that the two always agree."""
    if not ops.traits.idempotent or (graph.size <= _FEW_NODES and not checked):
        return _class_by_class(ops, graph, b)

    def is_hopeless(loop: list[int]) -> bool:
        cycle = graph.cycle_along(loop)
        if ops.rounds:
            return not ops.precedes(cycle.weight(ops), ops.one)
        if (star := star_of(ops, cycle.weight(ops), f"the cycle {cycle} has")) is None:
            raise divergence(ops, cycle)
        return ops.holds_top(star)

    sweeps = Sweeps(ops, graph)
    if not checked and not ops.precedes(graph.weights, ops.one).all():
        ones = ops.add(ops.zeros((graph.size,)), ops.one)
        if sweeps.solve(ops, graph.weights, ones, is_hopeless).loop:
            return _class_by_class(ops, graph, b)
    x, _, loop = sweeps.solve(ops, graph.weights, b, is_hopeless)
    return _class_by_class(ops, graph, b) if loop else x


def require_star(ops: ArrayArithmetic, graph: Graph) -> None:
    """Refuse a graph with a cycle that has no star, and name it."""
    if goes_by_cycle_means(ops):
        # An order may turn out to be partial, and have no best cycle.
        with suppress(NotLinearError):
            return _require_light_cycles(ops, graph, _STAR)
    _in_any_semiring(ops, graph, ops.zeros((graph.size,)), checked=False)
    return None


def least_solution(ops: ArrayArithmetic, graph: Graph, b: Array, checked: bool = False) -> Array:
    """A* b. Unless it is ``checked`` already, a cycle without a star is refused, wherever it is."""
    if goes_by_cycle_means(ops):
        with suppress(NotLinearError):
            return _in_a_linear_order(ops, graph, b, checked).values
    return _in_any_semiring(ops, graph, b, checked)


def best_path(ops: ArrayArithmetic, graph: Graph, start: int, end: int) -> tuple[int, ...] | None:
    """Only the cycles on the way matter, so the rest of the graph may have no star."""
    between = graph.downstream(start) & graph.upstream(end)
    if not between[start]:
        return None
    b = ops.zeros((graph.size,))
    b[end, ...] = ops.one
    part = graph.subset(between[graph.sources] & between[graph.targets])
    x, following, _ = _in_a_linear_order(ops, part, b, checked=True, for_path=True)
    if ops.is_zero(x[start, ...]):  # In a semiring, a product of edges can be 𝟘.
        return None
    nodes = [start]
    while following[nodes[-1]] >= 0:
        nodes.append(int(following[nodes[-1]]))
    return tuple(nodes)
