"""The paper's theorems by name: to print them, and to prove them or one of your own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, TypeVar

from problems.interval import INTERVAL
from problems.rectangle import RECTANGLE, rectangle_theorem
from tropical import (
    CaseTable,
    Condition,
    Expression,
    Report,
    Semifield,
    Theorem,
    TropicalError,
    abstract,
    max_plus,
)
from tropical.report import Line, Math, heading, joined, line, show_name
from tropical.solving import Number, Proof, prove_theorem

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

PROBLEMS = ("interval", "rectangle", "location")


def _theorem(problem: str | Theorem) -> Theorem:
    if isinstance(problem, Theorem):
        return problem
    if problem not in PROBLEMS:
        raise TropicalError(
            f"There is no problem {problem!r}. Give a Theorem, or one of: {', '.join(PROBLEMS)}."
        )
    if problem == "location":
        return rectangle_theorem("x_1 x_2")
    return INTERVAL if problem == "interval" else RECTANGLE


def _location_lines(notation: Semifield[Number] | None) -> list[Line]:
    over_points = Math("max_i (", r"\max_i (") if notation else Math("⊕_i (", r"\bigoplus_i (")
    h, r, s = abstract.symbols("h_i r_1i r_2i")
    lines = [
        heading("Problem (4)"),
        line(
            "Place a facility so that the largest of its rectilinear distances to the points ",
            Math("(r_1i, r_2i)", "(r_{1i}, r_{2i})"),
            ", each plus an addend ",
            show_name("h_i"),
            ", is least. In max-plus this is problem (7), with",
        ),
    ]
    for name, term in zip("abcd", (h * r * s, h / r * s, h * r / s, h / r / s), strict=True):
        value = joined(
            "", [over_points, Math(term.text(notation), term.latex(notation)), Math(")", ")")]
        )
        lines.append(line(joined(" = ", [show_name(name), value]), level=1))
    return lines


def formulas(
    problem: str | Theorem,
    semifield: Semifield[T] | None = None,
    *,
    expanded: bool = False,
) -> Report:
    """A theorem, whole, as text, Markdown or LaTeX.

    Args:
        problem: ``"interval"``, ``"rectangle"``, ``"location"`` or a ``Theorem``.
        semifield: A built-in one, for its ordinary notation. The default is tropical notation.
        expanded: Multiply named results out, and drop the terms that never dominate.

    >>> formulas("interval").splitlines()[5]
    '  μ = a^{1/2}b^{1/2} ⊕ ag⁻¹ ⊕ bf ⊕ c'
    """
    report = _theorem(problem).formulas(semifield, expanded=expanded)
    if problem != "location":
        return report
    notation = "abstract" if semifield is None else semifield.name
    if notation not in ("abstract", "max-plus"):
        raise TropicalError(
            "Distances add, so location is a problem of max-plus. Choose max-plus or tropical "
            "notation, or the problem 'rectangle'."
        )
    return Report(
        [*_location_lines(max_plus if notation == "max-plus" else None), *report.lines[1:]]
    )


def prove(
    problem: str | Theorem | CaseTable,
    *,
    minimum: str | Expression | sympy.Expr | None = None,
    point: Sequence[str | Expression | sympy.Expr] | None = None,
    when: str | Condition | Iterable[str | Condition | sympy.Basic] | sympy.Basic = (),
    semifield: Semifield[Number] | None = None,
    notation: Semifield[Number] | Literal["problem", "paper"] | None = "problem",
) -> Proof:
    """Check a theorem with Z3, or a conjecture about its problem. Needs the extra ``prove``.

    A theorem takes seconds, and the time grows fast with its number of terms.

    Args:
        problem: ``"interval"``, ``"rectangle"``, ``"location"``, a ``Theorem`` or a derivation.
            Of a ``CaseTable`` it checks that the rows cover all values, and do not overlap.
        minimum: A conjectured minimum, to check in place of the theorem.
        point: A conjectured optimal point, likewise.
        when: The parameters for which the conjecture is made.
        semifield: The built-in one in which numerals and counterexamples lie. By default it is
            that of the ordinary notation in use, or else max-plus.
        notation: How the conjecture is written: as the problem was, or one of ``parse``'s.

    Returns:
        A ``Proof``, which is true if every claim holds. A claim that fails has a counterexample.

    >>> prove("interval").ok
    True
    >>> prove("interval", minimum="sqrt(a*b) + a/g + c").ok
    False
    >>> prove("interval", point=["g"], when="mu <= a/g").ok
    True
    """
    return prove_theorem(
        problem if isinstance(problem, CaseTable) else _theorem(problem),
        minimum=minimum,
        point=point,
        when=when,
        semifield=semifield,
        notation=notation,
    )
