"""Formulas in ⊕ and ⊗, kept in the shape in which they were written."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from tropical._algebra.arithmetic import zero_has_no_inverse
from tropical._algebra.element import (
    Element,
    Structure,
    Term,
    is_zero,
    no_strict_order,
    no_subtraction,
    wrap,
)
from tropical._algebra.foreign import Tropical
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import as_exponent
from tropical._display.values import Typeset
from tropical._errors import TropicalError
from tropical._publishing import Recipe

if TYPE_CHECKING:
    import sympy

    from tropical._symbolic.conditions import Inequality

T = TypeVar("T")


class Expression(Tropical, Typeset):
    """A value of the ``abstract`` semifield: a formula that is valid in every semifield.

    ``+`` is ⊕ and ``*`` is ⊗. ``==`` decides whether two formulas agree for all non-zero values of
    their symbols. ``<=`` states an inequality, for use as an assumption.

    >>> from tropical import abstract
    >>> x, y = abstract.symbols("x y")
    >>> (x + y) ** 2 == x**2 + y**2
    True
    """

    @property
    def _key(self) -> Hashable:
        """Equal keys mean equal formulas; the converse would need the normal form."""
        return id(self)

    def _parts(self) -> "tuple[Expression, ...]":
        return ()

    def __add__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return sum_of([self, as_expression(other)])

    def __mul__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return product_of([(self, Fraction(1)), (as_expression(other), Fraction(1))])

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return self * as_expression(other) ** -1

    def __rtruediv__(self, other: "Expression") -> "Expression":
        return as_expression(other) / self

    def __pow__(self, exponent: float | Fraction) -> "Expression":
        return product_of([(self, as_exponent(exponent))])

    def __sub__(self, other: object) -> "Expression":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Expression":
        raise no_subtraction()

    def __lt__(self, other: object) -> "Inequality":
        raise no_strict_order()

    __gt__ = __lt__

    def __le__(self, other: "Expression") -> "Inequality":
        from tropical._symbolic.conditions import Inequality

        return Inequality(self, as_expression(other))

    def __ge__(self, other: "Expression") -> "Inequality":
        return as_expression(other) <= self

    def __eq__(self, other: object) -> bool:
        from tropical._symbolic.reasoning.regions import agree

        if not isinstance(other, Expression):
            return NotImplemented
        return self is other or agree(self, other)

    __hash__ = None  # type: ignore[assignment]

    def __reduce__(self) -> Recipe:
        return Expression, (), _steps(self)

    def __setstate__(self, state: "list[_Step] | dict[str, object]") -> None:
        if isinstance(state, list):
            root = _from_steps(state)
            self.__class__, state = type(root), vars(root)
        vars(self).update(state)
        if isinstance(self, Span) and isinstance(self.alpha, Symbol):
            vars(self)["alpha"] = ALPHA

    def text(self, semifield: Semifield[T] | None = None) -> str:
        """The formula in tropical notation, or in the ordinary one of a built-in semifield."""
        from tropical._symbolic.printing import Printer

        return Printer.of(semifield).formula(self).text

    def latex(self, semifield: Semifield[T] | None = None) -> str:
        """Like ``text``, as LaTeX."""
        from tropical._symbolic.printing import Printer

        return Printer.of(semifield).formula(self).latex

    def to_sympy(self, semifield: Semifield[T]) -> "sympy.Expr":
        """The formula in a built-in semifield, over plain SymPy symbols of the same names."""
        from tropical._symbolic.sympy_bridge import translator

        return translator(semifield).formula(self)

    def evaluate(self, semifield: Semifield[T], /, **values: T | Element[T]) -> T:
        """The value in any semifield, with a value for each symbol."""
        from tropical._symbolic.evaluation import evaluate_in

        return cast("T", evaluate_in(semifield, self, dict(values)))

    def _as_math(self) -> tuple[str, str]:
        return self.text(), self.latex()


class Atom(NamedTuple):
    """An unknown. It may stand for a numeral, a SymPy expression or a definition."""

    name: str
    meaning: Hashable = None


@dataclass(frozen=True, eq=False, repr=False)
class Symbol(Expression):
    atom: Atom

    @property
    def _key(self) -> Hashable:
        return self.atom


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Expression):
    """An exact number of a built-in semifield, other than 𝟘 and 𝟙."""

    term: Term


@dataclass(frozen=True, eq=False, repr=False)
class Sum(Expression):
    terms: tuple[Expression, ...]

    def _parts(self) -> tuple[Expression, ...]:
        return self.terms


@dataclass(frozen=True, eq=False, repr=False)
class Product(Expression):
    factors: tuple[tuple[Expression, Fraction], ...]

    @property
    def _key(self) -> Hashable:
        return frozenset((base._key, exponent) for base, exponent in self.factors)

    def _parts(self) -> tuple[Expression, ...]:
        return tuple(base for base, _ in self.factors)


@dataclass(frozen=True, eq=False)
class Definition:
    """A name for a formula. Unlike a formula, it is hashable."""

    name: str
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Named(Expression):
    definition: Definition

    @property
    def _key(self) -> Hashable:
        return self.definition

    def _parts(self) -> tuple[Expression, ...]:
        return (self.definition.body,)


@dataclass(frozen=True, eq=False, repr=False)
class Span(Expression):
    """lower^(1−α) upper_inverse^(−α), for an α that is a symbol of SymPy's or ``ALPHA``."""

    lower: Expression
    upper_inverse: Expression
    alpha: object

    def _parts(self) -> tuple[Expression, ...]:
        return (self.lower, self.upper_inverse)


ZERO = Sum(())
ONE = Product(())
ALPHA = Symbol(Atom("alpha"))


def is_empty_sum(expression: Expression) -> bool:
    """Whether the formula is 𝟘. Sums and products are built so that it then looks it."""
    return isinstance(expression, Sum) and not expression.terms


def as_expression(value: object, label: str = "The value") -> Expression:
    """Refuse a number where a formula is needed."""
    if isinstance(value, Expression):
        return value
    raise TropicalError(
        f"{label} is {value!r}, which has no meaning in the abstract semifield. Use "
        "abstract.symbols(...), abstract.zero and abstract.one, or SymPy symbols in a built-in "
        "semifield."
    )


def constant(term: Term) -> Expression:
    """The formula for an exact number."""
    if is_zero(term):
        return ZERO
    return ONE if term == unit_like(term) else Constant(term)


def unit_like(term: Term) -> Term:
    """𝟙 in the arithmetic of this element."""
    return wrap(term._arithmetic, term._arithmetic.one)


def named(name: str, body: Expression) -> Expression:
    """The formula under a name."""
    return body if is_empty_sum(body) else Named(Definition(name, body))


def sum_of(terms: Iterable[Expression]) -> Expression:
    """⊕ of formulas: flat, without repeats, and with the numbers combined."""
    distinct: dict[Hashable, Expression] = {}
    for term in terms:
        for part in term.terms if isinstance(term, Sum) else (term,):
            if not isinstance(part, Constant):
                distinct.setdefault(part._key, part)
            elif part.term >= cast("Constant", distinct.get(Constant, part)).term:
                distinct[Constant] = part
    parts = tuple(distinct.values())
    return parts[0] if len(parts) == 1 else Sum(parts) if parts else ZERO


def product_of(powers: Iterable[tuple[Expression, Fraction]]) -> Expression:
    """⊗ of powers: flat, with equal bases and the numbers combined."""
    merged: dict[Hashable, tuple[Expression, Fraction]] = {}
    number: Term | None = None
    vanishes = False
    for factor, outer in powers:
        for base, inner in factor.factors if isinstance(factor, Product) else ((factor, 1),):
            exponent = inner * outer
            if isinstance(base, Constant):
                number = base.term**exponent if number is None else number * base.term**exponent
            elif not is_empty_sum(base):
                merged[base._key] = (base, merged.get(base._key, (base, 0))[1] + exponent)
            elif exponent < 0:
                raise zero_has_no_inverse("the semifield")
            else:
                vanishes |= exponent > 0
    if vanishes:
        return ZERO
    factors = [power for power in merged.values() if power[1]]
    if number is not None and isinstance(leading := constant(number), Constant):
        factors.insert(0, (leading, Fraction(1)))
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    return Product(tuple(factors)) if factors else ONE


def rebuilt(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """The formula with each of its direct parts changed. A name gives way to its body."""
    match expression:
        case Sum(terms):
            return sum_of(map(change, terms))
        case Product(factors):
            return product_of((change(base), exponent) for base, exponent in factors)
        case Named(definition):
            return change(definition.body)
        case Span(lower, upper_inverse, alpha):
            return Span(change(lower), change(upper_inverse), alpha)
    return expression


def nodes(
    *roots: Expression, skip: Callable[[Expression], bool] | None = None
) -> Iterator[Expression]:
    """Every part of the formulas once, each after its own parts, unless it is to ``skip`` those."""
    seen: set[int] = set()
    # No recursion, because a formula can be as deep as the loop that built it is long.
    pending = [(root, False) for root in reversed(roots)]
    while pending:
        node, ready = pending.pop()
        if ready:
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            pending.append((node, True))
            if skip is None or not skip(node):
                pending += [(part, False) for part in reversed(node._parts())]


def substitution(
    roots: Iterable[Expression], values: Mapping[Atom, Expression]
) -> Callable[[Expression], Expression]:
    """The map that puts values in for symbols, in these formulas and their parts. Names stay."""
    if not values:
        return lambda formula: formula
    changed: dict[int, Expression] = {}
    renamed: dict[Definition, Expression] = {}
    for node in nodes(*roots):
        if isinstance(node, Symbol):
            changed[id(node)] = values.get(node.atom, node)
        elif isinstance(node, Named):
            new = named(node.definition.name, changed[id(node.definition.body)])
            changed[id(node)] = renamed.setdefault(node.definition, new)
        else:
            changed[id(node)] = rebuilt(node, lambda part: changed[id(part)])
    return lambda formula: changed[id(formula)]


def atoms(*roots: Expression) -> list[Atom]:
    """The unknowns of the formulas, in order of appearance."""
    return list(dict.fromkeys(node.atom for node in nodes(*roots) if isinstance(node, Symbol)))


def definitions(*roots: Expression) -> list[Definition]:
    """The names in the formulas, each after those that it uses."""
    return list(dict.fromkeys(n.definition for n in nodes(*roots) if isinstance(n, Named)))


def terms_of(expression: Expression) -> tuple[Expression, ...]:
    """The terms of a sum; any other formula is its own single term."""
    return expression.terms if isinstance(expression, Sum) else (expression,)


_Step = tuple[str, object, list[int]]


def _steps(root: Expression) -> list[_Step]:
    """The formula in plain values: for each part its kind, its own data, and its parts' places."""
    steps: list[_Step] = []
    places: dict[int, int] = {}
    for node in nodes(root):
        parts = [places[id(part)] for part in node._parts()]
        places[id(node)] = len(steps)
        match node:
            case Symbol(atom):
                steps.append(("symbol", tuple(atom), parts))
            case Constant(term):
                steps.append(("constant", term, parts))
            case Sum():
                steps.append(("sum", None, parts))
            case Product(factors):
                steps.append(("product", [exponent for _, exponent in factors], parts))
            case Named(definition):
                steps.append(("name", definition.name, parts))
            case Span(_, _, alpha):
                steps.append(("span", None if alpha is ALPHA else alpha, parts))
    return steps


def _from_steps(steps: list[_Step]) -> Expression:
    made: list[Expression] = []
    for kind, own, places in steps:
        parts = [made[place] for place in places]
        match kind, own:
            case "symbol", (str(name), meaning):
                made.append(Symbol(Atom(name, meaning)))
            case "constant", Element() as term:
                made.append(Constant(term))
            case "sum", _:
                made.append(Sum(tuple(parts)))
            case "product", list(exponents):
                made.append(Product(tuple(zip(parts, exponents, strict=True))))
            case "name", str(name):
                made.append(Named(Definition(name, parts[0])))
            case _:
                made.append(Span(parts[0], parts[1], ALPHA if own is None else own))
    return made[-1]
