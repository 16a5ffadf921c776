"""The determinant, by its best permutations."""

from collections.abc import Sequence
from itertools import permutations
from typing import TypeVar

import numpy as np

from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math, concatenated, show_value
from tropical._matrices.working.board import MOST_LISTED, Table, is_small, listed, opening
from tropical._polynomials.working import equation, worked_product

V = TypeVar("V")

_ALL_LISTED = 4


def _weight(matrix: Table[V], columns: Sequence[int]) -> Table[V]:
    """As a matrix of one entry, which compares by the rule for ties."""
    weight = matrix[:1, :1] ** 0
    for row, column in enumerate(columns):
        weight = weight @ matrix[row : row + 1, column : column + 1]
    return weight


def _permutation_line(matrix: Table[V], columns: Sequence[int], remark: str = "") -> Line:
    field, entries = matrix.semifield, [matrix[place] for place in enumerate(columns)]
    steps = [worked_product(field, entries)] if len(columns) <= MOST_LISTED else []
    weight = equation(*steps, show_value(_weight(matrix, columns)[0, 0], field))
    name = concatenated("(", listed(list(map(show_value, columns))), ")")
    return line(name, ": ", weight, remark, level=1)


def _by_listing(matrix: Table[V]) -> list[Line]:
    ops, size = matrix._entries.ops, len(matrix)
    present, rows = ~ops.is_zero(matrix._entries.data), np.arange(size)
    choices = [p for p in permutations(range(size)) if present[rows, p].all()]
    best = []
    if ops.traits.idempotent and not ops.symbolic:
        weights = [_weight(matrix, p) for p in choices]
        whole = sum(weights[1:], weights[0])
        best = [p for p, weight in zip(choices, weights, strict=True) if weight == whole]
    if size <= _ALL_LISTED or len(choices) <= MOST_LISTED:
        words = "These are all of them" + ("" if present.all() else " that meet no 𝟘")
        lines = [line(words, ", with their weights:")]
        lines += [_permutation_line(matrix, p, ", the greatest" * (p in best)) for p in choices]
    else:
        lines = [
            line(f"There are {len(choices)} that meet no 𝟘." + " These are the best:" * bool(best))
        ]
        lines += [_permutation_line(matrix, p) for p in best[:MOST_LISTED]]
    if len(best) == 1:
        lines.append(line("One permutation alone is best, so the matrix is tropically regular."))
    elif best:
        lines.append(
            line(
                f"{len(best)} permutations tie for the best, so the matrix is tropically singular."
            )
        )
    return lines


def _by_assignment(matrix: Table[V]) -> list[Line]:
    columns = [column for column in matrix.assignment() or () if column is not None]
    verdict = (
        "No other ties with it." if matrix.has_unique_assignment() else "Another ties with it."
    )
    words = "There are too many to list. The Hungarian method finds a best one:"
    return [line(words), _permutation_line(matrix, columns), line(verdict)]


def determinant_lines(matrix: Table[V]) -> list[Line]:
    field, value = matrix.semifield, matrix.determinant()
    lines = [
        heading(f"The determinant in {field.name}"),
        *opening(matrix),
        heading("The permutations"),
    ]
    lines.append(
        line(
            "A permutation gives each row a column of its own, and is written as the list of those columns. "
            "Its weight is ⊗ of its entries. The determinant is ⊕ of all the weights, with no signs."
        )
    )
    if value == field.zero:
        lines.append(line("Here every permutation has the weight 𝟘."))
    elif is_small(matrix):
        lines += _by_listing(matrix)
    elif matrix._can_assign():
        lines += _by_assignment(matrix)
    result = concatenated(Math("det A", r"\det A"), EQUALS, show_value(value, field))
    return [*lines, heading("Result"), line(result, level=1)]
