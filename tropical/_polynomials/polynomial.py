"""Sums of monomials, and inequalities between them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, overload

import numpy as np

from tropical._algebra.choice import automatic, once_rounded
from tropical._algebra.element import (
    Element,
    MatrixStructure,
    Structure,
    warn_of_builtin_sum,
)
from tropical._algebra.operations import zero_has_no_inverse
from tropical._algebra.protocol import (
    Semifield,
    Semiring,
    as_declared,
    require_same,
    same_semifield,
)
from tropical._algebra.rationals import as_exponent
from tropical._algebra.structures.roots import whole_power
from tropical._algebra.structures.traits import (
    compares,
    require_inverses,
    require_semifield,
    traits_of,
)
from tropical._display.report import Report
from tropical._display.values import Math, Typeset, concatenated
from tropical._errors import TropicalError, beside_a_matrix, no_strict_order, no_subtraction
from tropical._polynomials import envelope
from tropical._polynomials.curve import Curve
from tropical._polynomials.curve_plot import holds_a_curve
from tropical._polynomials.plot import draw_graph
from tropical._polynomials.terms import (
    Exponents,
    TermList,
    in_one_variable,
    in_two_variables,
    require_exponent,
    show_powers,
    show_terms,
    used_axes,
    whole_if_so,
)
from tropical._polynomials.values import coefficients_of, value_at
from tropical._polynomials.working import explain_roots, in_fractions, is_endless
from tropical._publishing import Recipe
from tropical._symbolic.parsing.tokens import split_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")
M = TypeVar("M", bound=MatrixStructure)

Operand: TypeAlias = "Polynomial[T] | Element[T] | T"

_MOST_PRODUCTS = 1_000_000
_MOST_FACTORS = 300


class Polynomial(Structure, Typeset, Generic[T]):
    """⊕ of monomials c ⊗ t^i ⊗ s^j ⊗ …, with rational exponents of either sign.

    ``+`` is ⊕ and ``*`` is ⊗. ``<=`` makes a ``Constraint``, and a call gives the value at a point.

    Args:
        semifield: Any semifield. Without roots the exponents are whole, and in a mere semiring
            they are also not negative.
        terms: Maps exponents to coefficients.
        variables: Their names. Without them, variables are matched with those of other polynomials
            by position.

    >>> t, s = variables(max_plus, "t s")
    >>> f = 17 / (t * s) + 4 * t / s
    >>> f
    17t⁻¹s⁻¹ ⊕ 4ts⁻¹
    >>> f == Polynomial(max_plus, {(-1, -1): 17, (1, -1): 4}), f(5, 5)
    (True, 7.0)
    """

    def __init__(
        self,
        semifield: Semiring[T],
        terms: Mapping[Exponents, T] | Mapping[tuple[int, ...], T] | Mapping[int, T],
        variables: str | Iterable[str] | None = None,
    ) -> None:
        self._arithmetic, self._semifield = automatic(semifield), as_declared(semifield)
        self._names = None if variables is None else tuple(split_names(variables))
        self._list = TermList(self._semifield, terms, len(self._names) if self._names else None)

    @property
    def semifield(self) -> Semifield[T]:
        """The semifield of the coefficients."""
        return self._semifield

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of the exponents."""
        width = self._list.width
        default = ("t", "s")[:width] if width < 3 else tuple(f"x{k + 1}" for k in range(width))
        return self._names or default

    @cached_property
    def _terms(self) -> dict[Exponents, T]:
        return self._collected(map(self._list.term, range(len(self._list))))

    @property
    def terms(self) -> Mapping[Exponents, T]:
        """Exponents → coefficient, without coefficients that are 𝟘.

        >>> dict(Polynomial(max_plus, {2: 5, 0: max_plus.zero}).terms)
        {(2,): 5.0}
        """
        return MappingProxyType(self._terms)

    def _collected(self, pairs: Iterable[tuple[Exponents, T]]) -> dict[Exponents, T]:
        terms: dict[Exponents, T] = {}
        for key, value in pairs:
            terms[key] = self._arithmetic.add(terms[key], value) if key in terms else value
        return terms

    def _with(
        self, terms: dict[Exponents, T], names: tuple[str, ...] | None = None
    ) -> Polynomial[T]:
        """A polynomial of valid terms, in these variables or in its own."""
        if not traits_of(self._semifield).residuates:  # There, sums and products can be 𝟘.
            is_zero = self._arithmetic.is_zero
            terms = {key: value for key, value in terms.items() if not np.all(is_zero(value))}
        result: Polynomial[T] = Polynomial.__new__(Polynomial)
        result._semifield, result._arithmetic = self._semifield, self._arithmetic
        result._names = names or self._names
        result._list = TermList.of_valid(terms, len(names or self.variables))
        result.__dict__["_terms"] = terms
        return result

    def _over(self, names: tuple[str, ...] | None) -> Polynomial[T]:
        """The same polynomial in a list of variables that includes its own."""
        if names is None or names == self._names:
            return self
        if self._names is None:
            renamed: Polynomial[T] = Polynomial.__new__(Polynomial)
            renamed.__dict__.update(self.__dict__, _names=names)
            return renamed
        places = [self._names.index(name) if name in self._names else None for name in names]
        terms = {
            tuple(0 if place is None else key[place] for place in places): value
            for key, value in self._terms.items()
        }
        return self._with(terms, names)

    def _coerced(self, other: Operand[T]) -> Polynomial[T]:
        if isinstance(other, Polynomial):
            require_same(self.semifield, other.semifield)
            return other
        if isinstance(other, MatrixStructure):
            raise beside_a_matrix()
        constant = Element(self._semifield, other).value
        return Polynomial(self._semifield, {(0,) * len(self.variables): constant}, self._names)

    def __add__(self, other: Operand[T]) -> Polynomial[T]:
        left, right = aligned([self, self._coerced(other)])
        terms = left._terms | right._terms
        for key in right._terms.keys() & left._terms.keys():
            terms[key] = self._arithmetic.add(left._terms[key], right._terms[key])
        return left._with(terms)

    def __mul__(self, other: Operand[T]) -> Polynomial[T]:
        left, right = aligned([self, self._coerced(other)])
        if len(left._terms) * len(right._terms) > _MOST_PRODUCTS:
            raise TropicalError(
                f"The product would have more than {_MOST_PRODUCTS} terms, which is the limit. "
                "Call simplify() on the factors first."
            )
        pairs = (
            (tuple(i + j for i, j in zip(p, q, strict=True)), once_rounded(self._semifield, x, y))
            for p, x in left._terms.items()
            for q, y in right._terms.items()
        )
        return left._with(self._collected(pairs))

    def __radd__(self, other: Operand[T]) -> Polynomial[T]:
        warn_of_builtin_sum(self._semifield, other)
        return self + other

    def __rmul__(self, other: Operand[T]) -> Polynomial[T]:
        return self._coerced(other) * self

    def __truediv__(self, other: Operand[T]) -> Polynomial[T]:
        require_inverses(self._semifield, "Division")
        divisor = self._coerced(other)
        if len(divisor._terms) != 1:
            return self * divisor**-1
        left, right = aligned([self, divisor])
        ((q, y),) = right._terms.items()
        # Dividing once rounds less than multiplying by the inverse.
        return left._with(
            {
                tuple(i - j for i, j in zip(p, q, strict=True)): once_rounded(
                    self._semifield, x, y, divide=True
                )
                for p, x in left._terms.items()
            }
        )

    def __rtruediv__(self, other: Operand[T]) -> Polynomial[T]:
        return self._coerced(other) / self

    def __pow__(self, exponent: float | Fraction) -> Polynomial[T]:
        """In a semifield it is the terms' own powers, as the mixed terms never dominate."""
        power = as_exponent(exponent)
        if power == 0:
            return self._coerced(self._arithmetic.one)
        require_exponent(self._semifield, power)
        if not traits_of(self._semifield).residuates and len(self._terms) > 1 and power > 0:
            if power.denominator > 1:
                require_semifield(self._semifield, "The root of a sum")
            return whole_power(Polynomial.__mul__, self, power.numerator)
        if power < 0 and not self._terms:
            raise zero_has_no_inverse(self.semifield.name)
        if power < 0 and len(self._terms) > 1:
            raise TropicalError(
                f"The inverse of {self} is not a polynomial. Divide by single monomials only."
            )
        scale = whole_if_so(power)
        return self._with(
            {
                tuple(i * scale for i in key): self._arithmetic.pow(value, power)
                for key, value in self._terms.items()
            }
        )

    def __sub__(self, other: Operand[T]) -> Polynomial[T]:
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> Polynomial[T]:
        raise no_subtraction()

    def __le__(self, other: Operand[T]) -> Constraint[T]:
        return Constraint(self, self._coerced(other))

    def __ge__(self, other: Operand[T]) -> Constraint[T]:
        return Constraint(self._coerced(other), self)

    def __lt__(self, other: Operand[T]) -> Constraint[T]:
        raise no_strict_order()

    __gt__ = __lt__

    def __eq__(self, other: object) -> bool:
        """The same terms. Compare the results of ``simplify`` for the same function."""
        if not isinstance(other, Polynomial) or not same_semifield(self.semifield, other.semifield):
            return False
        try:
            left, right = aligned([self, other])
        except TropicalError:
            return False
        return left._terms.keys() == right._terms.keys() and all(
            np.all(self._arithmetic.equal(value, right._terms[key]))
            for key, value in left._terms.items()
        )

    __hash__ = None  # type: ignore[assignment]

    @overload
    def __call__(self, /, *point: M, **named: M) -> M: ...
    @overload
    def __call__(self, /, *point: T | Element[T], **named: T | Element[T]) -> T: ...

    def __call__(self, /, *point: T | Element[T] | M, **named: T | Element[T] | M) -> T | M:
        """The value at a point given by position or by name. Arrays evaluate a batch.

        A square ``Matrix`` or ``SparseMatrix`` gives the matrix polynomial c₀I ⊕ c₁A ⊕ c₂A² ⊕ ….

        >>> (t,) = variables(max_plus, "t")
        >>> (t**2 + 1 * t)(Matrix(max_plus, [[1, 2], [3, 4]]))
        Matrix(max_plus, [[5, 6],
                          [7, 8]])
        """
        names = self.variables
        given = dict(zip(names, point, strict=False)) | named
        if len(point) + len(named) != len(names) or given.keys() != set(names):
            raise TropicalError(
                f"The polynomial takes one value for each of {', '.join(names)}. "
                "Pass them as separate arguments."
            )
        for name, x in given.items():
            if isinstance(x, MatrixStructure) and len(x.shape) == 2:
                powers = coefficients_of(self._semifield, self._terms, names, name, given)
                return x._combination_of_powers(powers)
        return value_at(self._semifield, self._terms, names, given, self._list.kinds)

    @compares
    def simplify(self) -> Polynomial[T]:
        """The same function, without the monomials that never exceed all the others.

        >>> (t,) = variables(max_plus, "t")
        >>> ((t + 1) * (t + 1)).simplify()
        t² ⊕ 2
        """
        kept = envelope.dominant_exponents(self.semifield, self._terms)
        return self._with({key: value for key, value in self._terms.items() if key in kept})

    @compares
    def roots(self) -> list[tuple[T, int | Fraction]]:
        """The corners of the graph and their multiplicities, in the semifield's order.

        Only non-zero roots count, so a single monomial has none.

        >>> Polynomial(min_plus, {3: 0, 0: Fraction(1)}).roots()
        [(Fraction(1, 3), 3)]
        """
        return envelope.roots(
            self.semifield, in_one_variable(self._terms, self.variables, "roots()")
        )

    @compares
    def factor(self) -> Factorization[T]:
        """The same function of one variable, as a monomial times linear factors.

        >>> (t,) = variables(max_plus, "t")
        >>> (t**3 + 4 * t + 1).factor()
        (t ⊕ -3)(t ⊕ 2)²
        """
        terms = in_one_variable(self._terms, self.variables, "factor()")
        if not terms:
            return Factorization(self, ())

        (axis,) = used_axes(self._terms)

        def term(exponent: int | Fraction, coefficient: T) -> Polynomial[T]:
            key = tuple(exponent if k == axis else 0 for k in range(self._list.width))
            return self._with({key: coefficient})

        variable, roots = term(1, self._arithmetic.one), self.roots()
        factors = tuple((variable + term(0, root), multiplicity) for root, multiplicity in roots)
        return Factorization(term(min(terms)[0], terms[max(terms)]), factors)

    @compares
    def explain(self) -> Report:
        """How the roots are found, by the upper hull of the terms. A long polynomial gets an outline.

        >>> Polynomial(max_plus, {2: 0, 1: 1, 0: 6}).explain().splitlines()[-1]
        'As a function, p(t) = (t ⊕ 3)².'
        """
        terms = in_one_variable(self._terms, self.variables, "explain()")
        name, roots = self.variables[used_axes(self._terms)[0]], self.roots()
        exact = in_fractions(self._semifield, self._terms)
        if exact is not None and any(is_endless(root) for root, _ in roots):
            return Polynomial(self._semifield, exact, self.variables).explain()
        return explain_roots(self._semifield, terms, name, roots, self.factor()._as_math())

    @compares
    def curve(self) -> Curve[T]:
        """The tropical curve in two variables: the points at which two monomials tie for the lead.

        >>> x, y = variables(max_plus, "x y")
        >>> (x + 1 * y + 3).curve().vertices
        ((3.0, 2.0),)
        """
        terms, names = in_two_variables(self._terms, self.variables)
        return Curve(self._semifield, terms, names, is_named=self._names is not None)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        color: str | None = None,
        label: str | None = None,
        subdivision: bool = True,
    ) -> Axes:
        """Draw the graph with its roots, or in two variables the ``curve``, and return the axes.

        The semifield is built in. What is on the axes already stays in view.

        Args:
            ax: The axes to draw on, by default those of a new figure.
            color: Any of Matplotlib's. By default each polynomial on the axes gets the next one.
            label: A name for the legend.
            subdivision: Whether a curve has its dual subdivision beside it.
        """
        used = used_axes(self._terms)
        if len(used) > 2:
            names = ", ".join(self.variables[k] for k in used)
            raise TropicalError(f"plot() needs one variable or two, not {names}.")
        # Among curves, x ⊕ 1 in the variables x and y is a line.
        if len(used) == 2 or (len(self.variables) == 2 and holds_a_curve(ax)):
            return self.curve().plot(ax, color=color, label=label, subdivision=subdivision)
        terms, name = (
            in_one_variable(self._terms, self.variables, "plot()"),
            self.variables[used[0]],
        )
        return draw_graph(self.semifield, terms, name, ax, color, label)

    def __reduce__(self) -> Recipe:
        # A term of 𝟘 keeps the number of variables.
        terms = self._terms or {(0,) * self._list.width: self.semifield.zero}
        # An element stores an array as plain values.
        stored = {
            key: Element(self._semifield, x) if isinstance(x, np.ndarray | np.generic) else x
            for key, x in terms.items()
        }
        return Polynomial, (self.semifield, stored, self._names)

    def __setstate__(self, state: dict[str, TermList[T]]) -> None:
        # Format 1 stored the attributes, with an arithmetic that knew the semifield.
        vars(self).update(_names=state["_names"], _list=state["_list"])
        self._semifield = vars(state["_arithmetic"])["semifield"]
        self._arithmetic = automatic(self._semifield)

    def _as_math(self) -> Math:
        return show_terms(self._semifield, self._terms, self.variables)


@dataclass(frozen=True, repr=False)
class Factorization(Typeset, Generic[T]):
    """What ``Polynomial.factor`` gives.

    Attributes:
        monomial: The leading coefficient, times the lowest power of the variable.
        factors: Each t ⊕ root with its multiplicity, in the semifield's order.
    """

    monomial: Polynomial[T]
    factors: tuple[tuple[Polynomial[T], int | Fraction], ...]

    def expand(self) -> Polynomial[T]:
        """The product multiplied out. No polynomial with the same values has greater coefficients.

        >>> Polynomial(max_plus, {2: 0, 0: 6}).factor().expand()
        t² ⊕ 3t ⊕ 6
        """
        product = self.monomial
        if sum(multiplicity for _, multiplicity in self.factors) > _MOST_FACTORS:
            raise TropicalError(
                f"expand() takes at most {_MOST_FACTORS} linear factors. Use factors."
            )
        for factor, multiplicity in self.factors:
            whole, rest = divmod(multiplicity, 1)
            product = math.prod([factor] * whole, start=product * factor**rest)
        return product

    def _as_math(self) -> Math:
        is_plain = self.factors and self.monomial == self.monomial**0
        powers = show_powers([(x._as_math(), multiplicity) for x, multiplicity in self.factors])
        return powers if is_plain else concatenated(self.monomial._as_math(), powers)


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(Generic[T]):
    """An inequality for ``minimize``, as ``<=`` and ``>=`` make it from polynomials.

    Attributes:
        left: The lesser side.
        right: The greater side.

    >>> t, s = variables(max_plus, "t s")
    >>> t * s <= 12
    ts ≤ 12
    """

    left: Polynomial[T]
    right: Polynomial[T]

    def __bool__(self) -> bool:
        raise TropicalError(
            f"The constraint {self} is neither true nor false. "
            "Write a chain such as 0 <= t <= 4 as two constraints."
        )

    def __repr__(self) -> str:
        return f"{self.left} ≤ {self.right}"


def refuse_polynomial(operand: object) -> None:
    """For the operators of matrices."""
    if isinstance(operand, Polynomial):
        raise beside_a_matrix()


def aligned(polynomials: Sequence[Polynomial[T]]) -> list[Polynomial[T]]:
    """The polynomials over one list of variables."""
    names = tuple(dict.fromkeys(name for p in polynomials for name in p._names or ()))
    width = len(names) or polynomials[0]._list.width
    for polynomial in polynomials:
        require_same(polynomials[0].semifield, polynomial.semifield)
        if polynomial._names is None and polynomial._list.width != width:
            raise TropicalError(
                f"A polynomial in {polynomial._list.width} unnamed variables meets one in {width}. "
                "Name them with Polynomial(..., variables=...)."
            )
    return [polynomial._over(names or None) for polynomial in polynomials]
