"""The terms of a polynomial as they are stored and printed."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress, islice
from numbers import Real
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.choice import Needs, arithmetic_for, automatic
from tropical._algebra.operations import unwrapped
from tropical._algebra.protocol import Semifield, Semiring
from tropical._algebra.rationals import as_exponent
from tropical._algebra.structures.traits import require_inverses, require_roots, traits_of
from tropical._algebra.ties import sample_of
from tropical._display.values import Math, concatenated, show_value
from tropical._errors import TropicalError
from tropical._numbers.kinds import Kind, as_array, kind_of
from tropical._numbers.real import RealSemifield
from tropical._symbolic.formula import Atom, Formula, Product, Sum, Symbol
from tropical._symbolic.printing import OPLUS, Printer

T = TypeVar("T")

Exponents: TypeAlias = tuple[int | Fraction, ...]

_MANY_TERMS = 64


def whole_if_so(number: Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


def _exact(exponent: object) -> int | Fraction:
    if type(exponent) is int:
        return exponent
    return whole_if_so(as_exponent(exponent))


def require_exponent(semiring: Semiring[T], exponent: int | Fraction) -> None:
    """Refuse a power that the structure does not have."""
    if exponent.denominator > 1:
        require_roots(semiring, f"The power {exponent}")
    elif exponent < 0:
        require_inverses(semiring, f"The power {exponent}")


class TermList(Generic[T]):
    """Checked terms. Exponents become fractions on demand, as a solver reads only a few of many."""

    def __init__(self, semifield: Semifield[T], terms: object, width: int | None) -> None:
        if not isinstance(terms, Mapping):
            raise TropicalError(
                f"The terms are a {type(terms).__name__}. Give a dict from exponents to "
                "coefficients, such as {(-1, -1): 17, (1, -1): 4}."
            )
        self.keys: list[tuple[object, ...]] = list(terms)
        if set(map(type, terms)) != {tuple}:
            self.keys = [key if isinstance(key, tuple) else (key,) for key in terms]
        self.width = width or (len(self.keys[0]) if self.keys else 1)
        if set(map(len, self.keys)) - {self.width} or not self.width:
            odd = next(key for key in self.keys if len(key) != self.width or not key)
            raise TropicalError(
                f"The exponents {odd} do not fit {self.width or 'one or more'} variables. "
                "Give every term one exponent for each variable."
            )
        self._check_values(semifield, list(terms.values()))
        kinds = set(map(type, chain.from_iterable(self.keys)))
        if not all(issubclass(kind, Real) for kind in kinds) or self.exponent_table is None:
            self.keys = [self.term(index)[0] for index in range(len(self))]
        if not traits_of(semifield).roots:
            for exponent in chain.from_iterable(self.keys):
                require_exponent(semifield, _exact(exponent))

    def _check_values(self, semifield: Semifield[T], given: list[object]) -> None:
        many = isinstance(semifield, RealSemifield) and len(given) > _MANY_TERMS
        array = as_array(given, "The coefficients") if many else np.empty(0, dtype=object)
        if array.ndim == 1 and array.dtype != object and kind_of(array) == Kind.FLOAT:
            arithmetic = arithmetic_for(semifield, [array], Needs())
            batch = arithmetic.accept(array, "The coefficient")
            nonzero = ~np.asarray(arithmetic.is_zero(batch))
            self.numbers = floats = np.asarray(batch, dtype=np.float64)[nonzero]
            self.values: list[T] = floats.tolist()
        else:
            arithmetic = arithmetic_for(semifield, given, Needs())
            held = [
                arithmetic.accept(unwrapped(semifield, value), f"The coefficient of {key}")
                for key, value in zip(self.keys, given, strict=True)
            ]
            nonzero = np.array([not np.all(arithmetic.is_zero(x)) for x in held], dtype=bool)
            self.values = list(map(arithmetic.release, compress(held, nonzero)))
        if not nonzero.all():
            self.keys = list(compress(self.keys, nonzero))

    @classmethod
    def of_valid(cls, terms: Mapping[Exponents, T], width: int) -> "TermList[T]":
        """The result of arithmetic on polynomials, which needs no checks."""
        result = cls.__new__(cls)
        result.keys, result.values, result.width = list(terms), list(terms.values()), width
        return result

    def __len__(self) -> int:
        return len(self.values)

    def term(self, index: int) -> tuple[Exponents, T]:
        """One term's exact exponents and coefficient."""
        return tuple(map(_exact, self.keys[index])), self.values[index]

    @cached_property
    def numbers(self) -> Floats | None:
        """The coefficients as an array, if they are many floats."""
        floats = len(self) > _MANY_TERMS and set(map(type, self.values)) == {float}
        return np.array(self.values) if floats else None

    @property
    def kinds(self) -> Sequence[object]:
        """Coefficients that lead to the same workspace as all of them do."""
        if self.numbers is None or not len(self):
            return self.values
        return [float(self.numbers.min()), float(self.numbers.max()), *sample_of(self.numbers)]

    @cached_property
    def exponent_table(self) -> Floats | None:
        """The exponents as floats, a row for each variable, if all are of moderate size."""
        try:
            flat = np.fromiter(chain.from_iterable(self.keys), float, len(self) * self.width)
        except OverflowError:
            return None
        return flat.reshape(-1, self.width).T.copy() if (abs(flat) < 1e100).all() else None


def used_axes(terms: Mapping[Exponents, T]) -> list[int]:
    """The places of the variables that occur, or else the first."""
    return sorted({k for key in terms for k, exponent in enumerate(key) if exponent}) or [0]


def in_one_variable(
    terms: Mapping[Exponents, T], names: Sequence[str], purpose: str
) -> dict[Exponents, T]:
    """The terms in the only variable that occurs."""
    used = used_axes(terms)
    if len(used) > 1:
        listed = ", ".join(names[k] for k in used)
        raise TropicalError(f"{purpose} needs a polynomial in one variable, not in {listed}.")
    return {(key[used[0]],): value for key, value in terms.items()}


def in_two_variables(
    terms: Mapping[Exponents, T], names: Sequence[str]
) -> tuple[dict[Exponents, T], tuple[str, ...]]:
    """The terms in the only two variables that there are or that occur, and their names."""
    axes = [0, 1] if len(names) == 2 else used_axes(terms)
    kept = tuple(names[k] for k in axes)
    if len(axes) != 2:
        raise TropicalError(
            f"A curve needs a polynomial in two variables, not in {', '.join(kept)}. In one, use roots()."
        )
    return {tuple(key[k] for k in axes): value for key, value in terms.items()}, kept


def show_terms(semifield: Semifield[T], terms: Mapping[Exponents, T], names: Sequence[str]) -> Math:
    """The polynomial in tropical notation; a long one is cut short."""
    monomials: list[Formula] = []
    coefficients: dict[str, Math] = {}
    for key, value in islice(terms.items(), _MANY_TERMS):
        powers = zip(names, key, strict=True)
        factors: list[tuple[Formula, Fraction]] = [
            (Symbol(Atom(name)), Fraction(exponent)) for name, exponent in powers if exponent
        ]
        coefficients[str(key)] = show_value(value, semifield)
        if not factors or not np.all(automatic(semifield).equal(value, semifield.one)):
            factors.insert(0, (Symbol(Atom(str(key))), Fraction(1)))
        monomials.append(Product(tuple(factors)) if any(key) else factors[0][0])
    shown = Printer(coefficients).formula(Sum(tuple(monomials)))
    if len(terms) <= _MANY_TERMS:
        return shown
    return concatenated(shown, OPLUS, Math(f"… ({len(terms)} terms)", r"\dots"))


def show_powers(factors: Sequence[tuple[Math, int | Fraction]]) -> Math:
    """A product of sums, each in brackets and with its exponent."""
    shown = {f"factor {k}": concatenated("(", x, ")") for k, (x, _) in enumerate(factors)}
    powers = (Fraction(exponent) for _, exponent in factors)
    product = Product(tuple(zip((Symbol(Atom(name)) for name in shown), powers, strict=True)))
    return Printer(shown).formula(product) if shown else Math("", "")
