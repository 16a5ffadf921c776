"""Reading a problem from text, from SymPy or from abstract expressions, and checking its names."""

import re
import warnings
from collections.abc import Iterable
from typing import TypeAlias

from tropical._display.alphabets import is_greek
from tropical._display.values import show_name
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.expressions import Condition, Expression, relation_in
from tropical._symbolic.families import (
    atom_in_scope,
    atoms_and_weights,
    free_indices,
    indices_in,
    reindexed,
    weights_in,
)
from tropical._symbolic.formula import Atom, Member, has_alpha
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Written, check_variables, parse_texts
from tropical._symbolic.parsing.tokens import split_names
from tropical._symbolic.relations import Inequality, Relation, conjuncts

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


def _warn_of_lookalikes(problem: ProblemStatement) -> None:
    looks: dict[str, str] = {}
    for name in (*problem.names, *(x.name for x in problem.variables)):
        if (other := looks.setdefault(show_name(name).latex, name)) != name:
            warnings.warn(
                f"{other} and {name} are read as two names, but look the same in LaTeX. "
                "Spell them alike, or rename one.",
                stacklevel=4,
            )


def _warn_of_single_members(problem: ProblemStatement) -> None:
    for name in (atom.name for atom in problem.parameters if atom.meaning is None):
        found = re.fullmatch(r"(.+)_(?:[1-9]\d*|[mnMN])", name)
        if found and found[1] in problem.leading_family:
            warnings.warn(
                f"{name} is read as one more parameter, and not as a member of the family "
                f"{found[1]}. Give its value separately. To silence this, rename it.",
                stacklevel=4,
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
            stacklevel=5,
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
    return ProblemStatement(
        objective, problem.variables, labelled, problem.notation, problem.has_bare_one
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
    unknowns = list(over) if isinstance(over, Iterable) and not isinstance(over, str) else [over]
    names = split_names(map(str, unknowns))
    given = list(where) if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    texts = [] if isinstance(objective, Expression) else [objective]
    written = [part for part in given if isinstance(part, str) or is_sympy(part)]
    parsed = parse_texts(texts, written, notation, names)
    check_variables(unknowns, [*texts, *written], notation)
    labelled = [(parsed.labels[x], x) for x in inequalities_in(parsed.relation)]
    for part in given:
        if not isinstance(part, str) and not is_sympy(part):
            labelled += [(str(Condition(x)), x) for x in inequalities_in(relation_in(part))]
    problem = ProblemStatement(
        objective._formula if isinstance(objective, Expression) else parsed.formulas[0],
        [Atom(name) for name in names],
        labelled,
        notation,
        parsed.has_bare_one,
    )
    _check_names(problem)
    _warn_of_lookalikes(problem)
    _warn_of_single_members(problem)
    problem = _with_own_indices(problem)
    if any(isinstance(part, str) for part in (objective, *given)):
        _warn_of_products(problem)
    if problem.ground is None:
        return problem
    require_own_numbers(problem.roots, problem.ground.semifield)
    return problem.with_numbers(problem.ground)
