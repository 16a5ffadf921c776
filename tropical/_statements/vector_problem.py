"""A problem in vectors and matrices, and reading it from text."""

import re
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tropical._errors import TropicalError
from tropical._statements.reading import Constraints, Variables, listed
from tropical._symbolic.names import Names
from tropical._symbolic.parsing.grammar import Syntax
from tropical._symbolic.parsing.heading import without_heading
from tropical._symbolic.parsing.texts import Notation, Spelling, grammar_of
from tropical._symbolic.parsing.tokens import Grammar, has_bold, split_names, tokens_of
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count
from tropical._symbolic.vectors.grammar import MatrixParser
from tropical._symbolic.vectors.meaning import Comparison, MatrixMeaning
from tropical._symbolic.vectors.tree import Letter, Node, letters_in, star_conditions, subformulas

MOST_VARIABLES = 6


@dataclass(frozen=True)
class VectorProblem:
    """Minimise the objective over variables without 𝟘. Those that are vectors are columns."""

    objective: Node
    variables: tuple[Letter, ...]
    constraints: tuple[Comparison, ...]
    spelling: Spelling

    @cached_property
    def roots(self) -> list[Node]:
        return [self.objective, *(side for c in self.constraints for side in (c.left, c.right))]

    @cached_property
    def parameters(self) -> list[Letter]:
        return [letter for letter in letters_in(*self.roots) if letter not in self.variables]

    @property
    def required(self) -> list[Node]:
        """The formulas in which no parameter is a mere bound."""
        equations = [side for x in self.constraints if x.equation for side in (x.left, x.right)]
        greater = [x.right for x in self.constraints if not isinstance(x.right, Letter)]
        return [self.objective, *equations, *greater]

    @property
    def star_conditions(self) -> list[Node]:
        """The stars that were typed exist just when these are at most 𝟙."""
        return star_conditions(*self.roots)

    @cached_property
    def sizes(self) -> list[str]:
        """The letters, such as n, that the shapes are made of."""
        shapes = (node.shape for node in (*self.variables, *subformulas(*self.roots)))
        return list(dict.fromkeys(x for shape in shapes for size in shape for x in size.letters))

    @property
    def names(self) -> list[str]:
        """All that are in use."""
        return ["I", *(letter.name for letter in (*self.variables, *self.parameters)), *self.sizes]


def is_in_vectors(*given: object) -> bool:
    """Whether some text has bold letters."""
    return any(isinstance(text, str) and has_bold(text) for text in given)


def require_text(given: Iterable[object]) -> list[str]:
    texts = []
    for text in given:
        if not isinstance(text, str):
            raise TropicalError(
                f"{text!r} is no text. Write a problem in vectors as text or LaTeX."
            )
        texts.append(text)
    return texts


def matrix_grammar(notation: Notation, texts: Sequence[str]) -> Grammar:
    """Bold letters are LaTeX, and so imply the paper's notation."""
    grammar = grammar_of(notation)
    if grammar is Grammar.ORDINARY:
        raise TropicalError(
            "Products of matrices have no ordinary notation. Write the problem with ⊕, and pass "
            "notation='paper'."
        )
    return Grammar.PAPER if is_in_vectors(*texts) else grammar


def _tree(parser: MatrixParser, grammar: Grammar, condition: bool) -> Syntax:
    try:
        return parser.whole(condition)
    except TropicalError as error:
        if grammar is Grammar.PLAIN:
            error.args = (f"{error}\nFor letters side by side, as in x⁻Ax, pass notation='paper'.",)
        raise


def _names(given: Variables) -> list[str]:
    """The names in a list, without the commands that make them bold."""
    texts = [str(part) for part in listed(given) if part != ""]
    if is_in_vectors(*texts):
        tokens = tokens_of(" ".join(texts), Grammar.PAPER)
        texts = [token.text for token in tokens if token.kind == "name"]
    return split_names(texts) if texts else []


def _says_regular(text: str, grammar: Grammar, variables: Sequence[str]) -> bool:
    """x > 𝟘 holds for every variable."""
    words = [token.text for token in tokens_of(text, grammar, variables)]
    return words[0] in variables and words[1:] == [">", "𝟘", ""]


def _add_bold(parsers: Sequence[MatrixParser], vectors: list[str], matrices: list[str]) -> None:
    """A bold capital is a matrix, and any other bold letter a vector."""
    bold = {name for parser in parsers for name in parser.bold} - {"I", *vectors, *matrices}
    if both := sorted(bold & {name for parser in parsers for name in parser.thin}):
        raise TropicalError(
            f"{both[0]} is bold in one place and not in another. Make it bold throughout, or "
            "rename the scalar."
        )
    for name in sorted(bold):
        (matrices if name[0].isupper() else vectors).append(name)


def _check_letters(problems: Sequence[VectorProblem], declared: Collection[str], text: str) -> None:
    variables = problems[0].variables
    used = [letter.name for problem in problems for letter in letters_in(*problem.roots)]
    for name in (*(variable.name for variable in variables), *declared):
        if name not in used:
            side_by_side = (
                re.search(rf"\w{name}|{name}\w", text) and not problems[0].spelling.notation
            )
            raise TropicalError(
                f"{name} does not occur in the problem, whose names are: "
                f"{', '.join(dict.fromkeys(used))}. Check the spelling"
                + (", and pass notation='paper' for letters side by side." if side_by_side else ".")
            )
    if len(variables) > MOST_VARIABLES:
        raise TropicalError(
            f"The problem has {len(variables)} variables, and a derivation takes at most "
            f"{MOST_VARIABLES}. Stack some of them into one vector."
        )
    for variable in variables:
        if variable.shape.columns != SINGLE:
            raise TropicalError(
                f"The variable {variable.name} is a matrix. A variable is a vector or a scalar."
            )
    scalars = (x.name for problem in problems for x in problem.parameters if x.shape == SCALAR)
    for name in dict.fromkeys(x for x in scalars if x[0].isupper()):
        warnings.warn(
            f"{name} is read as a scalar. If it is a matrix, name it in matrices=, or make it bold. "
            "To silence this, give it a small letter.",
            stacklevel=4,
        )
    for problem in problems:
        if problem.objective.shape != SCALAR:
            raise TropicalError(
                f"The objective is {problem.objective.shape.noun}, and must be a scalar. For the "
                "greatest entry of a vector x, write 1ᵀx."
            )


def read_vector_problems(
    objectives: Sequence[object],
    over: Variables,
    where: Constraints,
    notation: Notation,
    declared: tuple[Variables, Variables],
) -> list[VectorProblem]:
    """A problem for each objective. The ``declared`` names are the vectors, and the matrices."""
    variables, (vectors, matrices) = _names(over), map(_names, declared)
    if both := [name for name in vectors if name in matrices]:
        raise TropicalError(f"{both[0]} is among both the vectors and the matrices. Keep one.")
    goals, limits = require_text(objectives), require_text(listed(where))
    grammar, names = matrix_grammar(notation, goals + limits), [*variables, *vectors, *matrices]
    notation = "paper" if grammar is Grammar.PAPER else None
    goals = [without_heading(text, variables, notation) for text in goals]
    limits = [text for text in limits if not _says_regular(text, grammar, variables)]
    parsers = [MatrixParser(text, grammar, names) for text in goals + limits]
    trees = [_tree(parser, grammar, k >= len(goals)) for k, parser in enumerate(parsers)]
    _add_bold(parsers, vectors, matrices)
    meaning = MatrixMeaning(vectors, matrices, {})

    def read() -> list[VectorProblem]:
        unknowns = tuple(map(meaning.letter, variables))
        formulas = [meaning.formula(tree) for tree in trees[: len(goals)]]
        constraints = tuple(x for tree in trees[len(goals) :] for x in meaning.comparisons(tree))
        spelling = Spelling(notation, meaning.has_bare_one)
        return [VectorProblem(x, unknowns, constraints, spelling) for x in formulas]

    supply = Names(name for problem in read() for name in problem.names)
    for size in meaning.sizes.unnamed():
        meaning.sizes.join(size, Count.of(supply.stem("nmldcbaefw")))
    problems = read()
    _check_letters(problems, [*vectors, *matrices], " ".join(goals + limits))
    return problems
