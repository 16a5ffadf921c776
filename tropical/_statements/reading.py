"""Reading a problem from text, from SymPy or from abstract expressions, and checking its names."""

import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from typing import TypeAlias, TypeVar

from tropical._display.alphabets import is_greek
from tropical._display.values import show_name
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.expressions import Condition, Expression, formula_in, relation_in
from tropical._symbolic.families import (
    atom_in_scope,
    atoms_and_weights,
    free_indices,
    indices_in,
    indices_of,
    parameter_name,
    reindexed,
    weights_in,
)
from tropical._symbolic.formula import ONE, Atom, Formula, Member, has_alpha
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import is_numeral, require_own_numbers
from tropical._symbolic.parsing.heading import without_heading
from tropical._symbolic.parsing.texts import (
    Notation,
    Written,
    check_variables,
    is_written,
    parse_texts,
)
from tropical._symbolic.parsing.tokens import split_names
from tropical._symbolic.relations import Inequality, Relation, conjuncts

Item = TypeVar("Item")

_MOST_FACTORS = 3

Constraints: TypeAlias = Written | Condition | Iterable[Written | Condition]
Variables: TypeAlias = Written | Expression | Iterable[Written | Expression]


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
                stacklevel=6,
            )


def _check_member(problem: ProblemStatement, atom: Atom, family: str) -> None:
    for other in problem.parameters:
        if parameter_name(other) == family and len(indices_of(other)) != len(indices_of(atom)):
            kind = "another family" if indices_of(other) else "a single value"
            raise TropicalError(
                f"{family} names both {kind} and the family {atom.name}. Rename one."
            )
    if alike := [x.name for x in problem.variables if re.fullmatch(rf"{family}_?\d+", x.name)]:
        raise TropicalError(
            f"{atom.name} would be a list of parameters, because variables take no index. Write it out "
            f"for {', '.join(alike)}, or rename the family."
        )


def _warn_of_lookalikes(problem: ProblemStatement) -> None:
    looks: dict[str, str] = {}
    for name in (*problem.names, *(x.name for x in problem.variables)):
        if (other := looks.setdefault(show_name(name).latex, name)) != name:
            warnings.warn(
                f"{other} and {name} are read as two names, but look the same in LaTeX. "
                "Spell them alike, or rename one.",
                stacklevel=6,
            )


def _warn_of_single_members(problem: ProblemStatement) -> None:
    for name in (atom.name for atom in problem.parameters if atom.meaning is None):
        found = re.fullmatch(r"(.+)_(?:[1-9]\d*|[mnMN])", name)
        if found and found[1] in problem.families:
            warnings.warn(
                f"{name} is read as one more parameter, and not as a member of the family "
                f"{found[1]}. Give its value separately. To silence this, rename it.",
                stacklevel=6,
            )


def _captured_indices(problem: ProblemStatement) -> set[str]:
    """The indices that plain names would be taken for, if they came into their scope."""
    indices, captured = indices_in(*problem.roots), set()
    for atom in (x for x in (*problem.parameters, *problem.variables) if x.meaning is None):
        if atom.name not in indices and atom_in_scope(atom.name, indices).meaning is None:
            continue
        captured.add(index := atom.name[-1])
        if atom in problem.variables:
            continue
        remedy = (
            f"For every member, put it inside the brackets of the sum, or add 'for all {index}'."
        )
        if atom.name == index:
            remedy = "An index runs over all members, and takes no conditions."
        warnings.warn(
            f"Where the index {index} is not bound, {atom.name} is read as one more parameter. "
            f"{remedy} To silence this, rename one.",
            stacklevel=7,
        )
    return captured


def _with_own_indices(problem: ProblemStatement) -> ProblemStatement:
    """The problem, with other letters for the indices that would capture a name."""
    if not (captured := _captured_indices(problem)):
        return problem
    names, labelled = Names.beside(*problem.roots), []
    for text, constraint in problem.labelled:
        sides = constraint.sides()
        for index in sorted(captured.intersection(free_indices(*sides))):
            letter = names.index(free_indices(*sides))
            sides = [reindexed(side, index, letter) for side in sides]
        left, right = (names.rebound(side, [*captured, *free_indices(*sides)]) for side in sides)
        labelled.append((text, Inequality(left, right)))
    objective = names.rebound(problem.objective, captured)
    return ProblemStatement(objective, problem.variables, labelled, problem.spelling)


def _check_names(problem: ProblemStatement, objectives: Sequence[Formula]) -> None:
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
        if isinstance(atom.meaning, Member):
            _check_member(problem, atom, atom.meaning.family)
    if free := free_indices(*objectives):
        raise TropicalError(f"The objective has the free index {free[0]}. Take the sum over it.")
    if has_alpha(*problem.roots):
        raise TropicalError(
            "The problem has α in an exponent. Use a number or a weight in its place."
        )


def listed(given: Item | Iterable[Item]) -> list[Item]:
    """One item or several, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _stated(
    objectives: Sequence[object], over: Variables, where: Constraints, notation: Notation
) -> ProblemStatement:
    """All in one statement, where the objectives after the first are bounded by the last constraints."""
    for objective in objectives:
        if not isinstance(objective, str | Expression) and not is_sympy(objective):
            raise TropicalError(
                f"The objective is {objective!r}. Give text such as 'a/t + b*t', or an abstract "
                "expression. For a Polynomial, use minimize()."
            )
    unknowns, given = listed(over), listed(where)
    names = split_names(map(str, unknowns))
    texts = [without_heading(x, names, notation) for x in objectives if is_written(x)]
    written = list(filter(is_written, given))
    parsed = parse_texts(texts, written, notation, names)
    check_variables(unknowns, [*texts, *written], notation)
    labelled = [(parsed.labels[x], x) for x in inequalities_in(parsed.relation)]
    for part in filterfalse(is_written, given):
        labelled += [(str(Condition(x)), x) for x in inequalities_in(relation_in(part))]
    read = iter(parsed.formulas)
    first, *others = (next(read) if is_written(x) else formula_in(x) for x in objectives)
    labelled += [("", Inequality(other, ONE)) for other in others]
    problem = ProblemStatement(first, [Atom(name) for name in names], labelled, parsed.spelling)
    _check_names(problem, [first, *others])
    _warn_of_lookalikes(problem)
    _warn_of_single_members(problem)
    problem = _with_own_indices(problem)
    if any(isinstance(part, str) for part in (*objectives, *given)):
        _warn_of_products(problem)
    if problem.ground is None:
        return problem
    require_own_numbers(problem.roots, problem.ground.semifield)
    return problem.with_numbers(problem.ground)


def read_problems(
    objectives: Sequence[object], over: Variables, where: Constraints, notation: Notation = None
) -> list[ProblemStatement]:
    """A problem for each objective, as a user states them, checked."""
    whole = _stated(objectives, over, where, notation)
    count = len(whole.labelled) + 1 - len(objectives)
    formulas = [whole.objective, *(bound.left for bound in whole.constraints[count:])]
    shared = whole.labelled[:count]
    return [ProblemStatement(x, whole.variables, shared, whole.spelling) for x in formulas]
