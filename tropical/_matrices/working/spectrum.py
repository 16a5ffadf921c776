"""The eigenvalue by cycle means, then the critical graph, and the columns of the star."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

import numpy as np

from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math, concatenated, show_value
from tropical._errors import TropicalError
from tropical._matrices.formulas import elementary_cycles
from tropical._matrices.graphs.critical_graph import CriticalGraph
from tropical._matrices.graphs.cycles import critical_part, mean_of
from tropical._matrices.graphs.graph import Cycle, graph_of
from tropical._matrices.precision.entries import Entries
from tropical._matrices.precision.exactness import precise_table
from tropical._matrices.spans import Spans
from tropical._matrices.working.board import (
    CLASSROOM,
    MOST_LISTED,
    Table,
    as_cycle,
    as_set,
    displayed,
    is_small,
    listed,
    opening,
    written,
)
from tropical._numbers.float_arrays import FloatArrays
from tropical._polynomials.working import equation, is_endless, worked_product

V = TypeVar("V")

_LAMBDA = Math("λ", r"\lambda")
_MOST_CYCLES = 24


def _mean_line(matrix: Table[V], nodes: list[int], is_critical: bool = False) -> Line:
    field, steps = matrix.semifield, (nodes, [*nodes[1:], nodes[0]])
    ops, (a,) = operands = matrix._for_long_walks("explain()")
    worked = [worked_product(field, matrix.to_numpy()[steps].tolist(), degree=len(nodes))]
    try:
        mean = matrix._value(operands.back(mean_of(ops, Cycle(nodes, a[steps]))))
        worked = [*(worked if len(nodes) <= MOST_LISTED else []), show_value(mean, field)]
    except TropicalError:  # A mean that is not the greatest need not exist in the structure.
        pass
    return line(as_cycle(nodes), ": ", equation(*worked), ", the greatest" * is_critical, level=1)


def _means(matrix: Table[V], critical: CriticalGraph) -> list[Line]:
    """All cycles if they are few, and otherwise a best one."""
    ops, (a,) = matrix._for_long_walks("explain()")
    cycles = list(elementary_cycles(~ops.is_zero(a))) if is_small(matrix) else []
    if 0 < len(cycles) <= _MOST_CYCLES:
        lines = [line("These are the cycles that repeat no node, each with its mean weight:")]
        for nodes in cycles:
            steps = zip(nodes, [*nodes[1:], nodes[0]], strict=True)
            lines.append(_mean_line(matrix, nodes, set(steps) <= set(critical.edges)))
        return lines
    best = critical_part(ops, graph_of(ops, a))
    assert best is not None
    words = "There are too many cycles to list. None has a greater mean weight than this one:"
    return [line(words), _mean_line(matrix, best.cycle.nodes)]


def _critical_lines(critical: CriticalGraph) -> list[Line]:
    edges = listed([Math(f"{i} → {j}", rf"{i} \to {j}") for i, j in critical.edges])
    count = len(critical.components)
    parts = "one strong component, " if count == 1 else f"{count} strong components, "
    components = listed(list(map(as_set, critical.components)))
    return [
        line(
            "The cycles of mean λ form the critical graph, with the edges ",
            edges,
            ". It has ",
            parts,
            components,
            ".",
        )
    ]


def _vector_lines(
    matrix: Table[V], value: V, vectors: Sequence[Spans[V, object]], is_first: bool
) -> list[Line]:
    """On the nodes that lead to a class, its mean is the greatest, and the usual method applies."""
    field, ops = matrix.semifield, matrix._entries.ops
    shown = concatenated(_LAMBDA, EQUALS, show_value(value, field))
    lines = [heading("The eigenvectors for ", shown)]
    support = np.any([~ops.is_zero(x._entries.data) for x in vectors], axis=0)
    (nodes,) = np.nonzero(support)
    if value == field.zero:
        lines.append(
            line(
                "The columns ", as_set(nodes), " hold only 𝟘, so each one's unit vector goes to 𝟘."
            )
        )
        return lines + [line("v", EQUALS, written(x), level=1) for x in vectors[:CLASSROOM]]
    own = matrix._entries
    part = matrix._with_entries(own.part(np.where(support[:, None] & support, own.data, ops.zero)))
    critical, scaled = part.critical_graph(), part / value
    if not support.all():
        lines.append(
            line(
                "Only the nodes ",
                as_set(nodes),
                " lead to its cycles, so let B be A with 𝟘 in the other rows and columns.",
            )
        )
    lines += _critical_lines(critical)
    if is_first:
        lines.append(
            line(
                "Dividing by λ leaves no cycle above 𝟙, so the star exists. Its column at a "
                "critical node is an eigenvector, and the nodes of one component give multiples "
                "of one another."
            )
        )
    star = scaled.star()
    name = "A" if support.all() else "B"
    lines += displayed(Math(f"{name}/λ", rf"{name}/\lambda"), scaled)
    lines += displayed(Math(f"({name}/λ)*", rf"({name}/\lambda)^*"), star)
    for component in critical.components[:CLASSROOM]:
        node = component[0]
        vector = next((x for x in vectors if x == star[:, node]), star[:, node])
        check: list[str | Math] = [
            ", and ",
            Math("A v = λ v = ", r"A v = \lambda v = "),
            written(matrix @ vector),
        ]
        lines.append(
            line(
                f"column {node}: ",
                Math("v = ", "v = "),
                written(vector),
                *(check if is_small(matrix) else []),
                level=1,
            )
        )
    if len(vectors) > CLASSROOM:
        lines.append(
            line(f"and {len(vectors) - CLASSROOM} more, which eigenpairs() lists.", level=1)
        )
    return lines


def _class_lines(matrix: Table[V], vectors: Sequence[Spans[V, object]]) -> list[Line]:
    classes, graph = matrix.classes(), matrix._own_graph("explain()")
    lines = [
        heading("The classes"),
        line("The matrix is reducible. Each class has its own greatest mean:"),
    ]
    for nodes in classes[:MOST_LISTED]:
        block = matrix[list(nodes)][:, list(nodes)]
        ops, (a,) = block._for_long_walks("explain()")
        if (best := critical_part(ops, graph_of(ops, a))) is None:
            lines.append(line(as_set(nodes), " has no cycle", level=1))
            continue
        own = _mean_line(matrix, [nodes[k] for k in best.cycle.nodes])
        # A class's eigenvectors are other than 𝟘 on it, and 𝟘 on all that it leads to.
        later = graph.downstream(nodes[0])
        later[list(nodes)] = False
        present = (~x._entries.ops.is_zero(x._entries.data) for x in vectors)
        counts = any(mask[nodes[0]] and not mask[later].any() for mask in present)
        verdict = (
            "" if counts else ", which gives no eigenvector: a class with a greater mean leads here"
        )
        lines.append(line(as_set(nodes), " has ", *own.pieces, verdict, level=1))
    if len(classes) > MOST_LISTED:
        lines.append(line(f"and {len(classes) - MOST_LISTED} more classes", level=1))
    return [
        *lines,
        line("That mean is an eigenvalue unless a class with a greater one leads to this class."),
    ]


def _in_fractions(matrix: Table[V]) -> Table[V]:
    """Typed floats as exact numbers, if an eigenvalue would otherwise print as 3.33333333333333."""
    ops = matrix._entries.ops.carrying(matrix._entries.blur)
    if not isinstance(ops, FloatArrays) or not is_small(matrix):
        return matrix
    exact, table, errors = precise_table(ops, matrix._entries.data)
    if errors is None and any(is_endless(value) for value, _ in matrix.eigenpairs()):
        return matrix._with_entries(Entries(exact, table))
    return matrix


def eigenpair_lines(matrix: Table[V]) -> list[Line]:
    matrix = _in_fractions(matrix)
    field, pairs, critical = matrix.semifield, matrix.eigenpairs(), matrix.critical_graph()
    lines = [
        heading(f"The eigenvalues in {field.name}"),
        *opening(matrix),
        heading("The cycle means"),
    ]
    if critical.nodes:
        lines += _means(matrix, critical)
        greatest = concatenated(_LAMBDA, EQUALS, show_value(pairs[0][0], field))
        lines.append(line("The greatest mean is the greatest eigenvalue, ", greatest, "."))
        lines += [] if matrix.is_irreducible() else _class_lines(matrix, [x for _, x in pairs])
    else:
        lines.append(line("The graph has no cycle, so the only eigenvalue is 𝟘."))
    groups = [(value, [x for _, x in run]) for value, run in groupby(pairs, lambda pair: pair[0])]
    for number, (value, vectors) in enumerate(groups[:CLASSROOM]):
        lines += _vector_lines(matrix, value, vectors, is_first=not number)
    values = listed([show_value(value, field) for value, _ in groups])
    words = "The only eigenvalue is " if len(groups) == 1 else "The eigenvalues are "
    if matrix._entries.ops.top_element is not None:
        words = f"Among the vectors without ⊤, t{words[1:]}"
    return [
        *lines,
        heading("Result"),
        line(
            words,
            values,
            ". Every eigenvector is a combination of the vectors v for its eigenvalue.",
        ),
    ]
