"""Sums over permutations: the determinant in any semiring, and the characteristic polynomial.

That polynomial is the determinant of A ⊕ t I. All its coefficients take exponential time by any known
method. The terms that can lead, which are all that the function needs, take one assignment each.
"""

from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices
from tropical._errors import TropicalError
from tropical._matrices.linear.assignment import best_assignment
from tropical._matrices.precision.exactness import typed_as_whole

LARGEST_EXPANDED = 12


def expansion(ops: ArrayArithmetic, a: Array, with_variable: bool = False) -> Array:
    """The determinant of A, or that of A ⊕ t I, as the coefficients of t⁰, t¹, ….

    The first rows go to each set of columns in turn, so the factors keep the order of the rows.
    """
    size = len(a)
    if size > LARGEST_EXPANDED:
        raise TropicalError(
            f"The matrix is {size}×{size}. Without inverses and a linear order, or with a top element "
            f"among the entries, all permutations are summed, and the limit for that is "
            f"{LARGEST_EXPANDED}×{LARGEST_EXPANDED}."
        )
    sets = np.arange(1 << size)
    members = (sets[:, None] >> np.arange(size)) & 1
    sums = ops.zeros((len(sets), size + 1 if with_variable else 1))
    sums[0, 0, ...] = ops.one
    for row in range(size):
        layer = sets[members.sum(axis=1) == row]
        for column in range(size):
            free = layer[members[layer, column] == 0]
            taken, known = free | 1 << column, slice(row + 1)
            products = ops.mul(sums[free, known], a[row, column, ...])
            sums[taken, known] = ops.add(sums[taken, known], products)
            if with_variable and row == column:
                sums[taken, 1:] = ops.add(sums[taken, 1:], sums[free, :-1])
    return ops.settled(sums[-1])


Cover = tuple[Indices, Indices]
"""The rows and columns of the entries that a permutation takes from A. Its other factors are t."""


def _fullest_cover(ops: ArrayArithmetic, a: Array) -> Cover:
    """One with as few factors t as can be."""
    from scipy.optimize import linear_sum_assignment

    present = ~ops.is_zero(a)
    costs = np.where(present, 0.0, np.where(np.eye(len(a), dtype=bool), 1.0, np.inf))
    rows, columns = linear_sum_assignment(costs)
    return rows[present[rows, columns]], columns[present[rows, columns]]


def _cover_above(ops: ArrayArithmetic, a: Array, long: Cover, short: Cover) -> Cover | None:
    """The best one at the t where the terms of these two tie, if it beats them there.

    That t is a root of the degree by which they differ. Raising A to this power spares taking it.
    """
    gap, nodes = Fraction(len(long[0]) - len(short[0])), np.arange(len(a))
    t = ops.div(ops.product_of(a[long]), ops.product_of(a[short]))
    table = ops.pow(a, gap).copy()
    on_t = ops.at_most(table.diagonal(), t)
    table[nodes, nodes] = ops.add(table.diagonal(), t)
    columns = np.array(best_assignment(ops, table), dtype=np.intp)
    rows = nodes[~(on_t & (columns == nodes))]
    if not len(short[0]) < len(rows) <= len(long[0]):
        return None
    gain = ops.pow(ops.div(ops.product_of(a[rows, columns[rows]]), ops.product_of(a[short])), gap)
    enough = ops.pow(t, Fraction(len(rows) - len(short[0])))
    return (rows, columns[rows]) if ops.below(enough, gain) else None


def leading_covers(ops: ArrayArithmetic, a: Array) -> list[Cover]:
    """One for each term of the characteristic polynomial that leads somewhere.

    Between two known terms, the best permutation at their crossing is a new one or shows that there
    is none. This is the idea of Burkard and Butkovič's method.
    """
    if whole := typed_as_whole(ops, [a], terms=2 * len(a) ** 2):
        a = whole.arrays[0]
    ops, a = ops.for_long_products(a)
    empty, fullest = (np.arange(0), np.arange(0)), _fullest_cover(ops, a)
    covers = {0: empty, len(fullest[0]): fullest}
    waiting, improved = [(len(fullest[0]), 0)], False
    while waiting:
        long, short = waiting.pop()
        found = None if long == short else _cover_above(ops, a, covers[long], covers[short])
        if found is None:
            continue
        # Only the fullest cover was not chosen by weight, so only it can be bettered, and once.
        if (length := len(found[0])) == long:
            if improved or long < len(fullest[0]):
                continue
            improved = True
        covers[length] = found
        waiting += [(long, length), (length, short)]
    return list(covers.values())
