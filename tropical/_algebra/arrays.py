"""A semifield's operations on whole arrays: the plain route, one entry at a time."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.arithmetic import Arithmetic, Truth
from tropical._algebra.rationals import as_exponent
from tropical._errors import TropicalError

Array: TypeAlias = NDArray[np.generic]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]


def boxed(value: object) -> Array:
    """An array as it is; anything else, tuples included, as a single entry."""
    if isinstance(value, np.ndarray):
        return value
    box = np.empty((), dtype=object)
    box[()] = value
    return box


def object_array(values: Sequence[object], shape: tuple[int, ...] | None = None) -> Array:
    """An array of the values themselves, which NumPy would unpack if they were sequences."""
    array = np.fromiter(values, dtype=object, count=len(values))
    return array if shape is None else array.reshape(shape)


def entrywise(function: Callable[..., object], *operands: object) -> Array:
    """Apply a function of single values, with broadcasting."""
    arrays = [boxed(operand) for operand in operands]
    result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays)), dtype=object)
    # Python code may set the floating-point flags, which NumPy would report as its own.
    with np.errstate(all="ignore"):
        np.frompyfunc(function, len(arrays), 1)(*arrays, out=result)
    return result


def at_index(index: tuple[int, ...]) -> str:
    """' at index …' for one entry of an array."""
    return f" at index {index[0] if len(index) == 1 else index}"


def first_index(mask: Truth) -> str:
    """' at index …' for the first true entry of a batch, and nothing for a single value."""
    if np.ndim(mask) == 0:
        return ""
    return at_index(tuple(int(i) for i in np.unravel_index(np.argmax(mask), np.shape(mask))))


def _first_masked(values: object) -> tuple[int, ...] | None:
    if isinstance(values, np.ma.MaskedArray):
        places = np.argwhere(np.ma.getmaskarray(values))
        return tuple(places[0].tolist()) if len(places) else None
    # Long lists hold numbers or tuples of numbers, which their types alone clear.
    if isinstance(values, list | tuple) and not set(map(type, values)) <= {int, float, tuple}:
        for index, row in enumerate(values):
            if (place := _first_masked(row)) is not None:
                return (index, *place)
    return None


def require_unmasked(values: object, label: str) -> None:
    """Refuse masked entries, also in the rows of a list, where NumPy would drop the mask."""
    if type(values) is not np.ndarray and (place := _first_masked(values)) is not None:
        raise TropicalError(
            f"{label} has a masked entry{at_index(place) if place else ''}. "
            "Fill or drop the masked entries first."
        )


def anywhere(mask: Truth) -> bool:
    """Whether a condition holds for a single value, or for some entry of a batch."""
    return bool(mask.any() if isinstance(mask, np.ndarray) else mask)


class ArrayArithmetic(Arithmetic[Array]):
    """Operations on arrays of the values of any arithmetic.

    Floats override these with ufuncs and kernels; this is the one place where they plug in.
    """

    def __init__(self, scalar: Arithmetic[object]) -> None:
        self.scalar = scalar
        self.semifield = self
        self.symbolic = scalar.symbolic
        self.name = scalar.name
        self.zero = boxed(scalar.zero)
        self.one = boxed(scalar.one)

    def add(self, x: Array, y: Array, /) -> Array:
        return entrywise(self.scalar.add, x, y)

    def mul(self, x: Array, y: Array, /) -> Array:
        return entrywise(self.scalar.mul, x, y)

    def inv(self, x: Array, /) -> Array:
        return entrywise(self.scalar.inv, x)

    def pow(self, x: Array, r: Fraction, /) -> Array:
        return entrywise(self.scalar.pow, x, r)

    def power_each(self, x: Array, exponents: Array) -> Array:
        """Each entry to its own power."""
        return entrywise(self.scalar.pow, x, entrywise(as_exponent, exponents))

    def div(self, x: Array, y: Array) -> Array:
        return entrywise(self.scalar.div, x, y)

    def equal(self, x: Array, y: Array) -> Mask:
        return entrywise(self.scalar.equal, x, y).astype(bool)

    def at_most(self, x: Array, y: Array) -> Mask:
        return entrywise(self.scalar.at_most, x, y).astype(bool)

    def below(self, x: Array, y: Array) -> Mask:
        return ~self.at_most(y, x)

    def is_zero(self, x: Array) -> Mask:
        return entrywise(self.scalar.is_zero, x).astype(bool)

    def where(self, condition: Truth, x: Array, y: Array) -> Array:
        return np.where(condition, boxed(x), boxed(y))

    def rounding(self, sizes: list[Array]) -> Array:
        return entrywise(lambda *each: self.scalar.rounding(list(each)), *sizes)

    def zeros(self, shape: tuple[int, ...]) -> Array:
        """An array full of 𝟘."""
        return np.broadcast_to(self.zero, shape).copy()

    def identity(self, size: int) -> Array:
        """𝟙 on the diagonal, 𝟘 elsewhere."""
        return self.where(np.eye(size, dtype=bool), self.one, self.zero)

    def total(self, x: Array, axis: int = 0) -> Array:
        """⊕ along an axis."""
        layers = np.moveaxis(x, axis, 0)
        result = self.zeros(layers.shape[1:])
        for index in range(len(layers)):
            result = self.add(result, layers[index, ...])
        return result

    def product_of(self, x: Array) -> Array:
        """⊗ of the entries of a vector."""
        return reduce(self.mul, (x[index, ...] for index in range(len(x))), self.one)

    def greatest(self, x: Array) -> int:
        """The position of the first greatest entry of a vector."""
        return int(self.leaders(x, np.zeros(1, dtype=np.intp))[0])

    def leaders(self, x: Array, starts: Indices) -> Indices:
        """The position of the first greatest entry in each run. The runs begin at ``starts``."""
        best = starts.copy()
        for run, (start, stop) in enumerate(pairwise([*starts.tolist(), len(x)])):
            for index in range(start + 1, stop):
                if not self.scalar.at_most(x[index], x[best[run]]):
                    best[run] = index
        return best

    def magnitude(self, x: Array) -> Array:
        """x ⊕ x⁻¹, how far each entry is from 𝟙. 𝟘 is exact, and counts as 𝟙."""
        x = self.where(self.is_zero(x), self.one, x)
        return self.add(x, self.inv(x))

    def cancellation(self, x: Array, y: Array) -> Array:
        """The greatest magnitude that a product of an entry of x and one of y can lose."""
        ends = []
        for array in (x, y):
            present = array[~self.is_zero(array)]
            ends.append([self.add(self.total(z), self.one) for z in (present, self.inv(present))])
        (x_above, x_below), (y_above, y_below) = ends
        return self.add(self.meet(x_above, y_below), self.meet(x_below, y_above))

    def factor(self, amount: float) -> Array | None:
        factor = self.scalar.factor(amount)
        return None if factor is None else boxed(factor)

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
            if strict and not self.at_most(square[k, k, ...], self.one):
                return False
            self.accumulate(square, square[:, k, None].copy(), square[None, k, :].copy())
        return True

    def for_long_products(self, x: Array) -> "tuple[ArrayArithmetic, Array]":
        """An isomorphic copy of x in which products of many entries cannot overflow."""
        return self, x

    def in_blocks(
        self, function: Callable[[list[Array]], list[Array]], operands: list[Array]
    ) -> list[Array]:
        """Evaluate an entrywise function of several arrays, by the fastest route."""
        return function(operands)


def on_objects(arithmetic: ArrayArithmetic) -> Arithmetic[object]:
    """The same arithmetic, typed for elements that do not know their kind."""
    return cast("Arithmetic[object]", arithmetic)
