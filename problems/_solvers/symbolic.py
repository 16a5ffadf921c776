"""The solution of (5) or (7) on symbols, abstract or SymPy's."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar, cast

from problems._solvers.bounds import Point, empty_bounds, lift_point
from problems._solvers.segment import read_alpha
from problems._solvers.solution import Alpha, Case, CaseTable, Holds, PiecewiseForm, TheoremSolution
from problems._solvers.theorem import Statement, Theorem
from problems._solvers.twin import Twin, attains_symbolically, coordinate, formula, problem_lines
from tropical import Condition, Element, Expression, Report, Semifield, TropicalError
from tropical._algebra.element import Term, define, is_unbounded, is_zero
from tropical._algebra.workspace import Workspace
from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, EQUALS, Math, joined, show_name
from tropical._semifields.builtin import require_builtin
from tropical._symbolic.abstract import FormulaWorkspace
from tropical._symbolic.conditions import Inequality, all_of
from tropical._symbolic.expression import (
    ALPHA,
    Atom,
    Named,
    Sum,
    Symbol,
    atoms,
    definitions,
    nodes,
    rebuilt,
)
from tropical._symbolic.printing import Printer, unused_name
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier
from tropical._symbolic.reasoning.regions import Piece, as_condition, merged, region_of

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")


def _expression(term: Term) -> Expression:
    return cast("Expression", term.value)


def _is_compound(term: Term) -> bool:
    return not is_unbounded(term) and any(
        isinstance(node, Sum) and node.terms for node in nodes(_expression(term))
    )


class SymbolicSolution(TheoremSolution[T]):
    """Formulas that hold for all non-zero values of the symbols with f ≤ g and p ≤ q."""

    def __init__(
        self,
        space: Workspace,
        theorem: type[Theorem],
        operands: list[Term],
        variables: Sequence[str],
    ) -> None:
        if not isinstance(space, FormulaWorkspace):
            raise TropicalError(
                f"Symbols are not supported in {space.semifield.name}. Use its base."
            )
        self._space = space
        self._twin = Twin(theorem, variables, operands)
        self._taken = {
            atom.name for atom in atoms(*(_expression(x) for x in operands if not is_unbounded(x)))
        }
        variables = [unused_name(name, self._taken) for name in variables]
        # A sum stays one unknown in the conditions, which would otherwise multiply it out.
        names = theorem.coefficients + theorem.limits
        pairs = zip(names, operands, strict=True)
        operands = [define(name, x) if _is_compound(x) else x for name, x in pairs]
        self._opaque = [x.value.definition for x in operands if isinstance(x.value, Named)]
        self._solved = theorem(operands, variables)
        self._given: list[Monomial] = []
        for name, (lower, upper) in zip(variables, self._solved.box, strict=True):
            if not is_unbounded(upper):
                ordered = Inequality(_expression(lower), _expression(upper))
                if space.rules_out(ordered) or not (
                    own := region_of(ordered, self._given, self._opaque)
                ):
                    raise empty_bounds(space, name, space.lower(lower), space.lower(upper))
                self._given += own[0]
        self._ordered = as_condition([self._given])
        self._given += space.known_signs([_expression(self._solved.minimum)])[0]
        self._tidier = Tidier([self._given])
        self._abstract = type(space) is FormulaWorkspace

    def _plain(self, expression: Expression) -> T:
        """Abstract formulas keep the paper's shape and names; SymPy gets them multiplied out."""
        if self._abstract:
            return cast("T", expression)
        return cast("T", self._space.release_tidy(expression, self._tidier))

    def _plain_point(self, point: Point) -> tuple[T, ...]:
        return tuple(map(self._plain, map(coordinate, point, self._solved.variables)))

    @property
    def semifield(self) -> Semifield[T]:
        return cast("Semifield[T]", self._space.semifield)

    @cached_property
    def minimum(self) -> T:
        return self._plain(formula(self._solved.minimum))

    @cached_property
    def feasibility(self) -> Holds:
        return self._space.release_truth(self._ordered)

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self.at(Fraction(0)), self.at(Fraction(1))

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        share = ALPHA if isinstance(alpha, Expression) else read_alpha(alpha)
        return self._plain_point(self._solved.at(share))

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        given = lift_point(self._space, point, len(self._solved.variables))
        if any(map(is_zero, given)):
            return False
        sides = [(self._solved.objective(given), self._solved.minimum)]
        for x, (lower, upper) in zip(given, self._solved.box, strict=True):
            sides += [(lower, x)] * (not is_zero(lower)) + [(x, upper)] * (not is_unbounded(upper))
        tidy = [self._tidier(_expression(x)) <= self._tidier(_expression(y)) for x, y in sides]
        return self._space.release_truth(all_of(tidy))

    def _possible(self, compact: bool) -> list[tuple[Statement, list[Piece]]]:
        """The statements that are not ruled out, each with the region on which it holds."""
        listed = self._solved.compact_statements if compact else self._solved.statements
        possible = []
        for statement in listed(attains_symbolically, ALPHA):
            pieces = region_of(cast("Condition", statement.condition), self._given, self._opaque)
            if pieces:
                possible.append((statement, merged(pieces, self._given)))
        return possible

    @cached_property
    def _regions(self) -> list[tuple[Statement, list[Piece]]]:
        return self._possible(compact=False)

    def _cases(self, compact: bool) -> tuple[Case[T], ...]:
        if any(atom.name == "alpha" for atom in atoms(_expression(self._solved.minimum))):
            raise TropicalError(
                "The name alpha is kept for the α of the cases. Rename that symbol."
            )
        written = self._twin.statements(compact)
        cases = []
        for (number, _, minimum, point), pieces in (
            self._possible(True) if compact else self._regions
        ):
            if self._space.known_signs(as_condition(pieces)._sides())[1] and self._space.rules_out(
                as_condition(pieces)
            ):
                continue
            condition = self._space.release_truth(as_condition(pieces))
            if self._abstract or condition != False:  # noqa: E712  (SymPy's false is not False)
                wording = cast("Condition", written[number - 1].condition)
                plain = self._plain(_expression(minimum)), self._plain_point(point)
                cases.append(Case(number, condition, *plain, wording))
        return CaseTable(cases)

    @property
    def definitions(self) -> dict[str, T]:
        def by_name(part: Expression) -> Expression:
            if isinstance(part, Named):
                return Symbol(Atom(unused_name(part.definition.name, self._taken)))
            return rebuilt(part, by_name)

        return {
            unused_name(d.name, self._taken): self._plain(
                d.body if self._abstract else rebuilt(d.body, by_name)
            )
            for d in definitions(_expression(self._solved.minimum))
        }

    def piecewise(self) -> PiecewiseForm:
        import sympy

        require_builtin(self.semifield, "piecewise()")

        def branches(values: list[T], general: T) -> "sympy.Expr":
            # Rounding can leave floats on a boundary in no case; the general formula serves them.
            pairs = zip(values, (case.condition for case in self.cases), strict=True)
            return sympy.Piecewise(*pairs, (general, True), evaluate=False)

        general = self._plain_point(self._solved.at(ALPHA))
        return PiecewiseForm(
            branches([case.minimum for case in self.cases], self.minimum),
            tuple(
                branches([case.point[k] for case in self.cases], x) for k, x in enumerate(general)
            ),
        )

    def ranges(self, symbol: "sympy.Symbol") -> "dict[int, sympy.Set]":
        import sympy

        additive = require_builtin(self.semifield, "ranges()")._signature.additive
        assumed = self._space.release_truth(as_condition([self._given]))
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
        """The result as the paper states it, or with the definitions multiplied out."""
        solved, printer = self._solved, printer.avoiding(self._taken)
        tidier = Tidier([self._given], opaque=self._opaque)

        def shown(expression: Expression) -> Math:
            return printer.formula(tidier(expression) if expanded else expression)

        def equations(point: Point) -> Math:
            pairs = zip(solved.variables, point, strict=True)
            sides = [[show_name(name), shown(coordinate(x, name))] for name, x in pairs]
            return joined(COMMA, [joined(EQUALS, pair) for pair in sides])

        lines = problem_lines(solved, printer)
        if self._ordered._sides():
            lines.append(line("It is feasible just when ", printer.condition(self._ordered), "."))
        defined = definitions(_expression(solved.minimum))
        lines.append(line(f"The {printer.minimum} is μ, where"))
        for definition in defined:
            if not expanded or definition in (*self._opaque, defined[-1]):
                body = shown(definition.body)
                lines.append(line(printer.formula(Named(definition)), EQUALS, body, level=1))
        lines.append(heading(f"The optimal points ({solved.sources[0]}), for 0 ≤ α ≤ 1"))
        for (number, condition, _, point), _ in self._regions:
            stated = printer.condition(cast("Condition", condition))
            opening = (
                (f"Case {number}:",) if expanded else (f"Case {number}: if ", stated, ", then")
            )
            lines += [line(*opening), line(equations(point), level=1)]
        if not expanded:
            lines.append(heading(f"In compact form ({solved.sources[1]})"))
            for _, condition, _, point in solved.compact_statements(attains_symbolically, ALPHA):
                if isinstance(condition, Inequality):
                    lines.append(line("If ", printer.condition(condition), ", then"))
                if isinstance(condition, Inequality) or condition:
                    lines.append(line(equations(point), level=1))
        lines.append(heading("The conditions in the parameters alone"))
        for statement, pieces in self._regions:
            first, *others = (printer.condition(as_condition([piece])) for piece in pieces)
            lines.append(line(f"Case {statement.number}: ", first))
            lines += [line("or ", other, level=1) for other in others]
        return lines

    def explain(self) -> Report:
        title = heading(f"{self._solved.title} in {self.semifield.name}")
        return Report([title, *self._theorem_lines(Printer.of(self.semifield))])

    def _summary(self) -> list[Line]:
        return self._theorem_lines(Printer.of(self.semifield))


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
