"""The arithmetic of a user's own semiring: its members, and whatever more it offers."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic, EntrywiseArrays
from tropical._algebra.arrays import Array, Mask, as_batch, boxed, first_index
from tropical._algebra.operations import Arithmetic, Truth, zero_has_no_inverse
from tropical._algebra.protocol import Semifield, Semiring, is_semifield, require_semifield
from tropical._algebra.rationals import as_exponent
from tropical._algebra.ties import nearly_equal, rounding_error, widest_tie
from tropical._errors import TropicalError

T = TypeVar("T")

_BLOCK = 16384


def _offers(semiring: Semiring[T], *members: str) -> bool:
    return all(callable(getattr(semiring, member, None)) for member in members)


def unused_members(semiring: Semiring[T]) -> list[str]:
    """The optional members that are no methods, or that the other array operations need."""
    arrays = _array_members(semiring)
    wanted = [name for name in ("tolerance", "text", "latex") if hasattr(semiring, name)]
    if any(hasattr(semiring, name) for name in arrays):
        wanted += arrays
    return [name for name in wanted if not _offers(semiring, name)]


def _array_members(semiring: Semiring[T]) -> list[str]:
    members = ["add_arrays", "mul_arrays"]
    return [*members, "inv_arrays", "pow_arrays"] if is_semifield(semiring) else members


def _whole_power(multiply: Callable[[T, T], T], x: T, exponent: int) -> T:
    if exponent == 1:
        return x
    half = _whole_power(multiply, x, exponent // 2)
    square = multiply(half, half)
    return multiply(square, x) if exponent % 2 else square


def _not_linear(semiring: Semiring[T], x: object, y: object, greater: object) -> TropicalError:
    return TropicalError(
        f"In {semiring.name}, {x!r} ⊕ {y!r} is {greater!r}, which is neither of the two, so they "
        "cannot be compared. The order must be linear: test the semifield with check_laws."
    )


class PlainArithmetic(Arithmetic[T]):
    """Everything that follows from the members. Values are used as they come."""

    def __init__(self, semiring: Semiring[T], members: Semiring[T] | None = None) -> None:
        self._members = members or semiring
        super().__init__(semiring, self._members.zero, self._members.one)
        self._field = self._members if is_semifield(self._members) else None
        self._tolerance: Callable[[T], T] | None = None
        if _offers(semiring, "tolerance") and self._field is not None:
            self._tolerance = getattr(semiring, "tolerance")  # noqa: B009  (an optional member)
            self.rounds = self.approximate = True

    def _semifield(self, purpose: str) -> Semifield[T]:
        return self._field or require_semifield(self._members, purpose)

    def read(self, value: object, label: str, upper: bool) -> T:
        if isinstance(self.one, Real) and (isinstance(value, str) or value != value):
            raise TropicalError(
                f"{label} is {value!r}, which is not a number. Replace it with one."
            )
        if isinstance(self.one, Real) and getattr(value, "free_symbols", None):
            raise TropicalError(
                f"{label} is the symbol {value}, but {self.semifield.name} computes on numbers. "
                "Use a built-in semifield, or abstract."
            )
        return cast("T", value)

    def add(self, x: T, y: T, /) -> T:
        return self._members.add(x, y)

    def mul(self, x: T, y: T, /) -> T:
        return self._members.mul(x, y)

    def inv(self, x: T, /) -> T:
        field = self._semifield("Division")
        if self.is_zero(x):
            raise zero_has_no_inverse(field.name)
        return field.inv(x)

    def div(self, x: T, y: T, /) -> T:
        return self.mul(x, self.inv(y))

    def pow(self, x: T, r: Fraction, /) -> T:
        if r == 0:
            return self.one
        if self._field is None and r > 0 and r.denominator == 1:
            return _whole_power(self.mul, x, r.numerator)
        field = self._semifield(f"The power {r}")
        if r == -1 or (r < 0 and self.is_zero(x)):
            return self.inv(x)
        return x if r == 1 or self.is_zero(x) else field.pow(x, r)

    def at_most(self, x: T, y: T, /) -> Truth:
        greater = self.add(x, y)
        if self.equal(greater, y):
            return True
        # A semiring's order may be partial, as nothing that it is used for has to choose.
        if self.equal(greater, x) or self._field is None:
            return False
        return self._nearer_to_second(x, y, greater)

    def _nearer_to_second(self, x: T, y: T, greater: T) -> bool:
        raise _not_linear(self.semifield, x, y, greater)

    def rounding(self, sizes: Sequence[T]) -> T:
        if self._tolerance is None:
            return self.one
        factors = map(self._tolerance, (size for size in sizes if not self.is_zero(size)))
        # Whichever way round the order is, a tolerance widens.
        return reduce(self.mul, (self.add(x, self.inv(x)) for x in factors), self.one)


class UserFloats(PlainArithmetic[float]):
    """A semifield on floats that states no tolerance gets one that is computed in the semifield."""

    rounds = approximate = True

    def _nearer_to_second(self, x: float, y: float, greater: float) -> bool:
        # An ⊕ that goes through exp and log returns its operand only up to rounding.
        if any(nearly_equal(greater, operand) for operand in (x, y)):
            return abs(greater - y) <= abs(greater - x)
        return super()._nearer_to_second(x, y, greater)

    def rounding(self, sizes: Sequence[float]) -> float:
        # Where ⊗ adds, errors grow with the distance from 𝟙. Where it multiplies, 𝟙 itself blurs.
        distances = (self.add(size, self.inv(size)) for size in sizes)
        growth = self.pow(reduce(self.mul, distances, self.one), Fraction(rounding_error(1)))
        error = rounding_error(len(sizes))
        return self.mul(growth, self.add(self.one * (1 + error), self.one * (1 - error)))

    def factor(self, amount: float) -> float | None:
        return self.add(amount, -amount) if self.one == 0 else None

    def widest_tie(self, values: Sequence[object]) -> float:
        return widest_tie(np.atleast_1d(np.asarray(value, dtype=np.float64)) for value in values)


class OfferedArrays(ArrayArithmetic, Generic[T]):
    """Arrays of the semiring's own ``dtype``, on which its own array operations work."""

    block = _BLOCK

    def __init__(self, scalar: PlainArithmetic[T]) -> None:
        self._scalar, self._entrywise = scalar, EntrywiseArrays(scalar)
        self._dtype = np.dtype(getattr(scalar.semifield, "dtype", np.float64))
        zero, one = (np.array(end, self._dtype) for end in (scalar.zero, scalar.one))
        super().__init__(scalar.semifield, zero, one)
        self.rounds = scalar.rounds

    @property
    def kind(self) -> Hashable:
        return type(self), self._scalar.kind

    def _call(self, member: str, *operands: Array | Fraction) -> Array:
        return np.asarray(getattr(self._scalar.semifield, member)(*operands), self._dtype)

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
        array = boxed(as_batch(self._scalar.semifield, value))
        if not self.holds(array):
            self._entrywise.read(array, label, upper)
            raise TropicalError(f"{label} does not fit the dtype {self._dtype}. Convert it first.")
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
        require_semifield(self.semifield, "Division")
        self.require_invertible(y)
        return self.div_by_nonzero(x, y)

    def div_by_nonzero(self, x: Array, y: Array, /) -> Array:
        return self.mul(x, self._call("inv_arrays", y))

    def pow(self, x: Array, r: Fraction, /) -> Array:
        if r == 0:
            return np.full(np.shape(x), self.one)
        if not is_semifield(self.semifield) and r > 0 and r.denominator == 1:
            return _whole_power(self.mul, x, r.numerator)
        require_semifield(self.semifield, f"The power {r}")
        if r < 0:
            self.require_invertible(x)
        if not (zero := self.is_zero(x)).any():
            return self._call("pow_arrays", x, r)
        return np.where(zero, x, self._call("pow_arrays", np.where(zero, self.one, x), r))

    def power_each(self, x: Array, exponents: Array) -> Array:
        x, exponents = np.broadcast_arrays(x, exponents)
        result = np.empty_like(x)
        for exponent in set(exponents.ravel().tolist()):
            chosen = exponents == exponent
            result[chosen] = self.pow(x[chosen], as_exponent(exponent))
        return result

    def equal(self, x: Array, y: Array, /) -> Mask:
        return np.asarray(x == y)

    def at_most(self, x: Array, y: Array, /) -> Mask:
        greater = self.add(x, y)
        holds = self.equal(greater, y)
        if (holds | (greater == x)).all():
            return holds
        return self._entrywise.at_most(x.astype(object), y.astype(object))

    def rounding(self, sizes: Sequence[Array]) -> Array:
        if not isinstance(self._scalar, UserFloats):
            return self._entrywise.rounding([size.astype(object) for size in sizes]).astype(
                self._dtype
            )
        growth = self.pow(reduce(self.mul, map(self.magnitude, sizes)), Fraction(rounding_error(1)))
        return self.mul(growth, np.array(self._scalar.rounding([self._scalar.one] * len(sizes))))

    def factor(self, amount: float) -> Array | None:
        factor = self._scalar.factor(amount)
        return None if factor is None else np.array(factor, self._dtype)

    def widest_tie(self, values: Sequence[object]) -> float:
        return self._entrywise.widest_tie(values)


def _computes_in_floats(semiring: Semiring[T], values: list[object]) -> bool:
    """Whether 𝟙 is a number, and floats are in play with no fraction among them."""
    if not isinstance(semiring.one, Real) or not is_semifield(semiring):
        return False
    floats = isinstance(semiring.one, float)
    for array in map(boxed, values):
        if array.dtype != object:
            floats |= array.dtype.kind == "f"
        elif any(isinstance(x, Fraction) for x in array.flat):
            return False
        else:
            floats |= any(isinstance(x, float) and x != semiring.zero for x in array.flat)
    return floats


def on_arrays(scalar: PlainArithmetic[T], values: list[object]) -> ArrayArithmetic:
    """The semiring's own array operations if it offers them and the values fit, else the plain route."""
    if _offers(scalar.semifield, *_array_members(scalar.semifield)):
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
    if not _offers(semiring, "tolerance") and _computes_in_floats(semiring, values):
        floats = UserFloats(cast("Semiring[float]", semiring))
        return on_arrays(floats, values) if batch else floats
    scalar = PlainArithmetic(semiring)
    return on_arrays(scalar, values) if batch else scalar
