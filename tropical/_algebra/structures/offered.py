"""A user's own array operations, and the choice between them and the plain route."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce
from numbers import Rational, Real
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic, EntrywiseArrays
from tropical._algebra.arrays import Array, Mask, as_batch, boxed, first_index
from tropical._algebra.operations import Arithmetic, top_has_no_inverse
from tropical._algebra.protocol import Semiring, is_semifield
from tropical._algebra.rationals import as_exponent
from tropical._algebra.structures.plain import PlainArithmetic, PlainFractions, UserFloats, offers
from tropical._algebra.structures.roots import HIGHEST_CHECKED, whole_power
from tropical._algebra.structures.traits import top_of, traits_of
from tropical._algebra.ties import relative_rounding, rounding_error
from tropical._errors import TropicalError

T = TypeVar("T")

_BLOCK = 16384


def unused_members(semiring: Semiring[T]) -> list[str]:
    """The optional members that are no methods, or that the other array operations need."""
    arrays = _array_members(semiring)
    wanted = [
        name for name in ("tolerance", "text", "latex", "star", "coerce") if hasattr(semiring, name)
    ]
    if any(hasattr(semiring, name) for name in arrays):
        wanted += arrays
    return [name for name in wanted if not offers(semiring, name)]


def _array_members(semiring: Semiring[T]) -> list[str]:
    members = ["add_arrays", "mul_arrays"]
    return [*members, "inv_arrays", "pow_arrays"] if is_semifield(semiring) else members


class OfferedArrays(ArrayArithmetic, Generic[T]):
    """Arrays of the semiring's own ``dtype``, on which its own array operations work."""

    block = _BLOCK

    def __init__(self, scalar: PlainArithmetic[T]) -> None:
        self.scalar, self._entrywise = scalar, EntrywiseArrays(scalar)
        self._dtype = np.dtype(getattr(scalar.semifield, "dtype", np.float64))
        zero, one = (np.array(end, self._dtype) for end in (scalar.zero, scalar.one))
        super().__init__(scalar.semifield, zero, one)
        self.rounds, self.traits = scalar.rounds, scalar.traits
        self.top_element = (
            None if scalar.top_element is None else np.array(scalar.top_element, self._dtype)
        )

    @property
    def kind(self) -> Hashable:
        return type(self), self.scalar.kind

    def _call(self, member: str, *operands: Array | Fraction) -> Array:
        return np.asarray(getattr(self.scalar.semifield, member)(*operands), self._dtype)

    def _each(self, operation: Callable[[Array, Array], Array], x: Array, y: Array) -> Array:
        """An operation of the plain route."""
        return operation(x.astype(object), y.astype(object)).astype(self._dtype)

    def holds(self, value: object) -> bool:
        """Whether the value fits the ``dtype`` with nothing lost."""
        array = boxed(value)
        if array.dtype == self._dtype:
            return True
        if array.dtype == object and not set(map(type, array.flat)) <= {bool, int, float}:
            return False
        try:
            with np.errstate(all="ignore"):
                there_and_back = array.astype(self._dtype).astype(array.dtype)
        except (OverflowError, TypeError, ValueError):
            return False
        return array.dtype.kind in "Obiuf" and bool((there_and_back == array).all())

    def read(self, value: object, label: str, upper: bool) -> Array:
        array = boxed(as_batch(self.scalar.semifield, value))
        if not self.holds(array):
            self._entrywise.read(array, label, upper)
            raise TropicalError(f"{label} does not fit the dtype {self._dtype}. Convert it first.")
        if offers(self.semifield, "coerce"):
            array = self._entrywise.read(array, label, upper)
        array = array.astype(self._dtype)
        if (missing := array != array).any():
            raise TropicalError(f"{label}{first_index(missing)} is NaN. Replace it with a number.")
        return array

    def write(self, value: Array) -> object:
        return value if value.ndim else value.item()

    def add(self, x: Array, y: Array, /) -> Array:
        return self._call("add_arrays", x, y)

    def mul(self, x: Array, y: Array, /) -> Array:
        return self._call("mul_arrays", x, y)

    def div(self, x: Array, y: Array, /) -> Array:
        if self.traits.roots:
            self.require_invertible(y)
        return self.div_by_nonzero(x, y)

    def div_by_nonzero(self, x: Array, y: Array, /) -> Array:
        if not self.traits.roots:
            return self._each(self._entrywise.div, x, y)
        if self.holds_top(y):
            raise top_has_no_inverse(self.semifield.name)
        return self.mul(x, self._call("inv_arrays", y))

    def pow(self, x: Array, r: Fraction, /) -> Array:
        if r == 0:
            return np.full(np.shape(x), self.one)
        if not self.traits.roots:
            if r > 0 and r.denominator == 1:
                return whole_power(self.mul, x, r.numerator)
            return self._entrywise.pow(x.astype(object), r).astype(self._dtype)
        if not (fixed := self.has_no_inverse(x)).any():
            return self._power(x, r)
        if r < 0:
            self.inv(x)
        return np.where(fixed, x, self._power(np.where(fixed, self.one, x), r))

    def _power(self, x: Array, r: Fraction) -> Array:
        """The root that it is a power of is multiplied up again, as a check."""
        power, degree = self._call("pow_arrays", x, r), r.denominator
        if degree == 1 or (degree > HIGHEST_CHECKED and self._dtype.kind == "f"):
            return power
        root = power if r.numerator == 1 else self._call("pow_arrays", x, Fraction(1, degree))
        again = whole_power(self.mul, root, degree)
        suspect = again != x
        if self._dtype.kind == "f" and suspect.any():
            error = degree * relative_rounding(x)
            suspect = ~(np.abs(np.subtract(again, x)) <= error * (np.abs(x) + 1))
        for value, its_root in zip(x[suspect].tolist(), root[suspect].tolist(), strict=True):
            self.scalar.require_root(value, its_root, degree)
        return power

    def power_each(self, x: Array, exponents: Array) -> Array:
        x, exponents = np.broadcast_arrays(x, exponents)
        result = np.empty_like(x)
        for exponent in set(exponents.ravel().tolist()):
            chosen = exponents == exponent
            result[chosen] = self.pow(x[chosen], as_exponent(exponent))
        return result

    def equal(self, x: Array, y: Array, /) -> Mask:
        return np.asarray(x == y)

    def _ordered(self, x: Array, y: Array) -> Mask | None:
        """x ≤ y, or None if some sum is neither of its terms."""
        greater = self.add(x, y)
        holds = self.equal(greater, y)
        return holds if self.traits.idempotent and (holds | (greater == x)).all() else None

    def at_most(self, x: Array, y: Array, /) -> Mask:
        if (holds := self._ordered(x, y)) is not None:
            return holds
        return self._entrywise.at_most(x.astype(object), y.astype(object))

    def precedes(self, x: Array, y: Array, /) -> Mask:
        if (holds := self._ordered(x, y)) is not None:
            return holds
        return self._entrywise.precedes(x.astype(object), y.astype(object))

    def meet(self, x: Array, y: Array) -> Array:
        if (holds := self._ordered(x, y)) is not None:
            return np.where(holds, x, y)
        return self._each(self._entrywise.meet, x, y)

    def star(self, x: Array) -> Array | None:
        star = self.scalar.star(x.item())
        return None if star is None else np.array(star, self._dtype)

    def rounding(self, sizes: Sequence[Array]) -> Array:
        if not (isinstance(self.scalar, UserFloats) and self.traits.roots):
            return self._entrywise.rounding([size.astype(object) for size in sizes]).astype(
                self._dtype
            )
        growth = self.pow(reduce(self.mul, map(self.magnitude, sizes)), Fraction(rounding_error(1)))
        return self.mul(growth, np.array(self.scalar.rounding([self.scalar.one] * len(sizes))))

    def factor(self, amount: float) -> Array | None:
        factor = self.scalar.factor(amount)
        return None if factor is None else np.array(factor, self._dtype)

    def widest_tie(self, values: Sequence[object]) -> float:
        return self._entrywise.widest_tie(values)


def _makes_exact(coerce: Callable[[float], object], value: float) -> bool:
    try:
        return isinstance(coerce(value), Rational)
    except (TypeError, ValueError):
        return False


def _computes_in_floats(semiring: Semiring[T], values: list[object]) -> bool:
    """Whether 𝟙 is a number, and floats are in play with no fraction among them."""
    if not isinstance(semiring.one, Real) or not traits_of(semiring).residuates:
        return False
    floats = isinstance(semiring.one, float)
    coerce = getattr(semiring, "coerce", None)
    if not floats and callable(coerce) and _makes_exact(coerce, float(semiring.one)):
        return False
    ends = semiring.zero, top_of(semiring)
    for array in map(boxed, values):
        if array.dtype != object:
            floats |= array.dtype.kind == "f"
        elif any(isinstance(x, Fraction) for x in array.flat):
            return False
        else:
            floats |= any(isinstance(x, float) and x not in ends for x in array.flat)
    return floats


def on_arrays(scalar: PlainArithmetic[T], values: list[object]) -> ArrayArithmetic:
    """The semiring's own array operations if it offers them and the values fit, else the plain route."""
    if offers(scalar.semifield, *_array_members(scalar.semifield)):
        own = OfferedArrays(scalar)
        if all(map(own.holds, values)):
            return own
    return EntrywiseArrays(scalar)


def plain_arithmetic(
    semiring: Semiring[T], values: list[object], batch: bool
) -> Arithmetic[T] | UserFloats | ArrayArithmetic:
    """The arithmetic of a user's semiring that suits these values."""
    values = [as_batch(semiring, value) for value in values]
    batch = batch or any(isinstance(value, np.ndarray) for value in values)
    if hasattr(semiring, "_builtin_base"):
        exact = PlainFractions(semiring)
        if not all(map(OfferedArrays(exact).holds, values)):
            return EntrywiseArrays(exact) if batch else exact
    if not offers(semiring, "tolerance") and _computes_in_floats(semiring, values):
        floats = UserFloats(cast("Semiring[float]", semiring))
        return on_arrays(floats, values) if batch else floats
    scalar = PlainArithmetic(semiring)
    return on_arrays(scalar, values) if batch else scalar
