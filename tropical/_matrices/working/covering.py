"""A x = b, by the greatest subsolution and the covering test."""

from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import Mask
from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, EQUALS, Math, concatenated, joined, show_value
from tropical._matrices.working.board import (
    Table,
    as_set,
    displayed,
    indexed,
    is_small,
    opening,
    written,
)
from tropical._polynomials.working import equation, worked_product

V = TypeVar("V")

_GREATEST = Math("x̂", r"\hat{x}")


def _least_of(matrix: Table[V], terms: list[Math]) -> Math:
    if len(terms) == 1:
        return terms[0]
    ops = matrix._entries.ops
    if not ops.traits.linear:
        return joined(Math(" ∧ ", r" \wedge "), [concatenated("(", x, ")") for x in terms])
    word = "max" if ops.reversed_order else "min"
    return concatenated(Math(word, f"\\{word}"), "(", joined(COMMA, terms), ")")


def _subsolution(matrix: Table[V], b: Table[V], greatest: Table[V]) -> list[Line]:
    field, ops = matrix.semifield, matrix._entries.ops
    words = (
        "Each equation bounds each of its unknowns from above. The least bound on each gives the "
        "greatest x with "
    )
    lines = [heading("The greatest subsolution"), line(words, Math("A x ≤ b", r"A x \le b"), ":")]
    if ops.holds_top(matrix._entries.data) or ops.holds_top(b._entries.data):
        lines.append(line("Here y / x is the greatest z with x ⊗ z ≤ y, which exists for ⊤ too."))
    a, sides, x = (z.to_numpy().tolist() for z in (matrix, b, greatest))
    for j in range(matrix.shape[1]) if is_small(matrix) else ():
        (rows,) = np.nonzero(~ops.is_zero(matrix._entries.data[:, j]))
        name, value = indexed(_GREATEST, j), show_value(x[j], field)
        if not len(rows):
            lines.append(
                line(
                    indexed("x", j),
                    " is in no equation, so any value serves. Take ",
                    value,
                    ".",
                    level=1,
                )
            )
            continue
        bounds = [worked_product(field, [sides[i]], [a[i][j]]) for i in rows]
        lines.append(line(equation(name, _least_of(matrix, bounds), value), level=1))
    return lines if is_small(matrix) else lines + displayed(_GREATEST, greatest)


def _covers(matrix: Table[V], b: Table[V], needed: Mask) -> list[Mask]:
    """The equations that each unknown meets by itself."""
    return [~matrix[:, j : j + 1]._unmet(b)[1] & needed for j in range(matrix.shape[1])]


def _uniqueness(matrix: Table[V], greatest: Table[V], covers: list[Mask]) -> list[Line]:
    alone, ops = np.sum(covers, axis=0) == 1, greatest._entries.ops
    free = matrix._empty_columns()
    spare = [
        j
        for j, cover in enumerate(covers)
        if free[j] or not ((cover & alone).any() or ops.is_zero(greatest._entries.data[j, ...]))
    ]
    if not spare:
        return [line("No set can be spared, so this is the only solution.")]
    name = indexed("x", spare[0])
    return [
        line(
            "The other sets cover all without ",
            indexed("M", spare[0]),
            ", so ",
            name,
            " can take other values, and there are more solutions.",
        )
    ]


def system_lines(matrix: Table[V], b: Table[V]) -> list[Line]:
    entries, unmet = matrix._unmet(b)
    greatest, ops = matrix._with_entries(entries), matrix._entries.ops
    lines = [heading("The system ", Math("A x = b", "A x = b"), f" in {matrix.semifield.name}")]
    first, *rest = opening(matrix)
    lines += [first, *displayed(Math("b", "b"), b), *rest, *_subsolution(matrix, b, greatest)]
    lines += [
        heading("The covering test"),
        line("If there is any solution, then ", _GREATEST, " is one."),
    ]
    is_unbounded = ops.top_element is None and matrix._empty_columns().any()
    needed = ~b._entries.ops.is_zero(b._entries.data)
    covers = _covers(matrix, b, needed) if is_small(matrix) else []
    # In a partial order, or with ⊤, several unknowns can meet an equation that none meets alone.
    by_sets = bool(covers) and (np.any(covers, axis=0) == (needed & ~unmet)).all()
    if by_sets:
        lines.append(line("Each unknown meets just the equations from which its least bound came:"))
        lines += [
            line(indexed("M", j), EQUALS, as_set(np.flatnonzero(x)), level=1)
            for j, x in enumerate(covers)
        ]
        if not needed.all():
            lines.append(
                line(
                    "The equations ",
                    as_set(np.flatnonzero(~needed)),
                    " have the right side 𝟘, and hold already.",
                )
            )
    lines.append(line(concatenated("A ", _GREATEST), EQUALS, written(matrix @ greatest), level=1))
    lines.append(heading("Result"))
    if unmet.any():
        missed = np.flatnonzero(unmet)
        noun = "equation " if len(missed) == 1 else "equations "
        shown = show_value(int(missed[0])) if len(missed) == 1 else as_set(missed)
        return [*lines, line("Nothing covers the " + noun, shown, ", so there is no solution.")]
    lines.append(
        line(
            f"Every equation is covered, so {'a' if is_unbounded else 'the greatest'} solution is ",
            concatenated("x", EQUALS, written(greatest)),
            ".",
        )
    )
    if by_sets and ops.is_linear and ops.top_element is None:
        lines += _uniqueness(matrix, greatest, covers)
    return lines
