"""The abstract semifield, whose values are formulas."""

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.choice import Needs
from tropical._algebra.family import ShippedSemifield
from tropical._symbolic.arithmetic import FormulaArithmetic
from tropical._symbolic.expressions import Expression
from tropical._symbolic.formula import ONE, ZERO, Atom, Symbol
from tropical._symbolic.parsing.tokens import split_names


class AbstractSemifield(ShippedSemifield[Expression]):
    """The semifield of formulas. Results computed here hold in every semifield.

    >>> a, c, q = abstract.symbols("a c q")
    >>> u = sqrt(a * c) + a / q
    >>> u
    a^{1/2}c^{1/2} ⊕ aq⁻¹
    >>> u.text(max_plus)
    'max((a + c)/2, a - q)'
    """

    def __init__(self) -> None:
        super().__init__("abstract", Expression(ZERO), Expression(ONE))
        self._single = FormulaArithmetic(self)
        # Pickle looks for the name of an instance in its module.
        self.__module__ = "tropical"

    def __reduce__(self) -> str:
        return "abstract"

    def _choose(self, values: list[object], needs: Needs) -> object:
        return EntrywiseArrays(self._single) if needs.batch else self._single

    def symbols(self, names: str) -> tuple[Expression, ...]:
        """One unknown non-zero value for each name in a list such as ``"a b c"``.

        >>> abstract.symbols("a x_1")
        (a, x_1)
        """
        return tuple(Expression(Symbol(Atom(name))) for name in split_names(names))


abstract = AbstractSemifield()
