"""Cones that columns generate: a minimal basis, and the solutions of A x ≤ B x."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from tropical._algebra.arrays import Array, Mask
from tropical._errors import TropicalError
from tropical._matrices.linear import systems
from tropical._matrices.precision.entries import Entries, operands_of
from tropical._matrices.precision.exactness import (
    allowance,
    precise_table,
    widest_tie_of,
)
from tropical._matrices.precision.scale import measured
from tropical._numbers.common_unit import CommonUnit
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.real import RealSemifield

MOST_UNKNOWNS = 200
MOST_STEPS = 2 * 10**9
# Values that are Python objects cost about this many steps on floats.
_OBJECT_COST = 500
_COLUMNS_AT_ONCE = 256


class Cones:
    """An arithmetic in which the entries tie as the rule has it, and a count of the work done."""

    def __init__(self, parts: Sequence[Entries]) -> None:
        self._steps, self._home = 0, parts[0].ops
        terms = 4 * sum(parts[0].data.shape) + 4
        operands = operands_of(parts, terms)
        self.ops, arrays = operands
        entries = np.concatenate([array.ravel() for array in arrays])
        self._back: Callable[[Array], Array] = operands.back
        if isinstance(field := self.ops.semifield, RealSemifield) and self.ops.blur is None:
            entries = self._without_rounding(field, entries, terms)
        self._slack = self.ops.one
        self._cancelled: Array | None = None
        if self.ops.rounds and entries.size and self.ops is operands.ops:
            largest = self.ops.total(self.ops.magnitude(entries))
            self._slack = allowance(
                self.ops, 4 * terms, widest_tie_of(self.ops, [entries]), [largest]
            )
            scale = reduce(lambda x, y: x.plus(y), (part.scale for part in parts))
            self._cancelled = scale.times(scale.inverted()).blur()
        pieces = np.split(entries, np.cumsum([array.size for array in arrays])[:-1])
        self.arrays = [x.reshape(array.shape) for x, array in zip(pieces, arrays, strict=True)]

    def _without_rounding(self, field: RealSemifield, entries: Array, terms: int) -> Array:
        """Typed numbers become whole numbers, or failing that fractions."""
        ops, signature = self.ops, field._signature
        if signature.additive:
            unit = CommonUnit(entries, terms)
            if unit.counts.dtype != object and not unit.slack(1):
                self.ops, self._back = FloatArrays(field, signature), unit.restored
                return unit.counts
        if isinstance(ops, FloatArrays) and ops is self._home:
            exact = precise_table(ops, entries)
            if exact.errors is None:
                self.ops, self._back = exact.ops, lambda x: ops.stored(x.astype(np.float64))
                return exact.values
        return entries

    def as_entries(self, columns: Array) -> Entries:
        """A result in the matrices' own arithmetic, with what has cancelled in it."""
        data = self._back(columns.ravel()).reshape(columns.shape)
        if self._cancelled is None:
            return Entries(self._home, data)
        return Entries(self._home, data, measured(self._home, data, self._cancelled))

    def _spend(self, steps: int, planned_only: bool = False) -> None:
        weight = _OBJECT_COST if self.arrays[0].dtype == object else 1
        if self._steps + steps * weight > MOST_STEPS:
            raise TropicalError(
                f"The cone has too many generators: finding them takes more than {MOST_STEPS // weight} "
                "comparisons, which is the limit. Use fewer unknowns, equations or columns."
            )
        self._steps += 0 if planned_only else steps * weight

    def _reaches(self, x: Array, y: Array) -> Mask:
        return self.ops.at_most(y, self.ops.mul(x, self._slack) if self.ops.rounds else x)

    def _shares(self, generators: Array, columns: Array) -> Array:
        """The greatest multiple of each generator that stays below each column."""
        self._spend(2 * generators.size * columns.shape[1])
        return systems.residual(self.ops, generators, columns)

    def _generated(self, generators: Array, shares: Array, columns: Array) -> Mask:
        """The columns that these shares of the generators add up to."""
        return np.asarray(self._reaches(self.ops.product(generators, shares), columns).all(axis=0))

    def _extremes(self, columns: Array) -> Array:
        ops, shares = self.ops, self._shares(columns, columns)
        # Twins are told more loosely than redundancy, or each could drop the other.
        loose = reduce(ops.mul, [self._slack] * 3, shares) if ops.rounds else shares
        twins = np.triu(self._reaches(ops.mul(loose, shares.T), ops.one), 1).any(axis=0)
        columns, shares = columns[:, ~twins], shares[~twins][:, ~twins]
        others = ops.where(np.eye(len(shares), dtype=bool), ops.zero, shares)
        return columns[:, ~self._generated(columns, others, columns)]

    def basis(self, columns: Array) -> Array:
        """The columns that no others generate, each with its greatest entry at 𝟙."""
        ops = self.ops
        columns = columns[:, ~ops.is_zero(columns).all(axis=0)]
        columns, kept = ops.div(columns, ops.total(columns)[None, :]), columns[:, :0]
        while columns.shape[1]:
            share = max(_COLUMNS_AT_ONCE, kept.shape[1])
            new, columns = columns[:, :share], columns[:, share:]
            if kept.size:
                new = new[:, ~self._generated(kept, self._shares(kept, new), new)]
            if new.size:
                kept = self._extremes(np.hstack([kept, new]))
        return kept

    def solutions(self, a: Array, b: Array) -> Array:
        """A basis of all x with A x ≤ B x, by the double description method."""
        ops, size = self.ops, a.shape[1]
        if size > MOST_UNKNOWNS:
            raise TropicalError(
                f"The system has {size} unknowns, and the limit is {MOST_UNKNOWNS}. Split it."
            )
        generators = ops.identity(size)
        while generators.size:
            self._spend(2 * len(a) * generators.size)
            left, right = ops.product(a, generators), ops.product(b, generators)
            met = self._reaches(right, left)
            if not (open_rows := np.flatnonzero(~met.all(axis=1))).size:
                break
            # The row that makes the fewest combinations goes first.
            pairs = met.sum(axis=1) * (~met).sum(axis=1)
            row = open_rows[pairs[open_rows].argmin()]
            self._spend(2 * int(pairs[row]) * generators.size, planned_only=True)
            good, bad = generators[:, met[row]], generators[:, ~met[row]]
            mixed = ops.add(
                ops.mul(good[:, :, None], left[row, ~met[row]][None, None, :]),
                ops.mul(bad[:, None, :], right[row, met[row]][None, :, None]),
            )
            generators = self.basis(np.hstack([good, mixed.reshape(size, -1)]))
            rest = open_rows[open_rows != row]
            a, b = a[rest], b[rest]
        return generators
