"""A theorem's solution on symbols, abstract or SymPy's."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.rationals import HALF
from tropical._display.report import Line, Report, heading
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield, require_builtin
from tropical._optimization.bounds import empty_bounds, lift_point
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.segment import Alpha, read_alpha
from tropical._optimization.solution import Case, CaseList, Piecewise
from tropical._statements.closed_form import Branch
from tropical._symbolic.arithmetic import (
    FormulaArithmetic,
    Holds,
    formula_arithmetic,
    held_formula,
    lower_formula,
)
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Named,
    Share,
    Sum,
    Symbol,
    atoms,
    body_of,
    definitions,
    is_empty_sum,
    named,
    nodes,
    rebuilt,
    substitution,
)
from tropical._symbolic.names import Names
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier
from tropical._symbolic.reasoning.regions import Polyhedron, as_relation, merged, region_of
from tropical._symbolic.relations import Inequality, all_of
from tropical._theorems.solution import Instance, TheoremSolution
from tropical._writing.theorem import theorem_lines

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

# With more symbols than problem (7) has, the conditions keep the named results.
_MOST_EXPANDED = 8


def _is_compound(formula: Formula) -> bool:
    return any(isinstance(node, Sum) for node in nodes(formula))


class SymbolicSolution(TheoremSolution[T]):
    """Formulas that hold for all non-zero values of the symbols for which the problem is feasible."""

    def __init__(self, instance: Instance[T]) -> None:
        super().__init__(instance)
        space, programs, operands = self._space, self._programs, self._operands
        self._formulas = formula_arithmetic(space)
        self._abstract = type(self._formulas) is FormulaArithmetic
        values = {atom: held_formula(x) for atom, x in operands.items()}
        self._symbols = {atom.name for atom in atoms(*values.values())}
        # A sum stays one unknown in the conditions, which would otherwise multiply it out.
        sums = [atom for atom, x in values.items() if _is_compound(x)]
        own = [x.name for x in (*programs.form.variables, *sums)]
        own += [d.name for d in definitions(*programs.form.roots())]
        taken = [*self._symbols, *(d.name for d in definitions(*values.values()))]
        names = Names(taken).renaming(own)
        values |= {atom: named(names[atom.name], values[atom]) for atom in sums}
        self._opaque = [x.definition for x in values.values() if isinstance(x, Named)]
        values |= {x: Symbol(Atom(names[x.name])) for x in programs.form.variables}
        self._form = programs.form.substituted(values, names)
        if len(self._symbols) > _MOST_EXPANDED:
            self._opaque += definitions(body_of(self._form.minimum))
        self._given = self._feasible_region()
        self._given += self._formulas.known_signs([self._form.minimum])[0]
        self._tidier = Tidier([self._given])

    def _feasible_region(self) -> list[Monomial]:
        given: list[Monomial] = []
        for variable, (lower, upper) in zip(self._form.variables, self._form.box, strict=True):
            if upper is not None:
                ordered = Inequality(lower, upper)
                if self._formulas.rules_out(ordered) or not (
                    own := region_of(ordered, given, self._opaque)
                ):
                    ends = (lower_formula(self._space, end, None) for end in (lower, upper))
                    self._refuse(empty_bounds(self._space, variable.name, *ends))
                given += own[0] if len(own) == 1 else []
        assumptions = all_of(self._form.further_conditions)
        own = region_of(assumptions, given, self._opaque)
        if not own or self._formulas.rules_out(assumptions):
            stated = Printer().condition(all_of(self._programs.form.further_conditions)).text
            self._refuse(InfeasibleError.of([f"the condition {stated}"]))
        return given + (own[0] if len(own) == 1 else [])

    def _plain(self, formula: Formula) -> T:
        """Abstract formulas keep the theorem's shape and names; SymPy gets them multiplied out."""
        return lower_formula(self._space, formula, None if self._abstract else self._tidier)

    @cached_property
    def minimum(self) -> T:
        return self._plain(body_of(self._form.minimum))

    @cached_property
    def feasibility(self) -> Holds:
        pieces = region_of(self._form.feasibility, opaque=self._opaque)
        return self._formulas.condition(as_relation(pieces))

    def _at(self, alpha: Share | None) -> tuple[T, ...] | None:
        point = self._form.closed(self._form.point, alpha)
        return None if point is None else tuple(map(self._plain, point))

    @property
    def bounded(self) -> bool:
        return (self._form.whole and self._programs.ends is not None) or self._general.bounded

    @cached_property
    def point(self) -> tuple[T, ...]:
        return self._at(HALF) or self._general.point

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self.at(Fraction(0)), self.at(Fraction(1))

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        share = None if isinstance(alpha, Expression) else read_alpha(alpha)
        return (self._at(share) if self._form.whole else None) or self._general.at(alpha)

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        form = self._form
        given = list(map(held_formula, lift_point(self._space, point, len(form.variables))))
        if any(map(is_empty_sum, given)):
            return False
        optimal = all_of([Inequality(form.objective, form.minimum), *form.constraints])
        there = substitution(optimal.sides(), dict(zip(form.variables, given, strict=True)))
        return self._formulas.condition(optimal.mapped(lambda side: self._tidier(there(side))))

    def _possible(self, branches: Sequence[Branch]) -> list[tuple[Branch, list[Polyhedron]]]:
        """The cases that are not ruled out, each with the region on which it holds."""
        possible = []
        for branch in branches:
            pieces = region_of(branch.condition, self._given, self._opaque)
            if pieces and self._form.closed(branch.point, None) is not None:
                possible.append((branch, merged(pieces, self._given)))
        return possible

    @cached_property
    def _regions(self) -> list[tuple[Branch, list[Polyhedron]]]:
        return self._possible(self._form.cases)

    def _cases(self, compact: bool) -> tuple[Case[T], ...]:
        if "alpha" in self._symbols:
            raise TropicalError(
                "The name alpha is kept for the α of the cases. Rename that symbol."
            )
        stated = self._programs.form.compact_cases if compact else self._programs.form.cases
        wordings = {branch.number: Condition(branch.condition) for branch in stated}
        cases = []
        for branch, pieces in (
            self._possible(self._form.compact_cases) if compact else self._regions
        ):
            if self._abstract or not self._formulas.rules_out(as_relation(pieces)):
                condition = self._formulas.condition(as_relation(pieces))
                point = tuple(map(self._plain, self._form.closed(branch.point, None) or ()))
                minimum = self._plain(branch.minimum)
                cases.append(
                    Case(branch.number, condition, minimum, point, wordings[branch.number])
                )
        return CaseList(cases)

    @property
    def definitions(self) -> dict[str, T]:
        def by_name(part: Formula) -> Formula:
            if isinstance(part, Named):
                return Symbol(Atom(part.definition.name))
            return rebuilt(part, by_name)

        return {
            d.name: self._plain(d.body if self._abstract else by_name(d.body))
            for d in definitions(self._form.minimum)
        }

    def piecewise(self) -> Piecewise:
        import sympy

        require_builtin(self.semifield, "piecewise()")

        def branches(values: list[T], general: T) -> "sympy.Expr":
            # Rounding can leave floats on a boundary in no case; the general formula serves them.
            pairs = zip(values, (case.condition for case in self.cases), strict=True)
            return sympy.Piecewise(*pairs, (general, True), evaluate=False)

        general = self._at(None) or self.point
        return Piecewise(
            branches([case.minimum for case in self.cases], self.minimum),
            tuple(
                branches([case.point[k] for case in self.cases], x) for k, x in enumerate(general)
            ),
        )

    def ranges(self, symbol: "sympy.Symbol") -> "dict[int, sympy.Set]":
        import sympy

        additive = require_builtin(self.semifield, "ranges()")._signature.additive
        if not self._programs.form.cases:
            raise TropicalError("The theorem states no cases. Give it some, or use derive().")
        assumed = self._formulas.condition(as_relation([self._given]))
        domain = sympy.Reals if additive else sympy.Interval.open(0, sympy.oo)
        if symbol.is_nonnegative or symbol.is_nonpositive:
            domain &= sympy.Interval(*((0, sympy.oo) if symbol.is_nonnegative else (-sympy.oo, 0)))
        if symbol.is_nonzero:
            domain -= sympy.FiniteSet(0)
        ranges = {}
        for case in self.cases:
            condition = sympy.And(case.condition, assumed)
            if others := condition.free_symbols - {symbol}:
                names = ", ".join(sorted(map(str, others)))
                raise TropicalError(
                    f"The cases also depend on {names}. Give numbers for those. A symbol of the "
                    "same name with other assumptions is another symbol."
                )
            ranges[case.number] = _solution_set(condition, symbol, domain)
        return {number: values for number, values in ranges.items() if not values.is_empty}

    def _theorem_lines(self, printer: Printer, expanded: bool = False) -> list[Line]:
        expansion = (Tidier([self._given], opaque=self._opaque), self._opaque) if expanded else None
        return theorem_lines(
            self._form, self._wording, self._regions, self._given, printer, expansion
        )

    def explain(self) -> Report:
        title = heading(f"{self._wording.title} in {self.semifield.name}")
        return Report([title, *self.summary().lines])

    def summary(self) -> Report:
        notation = self.semifield if isinstance(self.semifield, RealSemifield) else None
        return Report(self._theorem_lines(Printer.of(notation)))


def _solution_set(
    condition: "sympy.Basic", symbol: "sympy.Symbol", domain: "sympy.Set"
) -> "sympy.Set":
    import sympy

    if isinstance(condition, sympy.And | sympy.Or):
        join = sympy.Intersection if isinstance(condition, sympy.And) else sympy.Union
        return join(*(_solution_set(part, symbol, domain) for part in condition.args))
    if condition.has(sympy.Max, sympy.Min):
        condition = condition.rewrite(sympy.Piecewise)
    return sympy.solveset(condition, symbol, domain)
