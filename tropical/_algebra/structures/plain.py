"""The arithmetic of a user's own semiring: its members, and whatever more it offers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import TypeVar, cast

import numpy as np

from tropical._algebra.operations import Arithmetic, Truth, top_has_no_inverse, zero_has_no_inverse
from tropical._algebra.protocol import Semiring, as_declared
from tropical._algebra.rationals import rational_of
from tropical._algebra.structures import roots
from tropical._algebra.structures.settling import settled_star
from tropical._algebra.structures.traits import (
    incomparable,
    require_inverses,
    require_order,
    top_of,
    traits_of,
)
from tropical._algebra.ties import nearly_equal, rounding_error, widest_tie
from tropical._errors import TropicalError

T = TypeVar("T")


def offers(semiring: Semiring[T], *members: str) -> bool:
    """Whether all these optional members are methods."""
    return all(callable(getattr(semiring, member, None)) for member in members)


class PlainArithmetic(Arithmetic[T]):
    """Everything that follows from the members. Values are used as they come."""

    def __init__(self, semiring: Semiring[T], members: Semiring[T] | None = None) -> None:
        self._members = as_declared(members or semiring)
        super().__init__(semiring, self._members.zero, self._members.one)
        self.traits = traits = traits_of(semiring)
        self.top_element = top_of(semiring) if traits.top else None
        self._looks_linear = traits.linear and traits.residuates
        self._coerce: Callable[[object], T] | None = self._optional("coerce")
        self._tolerance: Callable[[T], T] | None = None
        if traits.residuates:
            self._tolerance = self._optional("tolerance")
        if self._tolerance is not None:
            self.rounds = self.approximate = True

    def _optional(self, member: str) -> Callable[[object], T] | None:
        method = getattr(self._members, member, None)
        return method if callable(method) else None

    def read(self, value: object, label: str, upper: bool) -> T:
        if self._coerce is not None:
            try:
                return self._coerce(value)
            except (ValueError, TypeError) as error:
                raise TropicalError(
                    f"{label} is {value!r}, which is outside {self.semifield.name}. {error}"
                ) from None
        if isinstance(self.one, Real) and (isinstance(value, str) or value != value):
            raise TropicalError(
                f"{label} is {value!r}, which is not a number. Replace it with one."
            )
        if isinstance(self.one, Real) and getattr(value, "free_symbols", None):
            raise TropicalError(
                f"{label} is the symbol {value}, but {self.semifield.name} computes on numbers. "
                "Use a built-in semifield, or abstract."
            )
        # NumPy's integers wrap round in silence.
        return cast("T", int(value) if isinstance(value, np.integer) else value)

    def is_top(self, value: object) -> bool:
        return self.top_element is not None and bool(value == self.top_element)

    def add(self, x: T, y: T, /) -> T:
        greater = self._members.add(x, y)
        if greater is not x and greater is not y and self._looks_linear:
            self._looks_linear = self._is_second(greater, x, y) is not None
        return greater

    def mul(self, x: T, y: T, /) -> T:
        return self._members.mul(x, y)

    def inv(self, x: T, /) -> T:
        if not self.traits.inverses:
            require_inverses(self.semifield, "Division")
        if self.is_zero(x):
            raise zero_has_no_inverse(self.semifield.name)
        if self.is_top(x):
            raise top_has_no_inverse(self.semifield.name)
        return self._members.inv(x)

    def div(self, x: T, y: T, /) -> T:
        return self.mul(x, self.inv(y))

    def pow(self, x: T, r: Fraction, /) -> T:
        if r == 0:
            return self.one
        if not self.traits.inverses and (r < 0 or r.denominator > 1):
            require_inverses(self.semifield, f"The power {r}")
        if r == 1 or self.is_zero(x) or self.is_top(x):
            return x if r > 0 else self.inv(x)
        if r == -1:
            return self.inv(x)
        if not self.traits.roots:
            base = x if r.denominator == 1 else self._whole_root(x, r.denominator)
            return roots.whole_power(self.mul, base if r > 0 else self.inv(base), abs(r.numerator))
        if r.denominator == 1 or self.traits.trusted:
            return self._members.pow(x, r)
        root = self._offered_root(x, r.denominator)
        return root if r.numerator == 1 else self._members.pow(x, r)

    def _whole_root(self, x: T, degree: int) -> T:
        """Without ``pow``, only a whole number that the degree divides suggests its root."""
        if self.equal(x, self.one):
            return x
        if not isinstance(x, int | float | Fraction) or self.one != 0:
            raise roots.missing_root(self.semifield, x, degree, "it lacks pow")
        guess = cast("T", type(x)(x // degree))
        if x % degree or not self.equal(roots.whole_power(self.mul, guess, degree), cast("T", x)):
            raise roots.missing_root(self.semifield, cast("T", x), degree, "it is no whole number")
        return guess

    def _offered_root(self, x: T, degree: int) -> T:
        try:
            root = self._members.pow(x, Fraction(1, degree))
        except (ValueError, ArithmeticError) as error:
            if isinstance(error, TropicalError):
                raise
            raise roots.missing_root(self.semifield, x, degree, f"pow raised {error!r}") from error
        if root is None:
            raise roots.missing_root(self.semifield, x, degree, "pow returned None")
        self.require_root(x, root, degree)
        return root

    def require_root(self, x: T, root: T, degree: int) -> None:
        """Refuse a root that does not multiply up to x."""
        if not roots.can_be_checked(root, degree):
            return
        power = roots.whole_power(self.mul, root, degree)
        if self.equal(power, x) or roots.is_rounded(power, x, degree):
            return
        if self._tolerance is not None and not self.is_zero(power):
            slack = roots.whole_power(self.mul, self.rounding([x, root]), degree)
            if self.precedes(x, self.mul(power, slack)) and self.precedes(
                power, self.mul(x, slack)
            ):
                return
        raise roots.false_root(self.semifield, x, root, degree)

    def _is_second(self, greater: T, x: T, y: T) -> bool | None:
        """Whether the sum is y, and not x. None if it is neither."""
        if self.equal(greater, y):
            return True
        return False if self.equal(greater, x) else None

    def _compared(self, x: T, y: T) -> bool | None:
        """x ≤ y, or None if neither is the greater."""
        if not self.traits.idempotent:
            require_order(self.semifield, self.traits, "A comparison")
        return self._is_second(self.add(x, y), x, y)

    def at_most(self, x: T, y: T, /) -> Truth:
        answer = self._compared(x, y)
        # Nothing that a mere semiring is used for takes "no" to mean y < x.
        if answer is None and self.traits.inverses:
            raise incomparable(self.semifield, x, y)
        return bool(answer)

    def precedes(self, x: T, y: T, /) -> Truth:
        return bool(self._compared(x, y))

    @property
    def is_linear(self) -> bool:
        return self._looks_linear

    def meet(self, x: T, y: T) -> T:
        answer = self._compared(x, y)
        if answer is not None:
            return x if answer else y
        if not self.traits.inverses:
            raise incomparable(self.semifield, x, y)
        return self.inv(self.add(self.inv(x), self.inv(y)))

    def star(self, x: T) -> T | None:
        if self.is_zero(x):
            return self.one
        if (offered := self._optional("star")) is None:
            return (
                self._star_beside_inverses(x) if self.traits.residuates else settled_star(self, x)
            )
        try:
            star = offered(x)
        except (ValueError, ArithmeticError):
            return None
        return None if isinstance(star, float) and star != star else star

    def _star_beside_inverses(self, x: T) -> T | None:
        """Sums with an inverse settle only at 𝟙. A few values may lack one, as balanced numbers do."""
        partial = self.add(self.one, x)
        return partial if self.equal(self.mul(partial, partial), partial) else self.top_element

    def rounding(self, sizes: Sequence[T]) -> T:
        if self._tolerance is None:
            return self.one
        finite = (size for size in sizes if not (self.is_zero(size) or self.is_top(size)))
        factors = map(self._tolerance, finite)
        # Whichever way round the order is, a tolerance widens.
        return reduce(self.mul, (self.add(x, self.inv(x)) for x in factors), self.one)


class PlainFractions(PlainArithmetic[T]):
    """As in a built-in semifield, one value that is no float makes all the others exact."""

    def read(self, value: object, label: str, upper: bool) -> T:
        number = super().read(value, label, upper)
        if isinstance(number, float) and not (self.is_zero(number) or self.is_top(number)):
            return super().read(rational_of(number), label, upper)
        return number


class UserFloats(PlainArithmetic[float]):
    """A semifield on floats that states no tolerance gets one that is computed in the semifield."""

    rounds = approximate = True

    def _is_second(self, greater: float, x: float, y: float) -> bool | None:
        answer = super()._is_second(greater, x, y)
        # An ⊕ that goes through exp and log returns its operand only up to rounding.
        if answer is None and any(nearly_equal(greater, operand) for operand in (x, y)):
            return abs(greater - y) <= abs(greater - x)
        return answer

    def rounding(self, sizes: Sequence[float]) -> float:
        # Where ⊗ adds, errors grow with the distance from 𝟙. Where it multiplies, 𝟙 itself blurs.
        distances = (self.add(size, self.inv(size)) for size in sizes if not self.is_top(size))
        distance, error = reduce(self.mul, distances, self.one), rounding_error(len(sizes))
        if self.traits.roots:
            growth = self._members.pow(distance, Fraction(rounding_error(1)))
        else:
            growth = rounding_error(distance) if self.one == 0 else self.one
        return self.mul(growth, self.add(self.one * (1 + error), self.one * (1 - error)))

    def factor(self, amount: float) -> float | None:
        return self.add(amount, -amount) if self.one == 0 else None

    def widest_tie(self, values: Sequence[object]) -> float:
        return widest_tie(np.atleast_1d(np.asarray(value, dtype=np.float64)) for value in values)
