"""The permutation of greatest weight, by the Hungarian method written in ⊕ and ⊗."""

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array


def best_assignment(ops: ArrayArithmetic, a: Array) -> list[int] | None:
    """The column for each row, or None if every permutation meets a 𝟘."""
    ops, a = ops.for_long_products(a)
    size = len(a)
    # With these prices no entry of a matched row is above 𝟙, and matched entries are 𝟙.
    row_price, column_price = (ops.add(ops.zeros((size,)), ops.one) for _ in range(2))
    row_of, column_of = np.full(size, -1), np.full(size, -1)
    for new_row in range(size):
        gain, reached_from = ops.zeros((size,)), np.full(size, -1)
        waiting = np.arange(size)
        row, level, visited = new_row, ops.one, []
        while row >= 0:
            reduced = ops.div(a[row, waiting], column_price[waiting])
            offer = ops.mul(reduced, ops.div(level, row_price[row, ...]))
            better = ops.below(gain[waiting], offer)
            gain[waiting[better]], reached_from[waiting[better]] = offer[better], row
            column = int(waiting[ops.greatest(gain[waiting])])
            level = gain[column, ...].copy()
            if ops.is_zero(level):
                return None
            waiting = waiting[waiting != column]
            visited.append(column)
            row = int(row_of[column])
        matched = np.array(visited[:-1], dtype=np.intp)
        change = ops.div(gain[matched], level)
        column_price[matched] = ops.mul(column_price[matched], change)
        row_price[row_of[matched]] = ops.div(row_price[row_of[matched]], change)
        row_price[new_row, ...] = level
        while column >= 0:
            row = int(reached_from[column])
            row_of[column] = row
            column_of[row], column = column, int(column_of[row])
    return [int(column) for column in column_of]
