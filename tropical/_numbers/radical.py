"""Exact products of rational powers of integers, such as 6^(1/2) · 5^(-1/3)."""

import decimal
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import total_ordering
from typing import TYPE_CHECKING, TypeAlias

from tropical._algebra.rationals import as_exponent
from tropical._algebra.ties import rounding_error
from tropical._display.values import Math, Typeset
from tropical._errors import TropicalError

if TYPE_CHECKING:
    import sympy

_Powers: TypeAlias = dict[int, Fraction]

# A rational power longer than this stays a formal power instead of being multiplied out.
_LONGEST_BITS = 1 << 16


def _coprime(powers: Iterable[tuple[int, Fraction]]) -> _Powers:
    """The same product over pairwise coprime bases.

    Such bases are multiplicatively independent, which settles equality without factorising.
    """
    result: _Powers = {}
    pending = list(powers)
    while pending:
        base, exponent = pending.pop()
        if base == 1 or not exponent:
            continue
        for other in result:
            common = math.gcd(base, other)
            if common > 1:
                other_exponent = result.pop(other)
                base, times = _divide_out(base, common)
                other, other_times = _divide_out(other, common)
                shared = exponent * times + other_exponent * other_times
                pending += [(common, shared), (base, exponent), (other, other_exponent)]
                break
        else:
            result[base] = exponent
    return result


def _divide_out(number: int, factor: int) -> tuple[int, int]:
    times = 0
    while number % factor == 0:
        number //= factor
        times += 1
    return number, times


def _integer_root(number: int, degree: int) -> int | None:
    if degree > number.bit_length():
        return None
    root = 1 << -(-number.bit_length() // degree)
    while (better := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == number else None


def _simplest(powers: _Powers) -> "Fraction | Radical":
    """The product as a Fraction if it is one."""
    if sum(abs(e) * base.bit_length() for base, e in powers.items()) > _LONGEST_BITS:
        return Radical._of(powers)
    result = Fraction(1)
    for base, exponent in powers.items():
        root = base if exponent.denominator == 1 else _integer_root(base, exponent.denominator)
        if root is None:
            return Radical._of(powers)
        result *= Fraction(root) ** exponent.numerator
    return result


def _powers_of(value: "Fraction | int | Radical", exponent: Fraction) -> list[tuple[int, Fraction]]:
    if isinstance(value, Radical):
        return [(base, power * exponent) for base, power in value._powers.items()]
    return [(value.numerator, exponent), (value.denominator, -exponent)]


def exact_power(value: "Fraction | Radical", exponent: Fraction) -> "Fraction | Radical":
    """A rational power of a positive exact number."""
    return _simplest({base: e for base, e in _powers_of(value, exponent) if base > 1 and e})


def _precise_logarithm(powers: _Powers, digits: int) -> decimal.Decimal:
    with decimal.localcontext(decimal.Context(prec=digits)):
        parts = (decimal.Decimal(b).ln() * e.numerator / e.denominator for b, e in powers.items())
        return sum(parts, decimal.Decimal(0))


def binary_logarithms(values: "Sequence[Fraction | Radical]") -> list[Fraction]:
    """Rational logarithms, good to 60 digits, that keep every equation between products exactly."""
    factors = [_powers_of(value, Fraction(1)) for value in values]
    basis = _coprime((base, Fraction(1)) for powers in factors for base, _ in powers)
    two, *others = (Fraction(_precise_logarithm({b: Fraction(1)}, 60)) for b in (2, *basis))
    logarithms = {
        base: Fraction(base.bit_length() - 1) if base.bit_count() == 1 else logarithm / two
        for base, logarithm in zip(basis, others, strict=True)
    }
    return [
        sum(
            (e * _divide_out(base, b)[1] * logarithms[b] for base, e in powers for b in basis),
            Fraction(0),
        )
        for powers in factors
    ]


def _sign_of_logarithm(powers: list[tuple[int, Fraction]]) -> int:
    parts = [math.log(base) * exponent for base, exponent in powers]
    estimate, size = math.fsum(parts), math.fsum(map(abs, parts))
    if abs(estimate) > rounding_error(size):
        return 1 if estimate > 0 else -1
    independent = _coprime(powers)
    digits = 50
    # With a base left the logarithm is not zero, so enough digits show its sign.
    while independent:
        precise = _precise_logarithm(independent, digits)
        if precise and precise.adjusted() > math.log10(size + 1) + 5 - digits:
            return 1 if precise > 0 else -1
        digits *= 2
    return 0


@total_ordering
class Radical(Typeset):
    """An irrational root, held and compared exactly. The times semifields return it.

    It multiplies, divides and takes rational powers exactly; ``float`` rounds it.

    >>> root = max_times.pow(Fraction(8), Fraction(1, 2))
    >>> print(root, root * root, root < 3)
    8^(1/2) 8 True
    """

    __slots__ = ("_powers",)
    _powers: _Powers

    def __init__(self) -> None:
        raise TropicalError("Make a Radical as a power: max_times(Fraction(2)) ** Fraction(1, 2).")

    @classmethod
    def _of(cls, powers: _Powers) -> "Radical":
        radical = cls.__new__(cls)
        radical._powers = powers
        return radical

    def _combine(self, own: int, other: object, theirs: int) -> "Fraction | Radical | float":
        if isinstance(other, float):
            return float(float(self) ** own * other**theirs)
        if not isinstance(other, Fraction | int | Radical):
            return NotImplemented  # type: ignore[no-any-return]
        if not isinstance(other, Radical) and other <= 0:
            return Fraction(other) ** theirs * (float(self) ** own if other else 1)
        powers = _powers_of(self, Fraction(own)) + _powers_of(other, Fraction(theirs))
        return _simplest(_coprime(powers))

    def __mul__(self, other: "Fraction | Radical | float") -> "Fraction | Radical | float":
        return self._combine(1, other, 1)

    __rmul__ = __mul__

    def __truediv__(self, other: "Fraction | Radical | float") -> "Fraction | Radical | float":
        return self._combine(1, other, -1)

    def __rtruediv__(self, other: Fraction | float) -> "Fraction | Radical | float":
        return self._combine(-1, other, 1)

    def __pow__(self, exponent: Fraction | float) -> "Fraction | Radical":
        return exact_power(self, as_exponent(exponent))

    def _compare(self, other: "Fraction | Radical | float") -> int:
        if not isinstance(other, Radical):
            if not other > 0:
                return 1
            if other == math.inf:
                return -1
            other = Fraction(other)
        return _sign_of_logarithm(_powers_of(self, Fraction(1)) + _powers_of(other, Fraction(-1)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fraction | Radical | int | float):
            return NotImplemented
        return self._compare(other) == 0

    def __lt__(self, other: "Fraction | Radical | float") -> bool:
        if not isinstance(other, Fraction | Radical | int | float):
            return NotImplemented
        return self._compare(other) < 0

    def __hash__(self) -> int:
        # Equal radicals may have different bases, but they have one logarithm.
        return hash(float(_precise_logarithm(self._powers, 80)))

    def _logarithm(self) -> float:
        return math.fsum(math.log(base) * exponent for base, exponent in self._powers.items())

    def __float__(self) -> float:
        context = decimal.Context(prec=40, traps=[])
        return float(context.exp(_precise_logarithm(self._powers, 40)))

    def _roots(self) -> list[tuple[Fraction, Fraction]]:
        """Bases and exponents for display: one root of one fraction where that is short."""
        degree = math.lcm(*(exponent.denominator for exponent in self._powers.values()))
        if sum(abs(e) * degree * b.bit_length() for b, e in self._powers.items()) > 200:
            return [(Fraction(base), exponent) for base, exponent in sorted(self._powers.items())]
        inside = math.prod(Fraction(b) ** int(e * degree) for b, e in self._powers.items())
        for divisor in range(degree - 1, 1, -1):
            if degree % divisor == 0:
                root = exact_power(Fraction(inside), Fraction(1, divisor))
                if isinstance(root, Fraction):
                    return [(root, Fraction(divisor, degree))]
        return [(Fraction(inside), Fraction(1, degree))]

    def _as_math(self) -> Math:
        roots = [(f"({b})" if b.denominator > 1 else str(b), e) for b, e in self._roots()]
        return Math(
            "*".join(f"{base}^({exponent})" for base, exponent in roots),
            r" \cdot ".join(f"{base}^{{{exponent}}}" for base, exponent in roots),
        )

    def _sympy_(self) -> "sympy.Expr":
        import sympy

        return sympy.Mul(*(sympy.Rational(b) ** sympy.Rational(e) for b, e in self._roots()))
