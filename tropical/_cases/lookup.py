"""The cell in which some numbers lie, and its result on them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Generic, TypeVar

from tropical._algebra.element import Element, monomial, total
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._cases.branching import Cell
from tropical._cases.results import Leaf, Result
from tropical._cases.search import Task, holds
from tropical._cases.showing import in_semifield
from tropical._cases.terms import Term, Terms
from tropical._errors import TropicalError
from tropical._numbers.kinds import plain_of
from tropical._numbers.radical import Radical
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.expressions import Condition
from tropical._symbolic.formula import Atom
from tropical._symbolic.program import assigned
from tropical._symbolic.relations import Inequality

T = TypeVar("T")


def require_symbols(task: Task, names: Mapping[str, object]) -> None:
    if unknown := sorted(names.keys() - {*task.symbols}):
        raise TropicalError(
            f"The table has no symbol {unknown[0]}. Its symbols are: {', '.join(task.symbols)}."
        )


class Lookup(Generic[T]):
    """Values that differ by rounding alone tie, as they do everywhere in the library."""

    def __init__(self, task: Task, semifield: Semifield[T], values: Mapping[str, object]) -> None:
        require_symbols(task, values)
        self._task, self._given = task, values
        plain = assigned(list(map(Atom, task.symbols)), values)
        self._space = space = Workspace(semifield, plain.values(), exact=True)
        if space.batch or space.symbolic:
            raise TropicalError(
                "A table is evaluated on single numbers. For symbols or arrays, use its to_sympy()."
            )
        remedy = "A table's symbols stand for other values: put the zero element into the function."
        self._point = [space._lift_nonzero(x, atom.name, remedy) for atom, x in plain.items()]
        self._slack, self._known = space.slack(*self._point) ** 4, dict[Term, Element[T]]()
        if not holds(task.assumption, self._is_met):
            assumed = Condition(task.assumption).text(task.named)
            raise TropicalError(f"The table assumes {assumed}, which these values do not meet.")

    def _is_met(self, inequality: Inequality) -> bool:
        space = self._space
        sides = (evaluate_in(space.semifield, side, self._given) for side in inequality.sides())
        left, right = (space.lift(side, "An assumption") for side in sides)
        return bool(left <= right * self._slack)

    def _value(self, terms: Terms) -> Element[T]:
        space = self._space
        for term in (term for term in terms if term not in self._known):
            number = space.one if term.number is None else space.lift(term.number, "A number")
            exponents = [Fraction(e, term.root) for e in term.exponents]
            self._known[term] = monomial(number, self._point, exponents)
        return total(map(self._known.__getitem__, terms), space.zero)

    def _ties(self, first: Terms, second: Terms) -> bool:
        x, y = self._value(first), self._value(second)
        return bool(x <= y * self._slack and y <= x * self._slack)

    def cell(self, root: Cell) -> Cell | None:
        """None on a boundary that the tree leaves out."""
        cell = root
        while not any(self._ties(*pair) for pair in cell.unequal):
            if not cell.children:
                return cell
            terms = tuple(contender.term for contender in cell.contenders)
            cell = next(
                x for x, own in zip(cell.children, terms, strict=True) if self._ties((own,), terms)
            )
        return None

    def on_numbers(self, result: Result) -> object:
        space, named = self._space, self._task.named

        def leaf(own: Leaf) -> object:
            if own.terms is not None:
                return space.lower(self._value(own.terms))
            is_rounded = named is not None and space._arithmetic.rounds
            if is_rounded and isinstance(own.constant, Fraction | Radical):
                return float(own.constant)
            return own.constant

        return in_semifield(result, space.semifield, leaf, lambda entry: entry)

    def by_function(self) -> object:
        """The function's own result, with plain values for its elements."""
        semifield = self._space.semifield
        arguments = [Element(semifield, self._space.lower(x)) for x in self._point]
        return _plain(self._task.call(arguments))


def _plain(result: object) -> object:
    if isinstance(result, Mapping):
        return {key: _plain(part) for key, part in result.items()}
    if isinstance(result, tuple | list):
        parts = map(_plain, result)
        return tuple(parts) if isinstance(result, tuple) else list(parts)
    return plain_of(result)
