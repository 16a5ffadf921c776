"""A derivation in words and formulas."""

from collections.abc import Iterable
from fractions import Fraction

from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, EQUALS, Math, joined, show_name
from tropical._optimization.elimination import Derived
from tropical._symbolic.formula import Atom
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial, product, single
from tropical._symbolic.reasoning.normal_form import sum_formula
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import all_of
from tropical._theorems.eliminated import Eliminated, Limits
from tropical._theorems.problem import ProblemStatement


def _range(printer: Printer, variable: Atom, limits: Limits) -> Line:
    name = show_name(variable.name)
    if limits.value is not None:
        return line(name, EQUALS, printer.formula(limits.value.formula()), level=1)
    lower, upper_inverse = limits
    if not lower and not upper_inverse:
        return line(name, " is free", level=1)
    chain = [printer.formula(sum_formula(lower)), name] if lower else [name]
    chain += [printer.formula(sum_formula(upper_inverse) ** -1)] if upper_inverse else []
    return line(joined(printer.at_most, chain), level=1)


def _ranges(eliminated: Eliminated, printer: Printer, solution: list[Limits]) -> list[Line]:
    pairs = zip(eliminated.problem.variables, solution, strict=True)
    return [_range(printer, variable, limits) for variable, limits in pairs]


def problem_line(problem: ProblemStatement, printer: Printer) -> Line:
    """'Minimise … over … subject to …'"""
    over = joined(COMMA, [show_name(variable.name) for variable in problem.variables])
    constraints = printer.condition(all_of(problem.constraints))
    subject = (" subject to ", constraints) if problem.constraints else ()
    objective = printer.formula(problem.objective)
    return line(f"{printer.minimise} ", objective, " over ", over, *subject, ".")


def _minimum(eliminated: Eliminated, printer: Printer) -> Line:
    definition = eliminated.definition
    return line(show_name(definition.name), EQUALS, printer.formula(definition.body), level=1)


def theorem_lines(eliminated: Eliminated, printer: Printer) -> list[Line]:
    """The problem, its feasibility, its minimum and its whole solution."""
    feasible = printer.condition(as_relation([eliminated.feasibility]))
    count = len(eliminated.terms)
    return [
        problem_line(eliminated.problem, printer),
        line("It is feasible just when ", feasible, ".")
        if eliminated.feasibility
        else line("It is always feasible."),
        heading(f"The {printer.minimum} ({count} term{'s' * (count > 1)})"),
        _minimum(eliminated, printer),
        heading("The optimal points"),
        *_ranges(eliminated, printer, eliminated.solution),
    ]


def case_lines(
    eliminated: Eliminated,
    printer: Printer,
    cases: Iterable[tuple[Monomial, list[Monomial], list[Limits]]],
) -> list[Line]:
    """For each term, its condition and the solution under it."""
    lines = [heading("The cases")]
    for number, (term, condition, solution) in enumerate(cases, 1):
        value = joined(EQUALS, [show_name(eliminated.mu.name), printer.formula(term.formula())])
        when = (" if ", printer.condition(as_relation([condition]))) if condition else ()
        lines.append(line(f"Case {number}: ", value, *when, ". Then"))
        lines += _ranges(eliminated, printer, solution)
    return lines


def _inequality(eliminated: Eliminated, printer: Printer, combination: Derived) -> Math:
    root = combination.level or min(combination.coefficient.powers.values())
    powers = zip(map(single, eliminated.problem.variables), combination.exponents, strict=True)
    coefficient = eliminated.monomial(eliminated.plan.coefficient(combination, 1))
    left = product([(coefficient, 1), *powers]).power(Fraction(1, root))
    if not combination.level:
        return printer.condition(left.inequality())
    return joined(printer.at_most, [printer.formula(left.formula()), show_name(eliminated.mu.name)])


def proof_lines(eliminated: Eliminated, printer: Printer) -> list[Line]:
    """Each inequality of the elimination, numbered, with those that it comes from."""
    plan, mu = eliminated.plan, show_name(eliminated.mu.name)
    numbers: dict[int, int] = {}

    def listed(combinations: list[Derived], sources: list[Derived]) -> list[Line]:
        lines = []
        for c in combinations:
            if c.coefficient.support not in numbers:
                numbers[c.coefficient.support] = len(numbers) + 1
                parents = [
                    f"({numbers[s.coefficient.support]})"
                    for s in sources
                    if s.coefficient.support | c.coefficient.support == c.coefficient.support
                ]
                origin = f", from {' and '.join(parents)}" if parents else ""
                shown = _inequality(eliminated, printer, c)
                lines.append(line(f"({len(numbers)}) ", shown, origin, level=1))
        return lines

    lines = [
        problem_line(eliminated.problem, printer),
        line("A point is feasible with a value no worse than ", mu, " just when these all hold:"),
        *listed(plan.stages[0], []),
    ]
    for stage, k in enumerate(reversed(range(len(plan.bounds))), 1):
        variable, bounds = eliminated.problem.variables[k], plan.bounds[k]
        sides = (
            [eliminated.limit(c, k) for c in bounds if s * c.exponents[k] > 0] for s in (-1, 1)
        )
        used = ", ".join(f"({numbers[c.coefficient.support]})" for c in bounds)
        new = listed(plan.stages[stage], bounds)
        lines += [
            heading("Eliminate ", show_name(variable.name)),
            line(f"The inequalities {used} say that" if bounds else "No inequality is left on it:"),
            _range(printer, variable, Limits(*sides)),
            line(
                "Such a value exists just when no lower bound passes an upper bound. Leaving out "
                f"the pairs that follow from others, this adds{':' if new else ' nothing.'}"
            ),
            *new,
        ]
    dropped = len(plan.terms) - len(eliminated.terms)
    return [
        *lines,
        heading("Conclusion"),
        line(
            "No variable is left. The inequalities without ",
            mu,
            " say when the problem is feasible, and the others give the best possible value",
            f", after {dropped} that can never decide are left out:" if dropped else ":",
        ),
        _minimum(eliminated, printer),
        line(
            "With this value, the bounds above, read from the last to the first, give every optimal point."
        ),
    ]
