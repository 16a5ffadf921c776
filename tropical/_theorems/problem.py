"""A problem with symbolic coefficients, read from text, from SymPy or from abstract expressions."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._display.values import is_greek
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.kinds import is_sympy
from tropical._numbers.real import RealSemifield
from tropical._symbolic.expressions import Condition, Expression, relation_in
from tropical._symbolic.families import atoms_and_weights, free_indices, parameter_name, weights_in
from tropical._symbolic.formula import Atom, Formula, Member, Over, has_alpha, nodes
from tropical._symbolic.numerals import folding, ground_of, is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Written, parse_texts, warn_of_bare_one
from tropical._symbolic.parsing.tokens import split_names
from tropical._symbolic.printing import Printer
from tropical._symbolic.program import assigned
from tropical._symbolic.relations import Inequality, Relation, conjuncts
from tropical._theorems.expansion import (
    Contribution,
    NotPolynomial,
    ProblemRow,
    general_sources,
    polynomial_rows,
)

T = TypeVar("T")

_MOST_FACTORS = 3

Constraints: TypeAlias = Written | Condition | Iterable[Written | Condition]


def inequalities_in(relation: Relation) -> list[Inequality]:
    """The parts of a conjunction."""
    parts = conjuncts(relation)
    inequalities = [part for part in parts if isinstance(part, Inequality)]
    if len(inequalities) < len(parts):
        raise TropicalError(
            f"The constraint {Condition(relation)} is not supported. Give inequalities such as "
            "'f <= t <= g'."
        )
    return inequalities


class Role(NamedTuple):
    """How the monomials of a problem use a parameter."""

    multiplies: bool
    divides: bool
    in_objective: bool


class ProblemStatement:
    """Minimise the objective over the variables, subject to constraints that each have a label."""

    def __init__(
        self,
        objective: Formula,
        variables: Sequence[Atom],
        labelled: Sequence[tuple[str, Inequality]],
        notation: RealSemifield | None = None,
        has_bare_one: bool = False,
    ) -> None:
        self.objective, self.variables, self.labelled = objective, list(variables), list(labelled)
        self.notation, self.has_bare_one = notation, has_bare_one
        self.constraints = [inequality for _, inequality in labelled]
        self.roots = [objective, *(side for c in self.constraints for side in c.sides())]
        self.parameters = [x for x in atoms_and_weights(*self.roots) if x not in self.variables]
        self.names = list(
            dict.fromkeys(parameter_name(x) for x in self.parameters if not is_numeral(x))
        )
        self.ground = ground_of(*self.roots)

    @property
    def has_numerals(self) -> bool:
        return any(map(is_numeral, self.parameters))

    @property
    def taken(self) -> set[str]:
        """The names and index letters that a new name must avoid."""
        bound = (
            index for node in nodes(*self.roots) if isinstance(node, Over) for index in node.indices
        )
        symbols = (x.name for x in (*self.parameters, *self.variables))
        return {*self.names, *symbols, *bound, *free_indices(*self.roots)}

    def given(self, semifield: Semifield[T], values: Mapping[str, object]) -> Mapping[str, object]:
        """The values that a user gave by name, once it is known that they fit the problem."""
        if values.keys() - self.names:
            values = {unicodedata.normalize("NFKC", name): value for name, value in values.items()}
            if unknown := sorted(values.keys() - self.names):
                raise TropicalError(
                    f"The problem has no parameter {unknown[0]}. Its parameters are: {', '.join(self.names)}."
                )
        if self.has_bare_one:
            warn_of_bare_one(semifield)
        if self.ground is not None:
            require_own_numbers(self.roots, semifield)
        return values

    def assigned(self, semifield: Semifield[T], values: Mapping[str, object]) -> dict[Atom, object]:
        """The plain value of each parameter."""
        return assigned(self.parameters, self.given(semifield, values))

    def with_numbers(self, ground: ExactArithmetic) -> "ProblemStatement":
        """The problem in one semifield, where its numerals are numbers."""
        change = folding(self.roots, ground)
        labelled = [
            (text, Inequality(change(c.left), change(c.right))) for text, c in self.labelled
        ]
        return ProblemStatement(
            change(self.objective), self.variables, labelled, self.notation, self.has_bare_one
        )

    @cached_property
    def rows(self) -> list[ProblemRow]:
        """One for each monomial, if the problem is a polynomial one in its parameters too."""
        return polynomial_rows(self.objective, self.labelled, self.variables)

    @cached_property
    def sources(self) -> list[Contribution]:
        """One for each monomial in the variables. A problem that is not convex is refused."""
        try:
            return [
                Contribution(
                    coefficient.formula(), tuple(exponents), level, label, None, coefficient
                )
                for coefficient, exponents, level, label, _ in self.rows
            ]
        except NotPolynomial:
            printer = Printer.of(self.notation)
        return general_sources(self.objective, self.labelled, self.variables, self.taken, printer)

    @cached_property
    def roles(self) -> dict[Atom, Role]:
        roles = {}
        for atom in self.parameters:
            uses = [(row.level, e) for row in self.rows if (e := row.coefficient.exponent(atom))]
            signs = [exponent > 0 for _, exponent in uses]
            roles[atom] = Role(any(signs), not all(signs), any(level for level, _ in uses))
        return roles


def _warn_of_products(problem: ProblemStatement) -> None:
    known = {atom.name for atom in (*problem.parameters, *problem.variables)}
    for name in (atom.name for atom in problem.parameters if atom.meaning is None):
        factors = re.findall(r"[^\W\d_](?:_?\d+)?", name)
        strangers = [factor for factor in factors if factor not in known]
        if (
            "".join(factors) == name
            and 2 <= len(factors) <= _MOST_FACTORS
            and len(strangers) <= 1
            and any(Atom(factor) in problem.variables for factor in factors)
            and not is_greek(name)
        ):
            warnings.warn(
                f"{name} is read as the name of one parameter. For the product, write "
                f"{'*'.join(factors)}; to silence this, choose another name.",
                stacklevel=4,
            )


def _check_member(problem: ProblemStatement, atom: Atom, family: str) -> None:
    if alike := [x.name for x in problem.variables if re.fullmatch(rf"{family}_?\d+", x.name)]:
        raise TropicalError(
            f"{atom.name} would be a list of parameters, because variables take no index. Write it out "
            f"for {', '.join(alike)}, or rename the family."
        )
    if Atom(atom.name) in problem.parameters:
        warnings.warn(
            f"Where its index is not bound, {atom.name} is read as one more parameter. For every "
            f"member, add 'for all {atom.name[-1]}'.",
            stacklevel=5,
        )


def _check_names(problem: ProblemStatement) -> None:
    mentioned = atoms_and_weights(*problem.roots)
    for variable in problem.variables:
        if variable not in mentioned:
            names = ", ".join(atom.name for atom in mentioned if not is_numeral(atom))
            raise TropicalError(
                f"The variable {variable.name} does not occur in the problem, whose names are: "
                f"{names}. Check the spelling, and write products with *."
            )
        if variable in weights_in(*problem.roots):
            raise TropicalError(
                f"The variable {variable.name} is used as a weight or an exponent, which is not convex."
            )
    for atom in mentioned:
        if isinstance(atom.meaning, Member) and Atom(atom.meaning.family) in mentioned:
            raise TropicalError(
                f"{atom.meaning.family} names both a single value and the family {atom.name}. Rename one."
            )
        if isinstance(atom.meaning, Member):
            _check_member(problem, atom, atom.meaning.family)
    if free := free_indices(problem.objective):
        raise TropicalError(f"The objective has the free index {free[0]}. Take the sum over it.")
    if has_alpha(*problem.roots):
        raise TropicalError(
            "The problem has α in an exponent. Use a number or a weight in its place."
        )


def read_problem(
    objective: Written | Expression,
    over: str | Iterable[Written | Expression],
    where: Constraints,
    notation: Notation = None,
) -> ProblemStatement:
    """The problem as a user states it, checked."""
    if not isinstance(objective, str | Expression) and not is_sympy(objective):
        raise TropicalError(
            f"The objective is {objective!r}. Give text such as 'a/t + b*t', or an abstract "
            "expression. For a Polynomial, use minimize()."
        )
    names = split_names(
        map(str, over) if isinstance(over, Iterable) and not isinstance(over, str) else str(over)
    )
    given = list(where) if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    texts = [] if isinstance(objective, Expression) else [objective]
    written = [part for part in given if isinstance(part, str) or is_sympy(part)]
    parsed = parse_texts(texts, written, notation, names)
    labelled = [(parsed.labels[x], x) for x in inequalities_in(parsed.relation)]
    for part in given:
        if not isinstance(part, str) and not is_sympy(part):
            labelled += [(str(Condition(x)), x) for x in inequalities_in(relation_in(part))]
    problem = ProblemStatement(
        objective._formula if isinstance(objective, Expression) else parsed.formulas[0],
        [Atom(name) for name in names],
        labelled,
        notation if isinstance(notation, RealSemifield) else None,
        parsed.has_bare_one,
    )
    _check_names(problem)
    if any(isinstance(part, str) for part in (objective, *given)):
        _warn_of_products(problem)
    if problem.ground is None:
        return problem
    for root in problem.roots:
        require_own_numbers([root], problem.ground.semifield)
    return problem.with_numbers(problem.ground)
