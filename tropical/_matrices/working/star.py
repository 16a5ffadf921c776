"""The star, by its powers."""

from typing import TypeVar

from tropical._algebra.element import Element
from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math, concatenated, show_value
from tropical._matrices.graphs.closure import DivergenceError
from tropical._matrices.working.board import (
    DOTS,
    OPLUS,
    A,
    Table,
    as_cycle,
    displayed,
    is_small,
    listed,
    opening,
    raised,
)
from tropical._polynomials.working import equation, worked_product

V = TypeVar("V")

_STAR = Math("A*", "A^*")
_MOST_POWERS = 8


def _sum_up_to(last: int) -> Math:
    return listed([raised("A", k) for k in range(last + 1)], OPLUS)


def _powers(matrix: Table[V], last: int) -> list[Line]:
    shown = range(2, last + 1) if is_small(matrix) else ()
    return [row for k in shown for row in displayed(raised("A", k), matrix**k)]


def _divergence(matrix: Table[V], error: DivergenceError) -> list[Line]:
    cycle, field = error.cycle, matrix.semifield
    if not cycle or len(cycle) > _MOST_POWERS:
        return [heading("Result"), line(str(error))]
    entries = [matrix[step] for step in zip(cycle, (*cycle[1:], cycle[0]), strict=True)]
    weight = Element(field, entries[0])
    for entry in entries[1:]:
        weight *= entry
    worked = equation(worked_product(field, entries), show_value(weight.value, field))
    return [
        *_powers(matrix, len(cycle)),
        line(
            "The diagonal of ", raised("A", len(cycle)), " holds the cycle ", as_cycle(cycle), "."
        ),
        line("Its weight is ", worked, ", and each further round of it adds to the sum."),
        heading("Result"),
        line(_STAR, " does not exist."),
    ]


def _last_needed(matrix: Table[V], star: Table[V]) -> int | None:
    """The power with which the sum reaches the star, if that is soon."""
    partial = matrix**0
    for last in range(_MOST_POWERS + 1):
        if partial == star:
            return last
        partial += matrix ** (last + 1)
    return None


def _has_light_cycles(star: Table[V]) -> bool:
    ops, diagonal = star._entries.ops, star._entries.data.diagonal()
    return ops.symbolic or (ops.traits.idempotent and bool(ops.equal(diagonal, ops.one).all()))


def star_lines(matrix: Table[V]) -> list[Line]:
    series = concatenated(_STAR, EQUALS, _sum_up_to(2), OPLUS, DOTS)
    lines = [
        heading(f"The star in {matrix.semifield.name}"),
        *opening(matrix),
        heading("The powers"),
    ]
    lines.append(
        line(
            "The entry in row i and column j of the k-th power is ⊕ of the weights of the walks of k "
            "steps from i to j. So ",
            series,
            " covers all walks.",
        )
    )
    try:
        star = matrix.star()
    except DivergenceError as error:
        return lines + _divergence(matrix, error)
    size, symbolic = len(matrix), matrix._entries.ops.symbolic
    last: int | None = max(size - 1, 0)
    if _has_light_cycles(star):
        lines += _powers(matrix, size)
        if symbolic:
            lines.append(
                line("No cycle may exceed 𝟙, which means ", show_value(matrix.star_exists()), ".")
            )
        else:
            lines.append(
                line("No diagonal entry of a power of ", A, " exceeds 𝟙, so no cycle does.")
            )
        lines.append(
            line(f"A walk of {size} or more steps holds a cycle, and loses nothing without it.")
        )
    elif is_small(matrix) and (last := _last_needed(matrix, star)) is not None:
        lines += _powers(matrix, last + 1)
        lines.append(
            line(
                "Cycles count here, but ",
                raised("A", last + 1),
                " adds nothing, and so no later power does.",
            )
        )
    else:
        last = None
        lines += _powers(matrix, 3)
        lines.append(
            line(
                "Cycles count here, and the powers go on adding to the sum. Its limit is found node by node: "
                "a walk through a node takes the star of the closed walks there."
            )
        )
    name = _STAR if last is None else concatenated(_STAR, EQUALS, _sum_up_to(last))
    result = displayed(name, star) or [line(name, ", which star() gives.", level=1)]
    return [*lines, heading("Result"), *result]
