"""The assignment of greatest weight: by SciPy on floats, else by the Hungarian method in ⊕ and ⊗."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, object_array
from tropical._matrices.graphs.cycles import Mean, critical_part
from tropical._matrices.graphs.graph import graph_of
from tropical._matrices.precision.exactness import floats_settle, precise_table
from tropical._numbers.float_arrays import FloatArrays

_WORTH_IMPORTING = 16
_MOST_LISTED = 120


def _by_scipy(ops: FloatArrays, a: Array) -> list[int] | None:
    from scipy.optimize import linear_sum_assignment

    try:
        return [
            int(j) for j in linear_sum_assignment(ops.floats(a), maximize=ops.signature.maximum)[1]
        ]
    except ValueError:  # It calls a matrix in which every assignment meets a 𝟘 infeasible.
        return None


def _by_listing(ops: ArrayArithmetic, a: Array) -> list[int] | None:
    """With a single comparison, of all the choices at once."""
    rows, choices = np.arange(len(a)), list(map(list, permutations(range(a.shape[1]), len(a))))
    weights = object_array([ops.product_of(a[rows, columns]).item() for columns in choices])
    best = ops.greatest(weights)
    return None if ops.is_zero(weights[best, ...]) else choices[best]


def is_only_best(ops: ArrayArithmetic, a: Array, columns: list[int]) -> bool:
    """Another assignment differs by cycles that take and give up entries in turn. None may tie with 𝟙.

    The nodes are the rows, the columns, and one more, through which a free column is traded for a taken one.
    """
    (height, width), rows = a.shape, np.arange(len(a))
    exchanges = ops.zeros((height + width + 1,) * 2)
    exchanges[:height, height:-1] = a
    taken = height + np.array(columns, dtype=np.intp)
    exchanges[taken, rows], exchanges[rows, taken] = ops.inv(a[rows, columns]), ops.zero
    exchanges[np.setdiff1d(np.arange(height, height + width), taken), -1] = exchanges[-1, taken] = (
        ops.one
    )
    negates = isinstance(ops, FloatArrays) and ops.signature.additive
    if ops.rounds and ops.blur is None and not negates:
        ops = ops.carrying(ops.one)  # The inverses have been rounded.
    critical = critical_part(ops, graph_of(ops, exchanges))
    return critical is None or Mean(ops, critical.cycle).below_one()


def best_assignment(ops: ArrayArithmetic, a: Array) -> list[int] | None:
    """A column for each row, of which there are no more than columns. None if every choice meets a 𝟘."""
    if ops.skips_ties and math.perm(a.shape[1], len(a)) <= _MOST_LISTED:
        return _by_listing(ops, a)
    columns = _hungarian(*ops.for_long_products(a))
    adds_floats = isinstance(ops, FloatArrays) and ops.signature.additive
    if not columns or not adds_floats or _floats_suffice(ops, a):
        return columns
    # Large entries have hidden the small ones' differences. Mostly they are penalties that no row needs.
    a = _without_hopeless(ops, a, columns)
    if _floats_suffice(ops, a):
        return _hungarian(ops, a)
    exact, table, _ = precise_table(ops, a)
    return _hungarian(exact, table)


def _floats_suffice(ops: ArrayArithmetic, a: Array) -> bool:
    entries = a[~ops.is_zero(a)] if ops.holds_zero(a) else a.ravel()
    largest = max(abs(entries.min()), abs(entries.max()))
    return floats_settle(ops, entries, ops.rounding([np.array(largest * len(a))]))


def _without_hopeless(ops: ArrayArithmetic, a: Array, columns: list[int]) -> Array:
    """𝟘 for each entry that loses more against its row's best than these columns do in all rows."""
    losses = ops.div(a, ops.total(a, axis=1)[:, None])
    # Twice the loss leaves room for any rounding.
    enough = ops.pow(ops.product_of(losses[np.arange(len(a)), columns]), Fraction(2))
    return ops.where(ops.at_most(enough, losses), a, ops.zero)


def _hungarian(ops: ArrayArithmetic, a: Array) -> list[int] | None:
    if isinstance(ops, FloatArrays) and len(a) >= _WORTH_IMPORTING:
        return _by_scipy(ops, a)
    size = a.shape[1]
    # With these prices no entry of a matched row is above 𝟙, and matched entries are 𝟙.
    row_price, column_price = (ops.add(ops.zeros((size,)), ops.one) for _ in range(2))
    row_of, column_of = np.full(size, -1), np.full(size, -1)
    for new_row in range(len(a)):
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
    return [int(column) for column in column_of[: len(a)]]
