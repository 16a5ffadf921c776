"""The kind of number that a function gets: sums that stay whole until something depends on them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import pairwise
from numbers import Real

import numpy as np

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.arrays import Array, Indices, as_batch
from tropical._algebra.choice import Needs
from tropical._algebra.element import Element, wrap
from tropical._algebra.family import ShippedSemifield
from tropical._algebra.operations import Arithmetic, Tagged, zero_has_no_inverse
from tropical._algebra.rationals import as_exponent
from tropical._cases.branching import Run
from tropical._cases.terms import Term, Terms, summed
from tropical._display.values import Math, Typeset
from tropical._errors import TropicalError
from tropical._numbers.exact import as_meant
from tropical._numbers.kinds import Undecided, gathered, is_batch, not_a_number
from tropical._numbers.real import RealSemifield
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.normal_form import sum_formula

# A longer result loses the terms that cannot be greatest. If it is then still too long, it branches.
_LONG, _TOO_LONG = 32, 300


class Pending(Undecided, Typeset):
    """A plain value in one run. In a built-in semifield it has the operators of an ordinary number."""

    def __init__(self, arithmetic: BranchingArithmetic, terms: Terms) -> None:
        self.arithmetic, self.terms = arithmetic, terms

    def arithmetic_in(self, semifield: object, batch: bool) -> object:
        own = self.arithmetic
        if semifield is not own.semifield:
            raise own.run.fail(
                f"The function puts a symbol into {semifield!r}. Pass semifield={semifield!r} to "
                "case_table, or use the semifield of an argument, as in a.semifield."
            )
        return own.arrays if batch else own

    def refusal(self, label: str) -> TropicalError:
        return self.arithmetic.run.fail(
            f"{label} is {self}, but this part of the library computes on ordinary numbers, which "
            "case_table cannot follow. Write that step with elements, matrices or minimize."
        )

    def _as_math(self) -> Math:
        own = self.arithmetic
        formula = sum_formula([term.monomial(own.symbols) for term in self.terms])
        return Printer.of(own.named).formula(formula)

    def __hash__(self) -> int:
        own = self.arithmetic
        if own.named is not None:  # It could equal any number, and so has no one hash.
            raise own.run.fail(
                "Among numbers, a symbol cannot be looked up in a dict or a set. Use a list, or ==."
            )
        return 0

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Tagged) or not isinstance(other, Pending | Real):
            return NotImplemented
        if isinstance(other, Real) and self.arithmetic.named is not None:
            return self <= other and self >= other
        return self.arithmetic.equal(self, self.arithmetic.accept(other, "A value"))

    def _ordinary(self, additive: bool | None = None) -> RealSemifield:
        named = self.arithmetic.named
        if named is None:
            raise self.arithmetic.run.fail(
                f"{self} is a plain value, which has no operators. Make it an element first, as in "
                "Element(a.semifield, value)."
            )
        if additive not in (None, named._signature.additive):
            raise self._no_formula(named)
        return named

    def _no_formula(self, named: RealSemifield) -> TropicalError:
        steps = "added, subtracted, and multiplied by a number"
        if not named._signature.additive:
            steps = "multiplied and divided by positive values, and raised to a number"
        return self.arithmetic.run.fail(
            f"This operation on {self} gives no formula of {named.name}. There a plain value with a "
            f"symbol can only be compared, {steps}."
        )

    def _compared(self, other: object, relation: Callable[[float, float], bool]) -> bool:
        if isinstance(other, Tagged | np.ndarray):
            return NotImplemented  # type: ignore[no-any-return]
        own, signature = self.arithmetic, self._ordinary()._signature
        if isinstance(other, Real) and not signature.floor < float(other) < math.inf:
            return relation(signature.one, float(other))
        left, right = self, own.accept(other, "A value")
        if (relation in (operator.le, operator.lt)) != signature.maximum:
            left, right = right, left
        is_strict = relation in (operator.lt, operator.gt)
        return bool(own.below(left, right) if is_strict else own.at_most(left, right))

    def __le__(self, other: object) -> bool:
        return self._compared(other, operator.le)

    def __lt__(self, other: object) -> bool:
        return self._compared(other, operator.lt)

    def __ge__(self, other: object) -> bool:
        return self._compared(other, operator.ge)

    def __gt__(self, other: object) -> bool:
        return self._compared(other, operator.gt)

    def __bool__(self) -> bool:
        return self != self._ordinary().one * 0

    def _product(self, other: object, additive: bool, own_power: int, power: int) -> object:
        """An ordinary sum or difference, or in a times semifield a product or quotient."""
        if isinstance(other, Tagged | np.ndarray):
            return NotImplemented
        own, named = self.arithmetic, self._ordinary(additive)
        if isinstance(other, float) and math.isinf(other):
            return other * power if additive else other**power
        if (
            isinstance(other, Real)
            and float(other) <= named._signature.floor
            and other != named.zero
        ):
            raise self._no_formula(named)
        right = own.pow(own.accept(other, "A value"), Fraction(power))
        return own.release(own.mul(own.pow(self, Fraction(own_power)), right))

    def _power(self, exponent: object, additive: bool) -> object:
        named = self._ordinary(additive)
        if isinstance(exponent, Pending):
            raise self._no_formula(named)
        return self.arithmetic.release(self.arithmetic.pow(self, as_exponent(exponent)))

    def __add__(self, other: object) -> object:
        return self._product(other, True, 1, 1)

    def __sub__(self, other: object) -> object:
        return self._product(other, True, 1, -1)

    def __rsub__(self, other: object) -> object:
        return self._product(other, True, -1, 1)

    def __neg__(self) -> object:
        return self._power(-1, additive=True)

    def __abs__(self) -> object:
        return self if self >= 0 else -self

    def __mul__(self, other: object) -> object:
        if not isinstance(other, Tagged | np.ndarray) and self._ordinary()._signature.additive:
            return self._power(other, additive=True)
        return self._product(other, False, 1, 1)

    def __truediv__(self, other: object) -> object:
        if isinstance(other, Real) and self._ordinary()._signature.additive:
            return self._power(1 / as_exponent(other), additive=True)
        return self._product(other, False, 1, -1)

    def __rtruediv__(self, other: object) -> object:
        return self._product(other, False, -1, 1)

    def __pow__(self, exponent: object) -> object:
        return self._power(exponent, additive=False)

    __radd__, __rmul__ = __add__, __mul__


class BranchingArithmetic(Arithmetic[Pending]):
    """That of one run. If a built-in semifield is ``named``, this is one more of its kinds of number."""

    branches = True

    def __init__(self, run: Run, symbols: Sequence[str], named: RealSemifield | None) -> None:
        self.run, self.symbols, self.named = run, symbols, named
        self._unit = Term((0,) * len(symbols))
        zero, one = Pending(self, ()), Pending(self, (self._unit,))
        if named is None:
            super().__init__(_AnySemifield(self, zero, one), zero, one)
        else:
            super().__init__(named, zero, one)
            self.reversed_order = not named._signature.maximum
        self.skips_ties = not run.ties
        self.arrays = _BranchingArrays(self)

    def element(self, term: Term) -> Element[Pending]:
        return Element(self.semifield, Pending(self, (term,)))

    def read(self, value: object, label: str, upper: bool) -> Pending:
        if isinstance(value, Pending):
            if value.arithmetic is not self:
                raise self.run.differs()
            return value
        if self.named is not None:
            ground = self.named._exact
            if ground.is_zero(number := ground.accept(as_meant(value, label), label)):
                return self.zero
            return Pending(self, (Term.of(self._unit.exponents, 1, wrap(ground, number)),))
        if not isinstance(value, Real):
            raise not_a_number(label, value)
        raise self.run.fail(
            f"{label} is the number {value}, which means something else in each semifield. Name one, "
            "as in case_table(function, semifield=max_plus), or use a.semifield.zero and .one."
        )

    def write(self, value: Pending) -> object:
        if self.named is None or any(any(term.exponents) for term in value.terms):
            return value
        ground = self.named._exact
        numbers = (ground.one if x.number is None else x.number.value for x in value.terms)
        return next(numbers, ground.zero)

    def is_top(self, value: object) -> bool:
        return (
            self.named is not None
            and not isinstance(value, Pending)
            and self.named._exact.is_top(value)
        )

    def resolved(self, x: Pending) -> Pending:
        """The value as one term."""
        return x if len(x.terms) < 2 else Pending(self, (self.run.greatest_term(x.terms),))

    def _pruned(self, terms: Terms) -> Terms:
        return tuple(contender.term for contender in self.run.contenders((terms,)))

    def add(self, x: Pending, y: Pending, /) -> Pending:
        terms = summed(x.terms + y.terms)
        result = Pending(self, self._pruned(terms) if len(terms) > _LONG else terms)
        return self.resolved(result) if len(result.terms) > _TOO_LONG else result

    def mul(self, x: Pending, y: Pending, /) -> Pending:
        shorter, longer = sorted((x.terms, y.terms), key=len)
        if len(shorter) > 1 and len(shorter) * len(longer) > _LONG:
            shorter, longer = self._pruned(shorter), self._pruned(longer)
            if len(shorter) * len(longer) > _TOO_LONG:
                shorter = (self.run.greatest_term(shorter),)
        return Pending(self, summed(p.times(q) for p in shorter for q in longer))

    def div(self, x: Pending, y: Pending, /) -> Pending:
        return self.mul(x, self.pow(y, Fraction(-1)))

    def pow(self, x: Pending, r: Fraction, /) -> Pending:
        if r < 0 and not x.terms:
            raise zero_has_no_inverse(self.semifield.name)
        base = self.resolved(x) if r < 0 else x
        return Pending(self, tuple(term.power(r) for term in base.terms)) if r else self.one

    def is_zero(self, x: Pending) -> bool:
        return not x.terms

    def at_most(self, x: Pending, y: Pending, /) -> bool:
        return self.run.first_greatest((y.terms, x.terms)) == 0

    def equal(self, x: Pending, y: Pending, /) -> bool:
        if not x.terms or not y.terms:
            return x.terms == y.terms
        if self.skips_ties and set(x.terms).isdisjoint(y.terms):
            self.run.cell.unequal.add((x.terms, y.terms))
            return False
        return self.at_most(x, y) and self.at_most(y, x)


class _BranchingArrays(EntrywiseArrays[Pending]):
    branches = True

    def __init__(self, scalar: BranchingArithmetic) -> None:
        super().__init__(scalar, None if scalar.named is None else gathered)
        self._run, self.skips_ties = scalar.run, scalar.skips_ties

    @property
    def kind(self) -> Hashable:
        return self._run

    def leaders(self, x: Array, starts: Indices) -> Indices:
        """One branching for each run, where comparing in pairs would list the orderings."""
        sums = [value.terms for value in x.tolist()]
        places = []
        for start, end in pairwise([*starts.tolist(), len(sums)]):
            places.append(best := start + self._run.first_greatest(tuple(sums[start:end])))
            # On numbers, another algorithm may break a tie with a later one the other way.
            if self.skips_ties:
                self._run.cell.unequal.update((later, sums[best]) for later in sums[best + 1 : end])
        return np.array(places, np.intp)


class _AnySemifield(ShippedSemifield[Pending]):
    """It stands for every linearly ordered semifield."""

    def __init__(self, arithmetic: BranchingArithmetic, zero: Pending, one: Pending) -> None:
        super().__init__("the symbols' semifield", zero, one)
        self._arithmetic = arithmetic

    def _choose(self, values: list[object], needs: Needs) -> object:
        batch = needs.batch or any(is_batch(as_batch(self, value)) for value in values)
        return self._arithmetic.arrays if batch else self._arithmetic
