"""A semifield's operations on whole arrays."""

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from fractions import Fraction
from functools import reduce
from typing import Generic, Self, TypeVar

import numpy as np

from tropical._algebra.arrays import (
    Array,
    Indices,
    Mask,
    allocated,
    as_batch,
    at_index,
    boxed,
    entrywise,
    first_index,
)
from tropical._algebra.operations import Arithmetic, Truth, unwrapped, zero_has_no_inverse
from tropical._algebra.rationals import as_exponent
from tropical._errors import TropicalError

T = TypeVar("T")


class ArrayArithmetic(Arithmetic[Array]):
    """Operations on whole arrays, with broadcasting. Matrix algorithms are written against these."""

    batch = True

    block: int | None = None
    """Entries per block, if whole arrays are fast: a formula's temporaries then stay in the cache."""

    blur: Array | None = None
    """If the operands were computed: the magnitude that cancelled in them, whose rounding they carry."""

    def carrying(self, blur: Array | None) -> Self:
        """This arithmetic, for operands with this blur."""
        if blur is self.blur:
            return self
        result = copy(self)
        result.blur = blur
        return result

    @abstractmethod
    def equal(self, x: Array, y: Array, /) -> Mask: ...

    @abstractmethod
    def at_most(self, x: Array, y: Array, /) -> Mask: ...

    @abstractmethod
    def power_each(self, x: Array, exponents: Array) -> Array: ...

    def below(self, x: Array, y: Array, /) -> Mask:
        return ~self.at_most(y, x)

    def precedes(self, x: Array, y: Array, /) -> Mask:
        return self.at_most(x, y)

    def is_zero(self, x: Array) -> Mask:
        return self.equal(x, self.zero)

    def has_no_inverse(self, x: Array) -> Mask:
        """The entries that are 𝟘 or ⊤."""
        return (
            self.is_zero(x)
            if self.top_element is None
            else self.is_zero(x) | self.equal(x, self.top_element)
        )

    def holds_top(self, x: Array) -> bool:
        return self.top_element is not None and bool(self.equal(x, self.top_element).any())

    def holds_zero(self, x: Array) -> bool:
        return bool(self.is_zero(x).any())

    def require_invertible(self, x: Array) -> None:
        if self.holds_zero(x):
            raise zero_has_no_inverse(self.semifield.name, first_index(self.is_zero(x)))

    def where(self, condition: Truth, x: Array, y: Array) -> Array:
        return np.where(condition, x, y)

    def shape(self, x: Array) -> tuple[int, ...]:
        return np.shape(x)

    def broadcast(self, x: Array, shape: tuple[int, ...]) -> Array:
        return np.broadcast_to(x, shape)

    def in_blocks(
        self, function: Callable[[Sequence[Array]], Sequence[Array]], operands: Sequence[Array]
    ) -> Sequence[Array]:
        shape = np.broadcast_shapes(*(np.shape(operand) for operand in operands))
        if self.block is None or math.prod(shape) <= 2 * self.block:
            return function(operands)
        step = max(1, self.block // math.prod(shape[1:]))
        varies = [np.ndim(operand) == len(shape) and len(operand) > 1 for operand in operands]
        results: list[Array] = []
        for start in range(0, shape[0], step):
            rows = slice(start, start + step)
            block = [x[rows] if v else x for x, v in zip(operands, varies, strict=True)]
            try:
                pieces = function(block)
            except TropicalError:
                break
            results = results or [allocated(shape, np.asarray(x).dtype) for x in pieces]
            for result, piece in zip(results, pieces, strict=True):
                result[rows] = piece
        else:
            return results
        # The refusal has to name an index in the whole batch, not in a block.
        return function(operands)

    def zeros(self, shape: tuple[int, ...]) -> Array:
        """An array full of 𝟘."""
        return np.broadcast_to(self.zero, shape).copy()

    def identity(self, size: int) -> Array:
        """𝟙 on the diagonal, 𝟘 elsewhere."""
        return self.where(np.eye(size, dtype=bool), self.one, self.zero)

    def total(self, x: Array, axis: int = 0) -> Array:
        layers = np.moveaxis(x, axis, 0)
        result = self.zeros(layers.shape[1:])
        # Halving takes few steps, however long the axis is.
        while len(layers) > 1:
            if len(layers) % 2:
                result = self.add(layers[-1, ...], result)
            layers = self.add(layers[0:-1:2], layers[1::2])
        return self.add(layers[0, ...], result) if len(layers) else result

    def totals(self, x: Array, starts: Indices) -> Array:
        """⊕ of each run of a vector. The runs begin at ``starts``, and none is empty."""
        runs, x = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(x))), x.copy()
        while len(x) > len(starts):
            (second,) = np.nonzero((np.arange(len(x)) - np.searchsorted(runs, runs)) % 2)
            x[second - 1] = self.add(x[second - 1], x[second])
            x, runs = np.delete(x, second), np.delete(runs, second)
        return x

    def product_of(self, x: Array) -> Array:
        """⊗ of the entries of a vector."""
        return reduce(self.mul, (x[index, ...] for index in range(len(x))), self.one)

    def greatest(self, x: Array) -> int:
        """The position of the first greatest entry of a vector."""
        return int(self.leaders(x, np.zeros(1, dtype=np.intp))[0])

    def leaders(self, x: Array, starts: Indices) -> Indices:
        """The position of the first greatest entry in each run. The runs begin at ``starts``."""
        runs = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(x)))
        alive = np.arange(len(x))
        while len(alive) > len(starts):
            places = np.arange(len(alive)) - np.searchsorted(runs[alive], runs[alive])
            (second,) = np.nonzero(places % 2)
            first_wins = self.at_most(x[alive[second]], x[alive[second - 1]])
            alive = np.delete(alive, np.where(first_wins, second, second - 1))
        return alive

    def magnitude(self, x: Array) -> Array:
        """x ⊕ x⁻¹, how far each entry is from 𝟙. 𝟘 and ⊤ are exact, and count as 𝟙."""
        x = self.where(self.has_no_inverse(x), self.one, x)
        return self.add(x, self.inv(x))

    def accumulate(self, target: Array, left: Array, right: Array) -> None:
        """target ← target ⊕ left ⊗ right, for matrices. The target overlaps neither factor."""
        for k in range(left.shape[1]):
            target[...] = self.add(target, self.mul(left[:, k, None], right[None, k, :]))

    def product(self, left: Array, right: Array) -> Array:
        """The matrix product."""
        result = self.zeros((left.shape[0], right.shape[1]))
        self.accumulate(result, left, right)
        return result

    def eliminate(self, square: Array, strict: bool) -> bool:
        """Replace a matrix by A⁺ in place, by Floyd–Warshall.

        When ``strict``, stop and return False at the first cycle above 𝟙.
        """
        for k in range(len(square)):
            if strict and not self.equal(self.add(square[k, k, ...], self.one), self.one):
                return False
            self.accumulate(square, square[:, k, None].copy(), square[None, k, :].copy())
        return True

    def for_long_products(self, x: Array) -> "tuple[ArrayArithmetic, Array]":
        """An isomorphic copy of x in which products of many entries cannot overflow."""
        return self, x


class EntrywiseArrays(ArrayArithmetic, Generic[T]):
    """The plain route: arrays of objects, each entry handled by an arithmetic for single values.

    ``gather`` makes the array that a user's value stands for.
    """

    def __init__(
        self, scalar: Arithmetic[T], gather: Callable[[object, str], Array] | None = None
    ) -> None:
        super().__init__(scalar.semifield, boxed(scalar.zero), boxed(scalar.one))
        self.scalar, self._gather = scalar, gather
        self.symbolic, self.rounds = scalar.symbolic, scalar.rounds
        self.reversed_order, self.traits = scalar.reversed_order, scalar.traits
        self.top_element = None if scalar.top_element is None else boxed(scalar.top_element)

    @property
    def is_linear(self) -> bool:
        return self.scalar.is_linear

    @property
    def kind(self) -> Hashable:
        return type(self), self.scalar.kind

    def gather(self, value: object, label: str) -> Array:
        if self._gather is None:
            return boxed(as_batch(self.scalar.semifield, value))
        return self._gather(value, label)

    def read(self, value: object, label: str, upper: bool) -> Array:
        entries = self.gather(value, label).astype(object, copy=False)
        result = np.empty(entries.shape, dtype=object)
        for index, entry in np.ndenumerate(entries):
            place = label + at_index(index) if index else label
            result[index] = self.scalar.accept(
                unwrapped(self.scalar.semifield, entry), place, upper
            )
        return result

    def write(self, value: Array) -> object:
        plain = entrywise(self.scalar.release, value)
        return plain if plain.ndim else plain.item()

    def is_top(self, value: object) -> bool:
        return self.gather(value, "A bound").ndim == 0 and self.scalar.is_top(value)

    def add(self, x: Array, y: Array, /) -> Array:
        return entrywise(self.scalar.add, x, y)

    def mul(self, x: Array, y: Array, /) -> Array:
        return entrywise(self.scalar.mul, x, y)

    def div(self, x: Array, y: Array, /) -> Array:
        self.require_invertible(y)
        return self.div_by_nonzero(x, y)

    def div_by_nonzero(self, x: Array, y: Array, /) -> Array:
        return entrywise(self.scalar.div, x, y)

    def pow(self, x: Array, r: Fraction, /) -> Array:
        if r < 0:
            self.require_invertible(x)
        return entrywise(self.scalar.pow, x, r)

    def power_each(self, x: Array, exponents: Array) -> Array:
        return entrywise(self.scalar.pow, x, entrywise(as_exponent, exponents))

    def equal(self, x: Array, y: Array, /) -> Mask:
        return entrywise(self.scalar.equal, x, y).astype(bool)

    def at_most(self, x: Array, y: Array, /) -> Mask:
        return entrywise(self.scalar.at_most, x, y).astype(bool)

    def precedes(self, x: Array, y: Array, /) -> Mask:
        return entrywise(self.scalar.precedes, x, y).astype(bool)

    def star(self, x: Array) -> Array | None:
        star = self.scalar.star(x.item())
        return None if star is None else boxed(star)

    def is_zero(self, x: Array) -> Mask:
        return entrywise(self.scalar.is_zero, x).astype(bool)

    def meet(self, x: Array, y: Array) -> Array:
        return entrywise(self.scalar.meet, x, y)

    def settled(self, x: Array) -> Array:
        return entrywise(self.scalar.settled, x) if self.symbolic else x

    def rounding(self, sizes: Sequence[Array]) -> Array:
        return entrywise(lambda *each: self.scalar.rounding(each), *sizes)

    def factor(self, amount: float) -> Array | None:
        factor = self.scalar.factor(amount)
        return None if factor is None else boxed(factor)

    def widest_tie(self, values: Sequence[object]) -> float:
        return self.scalar.widest_tie([self.gather(value, "A value") for value in values])
