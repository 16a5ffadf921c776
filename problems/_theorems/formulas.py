"""The paper's theorems, obtained by running the solvers on abstract symbols."""

from typing import TypeVar

from problems._location.inputs.metric import patterns_of, signed_product
from problems._solvers.closed_form import solve
from problems._solvers.interval import IntervalTheorem
from problems._solvers.rectangle import RectangleTheorem
from problems._solvers.symbolic import SymbolicSolution
from tropical import Expression, Report, Semifield, TropicalError, abstract, max_plus
from tropical._algebra.protocol import same_semifield
from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math, concatenated, show_name
from tropical._symbolic.printing import Printer

T = TypeVar("T")

PROBLEMS = ("interval", "rectangle", "location")


def abstract_solution(problem: str) -> SymbolicSolution[Expression]:
    """The solution with one symbol for each of the paper's parameters."""
    if problem not in PROBLEMS:
        raise TropicalError(
            f"There is no problem {problem!r}. Choose one of: {', '.join(PROBLEMS)}."
        )
    theorem = IntervalTheorem if problem == "interval" else RectangleTheorem
    variables = {"interval": ["t"], "rectangle": ["t", "s"], "location": ["x_1", "x_2"]}[problem]
    limits = abstract.symbols(" ".join(theorem.limits))
    pairs = list(zip(limits[::2], limits[1::2], strict=True))
    coefficients = abstract.symbols(" ".join(theorem.coefficients))
    solution = solve(theorem, abstract, coefficients, pairs, variables)
    assert isinstance(solution, SymbolicSolution)
    return solution


def _location_lines(printer: Printer, tropical: bool) -> list[Line]:
    over_points = Math("⊕_i ", r"\bigoplus_i ") if tropical else Math("max_i ", r"\max_i ")
    h, first, second = abstract.symbols("h_i r_1i r_2i")
    lines = [
        line(
            "Place a facility so that the largest of its rectilinear distances to the points ",
            Math("(r_1i, r_2i)", "(r_{1i}, r_{2i})"),
            ", each plus an addend ",
            show_name("h_i"),
            ", is least. In max-plus this is problem (7), with",
        )
    ]
    for name, pattern in zip("abcd", patterns_of("manhattan", 2), strict=True):
        term = signed_product(h, (first, second), pattern)
        value = concatenated(over_points, "(", printer.formula(term), ")")
        lines.append(line(show_name(name), EQUALS, value, level=1))
    return lines


def formulas(
    problem: str, semifield: Semifield[T] | None = None, *, expanded: bool = False
) -> Report:
    """The closed-form solution of ``"interval"``, ``"rectangle"`` or ``"location"``.

    The notation is tropical, or that of a built-in semifield. ``expanded`` multiplies out u, v and
    w, and drops the terms that never dominate.

    >>> formulas("interval").splitlines()[4]
    '  μ = a^{1/2}b^{1/2} ⊕ ag⁻¹ ⊕ bf ⊕ c'
    """
    solution, printer = abstract_solution(problem), Printer.of(semifield)
    tropical = type(printer) is Printer
    notation = "in any semifield" if tropical or semifield is None else f"in {semifield.name}"
    if problem != "location":
        opening = [heading(f"{solution._solved.title} {notation}")]
    elif tropical or same_semifield(semifield, max_plus):
        opening = [heading("Problem (4)"), *_location_lines(printer, tropical)]
    else:
        raise TropicalError(
            "Distances add, so location is a problem of max-plus. Choose max-plus or tropical "
            "notation, or the problem 'rectangle'."
        )
    return Report([*opening, *solution._theorem_lines(printer, expanded)])
