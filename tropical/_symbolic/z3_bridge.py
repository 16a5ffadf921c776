"""Formulas as linear real arithmetic in max-plus, for Z3."""

from fractions import Fraction
from typing import TYPE_CHECKING

from tropical._errors import TropicalError, import_extra
from tropical._symbolic.conditions import Condition, Inequality, Junction
from tropical._symbolic.expression import Expression, Named, Product, Span, Sum, Symbol

if TYPE_CHECKING:
    import z3

_SECONDS = 120


class Encoder:
    """Translates formulas, and collects the facts that define its auxiliary variables."""

    def __init__(self) -> None:
        self.z3 = import_extra("z3", "prove", "Proving")
        self._unknowns: dict[str, z3.ArithRef] = {}
        self._known: dict[int, tuple[Expression, z3.ArithRef]] = {}
        self._facts: list[z3.BoolRef] = []

    def unknown(self, name: str) -> "z3.ArithRef":
        """The real variable of this name."""
        return self._unknowns.setdefault(name, self.z3.Real(name))

    def formula(self, expression: Expression) -> "z3.ArithRef":
        """The value of a formula without α."""
        if id(expression) not in self._known:
            self._known[id(expression)] = expression, self._encode(expression)
        return self._known[id(expression)][1]

    def _encode(self, expression: Expression) -> "z3.ArithRef":
        match expression:
            case Symbol(atom):
                return self.unknown(atom.name)
            case Named(definition):
                return self.formula(definition.body)
            case Product(factors):
                parts = [self.z3.RealVal(power) * self.formula(base) for base, power in factors]
                return self.z3.Sum([self.z3.RealVal(0), *parts])
            case Sum(terms) if terms:
                # A fresh variable is far easier for Z3 than a nest of if-then-else.
                top, parts = self.z3.FreshReal(), [self.formula(term) for term in terms]
                self._facts += [top >= part for part in parts]
                self._facts.append(self.z3.Or([top == part for part in parts]))
                return top
        kind = "α in an exponent" if isinstance(expression, Span) else "𝟘 or a number"
        raise TropicalError(f"The formula {expression} has {kind}, which cannot be proved here.")

    def condition(self, condition: Condition) -> "z3.BoolRef":
        """A tight inequality is claimed as the equation that it is printed as."""
        if isinstance(condition, Inequality):
            left, right = self.formula(condition.left), self.formula(condition.right)
            return left == right if condition.tight else left <= right
        assert isinstance(condition, Junction)
        join = self.z3.And if condition.conjunction else self.z3.Or
        return join([self.condition(part) for part in condition.parts])

    def refute(self, given: "z3.BoolRef", claim: "z3.BoolRef") -> dict[str, Fraction] | None:
        """Values at which the given holds and the claim fails; None proves the claim."""
        solver = self.z3.SolverFor("QF_LRA")
        solver.set(timeout=1000 * _SECONDS)
        solver.add(*self._facts, given, self.z3.Not(claim))
        verdict = solver.check()
        if verdict == self.z3.unsat:
            return None
        if verdict != self.z3.sat:
            raise TropicalError(f"Z3 found no answer in {_SECONDS} seconds. Try a smaller problem.")
        model = solver.model()
        values = {
            n: model.eval(x, model_completion=True) for n, x in sorted(self._unknowns.items())
        }
        return {name: Fraction(value.as_fraction()) for name, value in values.items()}
