"""A paper's formula for a problem in vectors: as claims on small sizes, and tried on larger ones."""

import random
from collections.abc import Iterator, Mapping
from fractions import Fraction

from tropical._derivation.vectors.form import VectorForm, definitions_in
from tropical._matrices.graphs.closure import DivergenceError
from tropical._matrices.matrix import Matrix
from tropical._numbers.real import Number, RealSemifield
from tropical._proofs.checking import CheckedClaim, Entered, gathered
from tropical._proofs.claims import Claim
from tropical._proofs.conjectures import ATTAINED, LOWER_BOUND, Conjecture, Question, unknown_name
from tropical._proofs.prover import from_max_plus
from tropical._proofs.vectors import SizedProblem, entry_names
from tropical._statements.vector_problem import matrix_grammar, require_text
from tropical._symbolic.parsing.grammar import descendants
from tropical._symbolic.parsing.texts import Notation, Spelling
from tropical._symbolic.relations import Relation
from tropical._symbolic.vectors.counts import SCALAR, SINGLE
from tropical._symbolic.vectors.grammar import MatrixParser
from tropical._symbolic.vectors.meaning import MatrixMeaning
from tropical._symbolic.vectors.tree import Node, conjugate, letters_in, subformulas
from tropical._theorems.vectors.derivation import MatrixExpression
from tropical._theorems.vectors.evaluation import Evaluation
from tropical._theorems.vectors.values import Values

TRIALS, LARGEST_TRIED = 400, 6
_FAR = 60


class VectorConjecture:
    """Its text may use the problem's parameters and sizes, and the theorem's names."""

    def __init__(
        self, form: VectorForm, question: Question, notation: Notation, earlier: Mapping[Node, Node]
    ) -> None:
        self._form, self._earlier, problem = form, earlier, form.problem
        self._parameters = [x for x in problem.parameters if x not in earlier]
        known: dict[str, Node] = {
            x.name: x for x in definitions_in(form.minimum, *form.solution_roots)
        }
        known |= {x.name: x for x in (*problem.parameters, form.level, *letters_in(*earlier))}
        given = [
            x.text() if isinstance(x, MatrixExpression) else x
            for x in question.minimum + question.point
        ]
        texts, conditions = require_text(given), require_text(question.when)
        is_printed = any(isinstance(x, MatrixExpression) for x in question.minimum)
        grammar = matrix_grammar("paper" if is_printed else notation, texts + conditions)
        trees = [MatrixParser(x, grammar, list(known)).whole(False) for x in texts]
        relations = [MatrixParser(x, grammar, list(known)).whole(True) for x in conditions]
        used = {x.text for tree in trees + relations for x in descendants(tree) if x.kind == "name"}
        for variable in (x for x in problem.variables if x.name in used):
            raise unknown_name(variable.name, known)
        meaning = MatrixMeaning([], [], known, problem.sizes)
        shapes = [SCALAR] * len(question.minimum) + [x.shape for x in problem.variables]
        for _ in range(2):  # The first reading gives 1 and I their sizes.
            formulas = [
                meaning.shaped(tree, shape) for tree, shape in zip(trees, shapes, strict=False)
            ]
            self._when = [x for tree in relations for x in meaning.comparisons(tree)]
        self._minimum, self._point = (
            formulas[: len(question.minimum)],
            formulas[len(question.minimum) :],
        )
        self._roots = [*formulas, *(side for x in self._when for side in (x.left, x.right))]
        self.spelling = Spelling(None, meaning.has_bare_one)
        if strangers := [x.name for x in letters_in(*self._roots) if x.name not in known]:
            raise unknown_name(strangers[0], known)

    def claims(self, sizes: dict[str, int]) -> Iterator[tuple[Claim, Relation]]:
        """Each claim, with what it assumes."""
        sized = SizedProblem(self._form, sizes, self._earlier, *self._roots)
        minimum, point = (
            [y for x in part for y in sized.formulas(x)] for part in (self._minimum, self._point)
        )
        conjecture = Conjecture(minimum, point, sized.holding(self._when, sized.at), self.spelling)
        given = sized.subject.assumptions & conjecture.when
        return (
            (claim._replace(entries=sized.entries), given)
            for claim in conjecture.claims(sized.subject)
        )

    def _random_entries(
        self, chance: random.Random, sizes: Mapping[str, int]
    ) -> dict[str, Fraction]:
        """In max-plus. Most of a parameter's entries may be so low, or so high, that they do not count."""
        entries = {}
        for letter in self._parameters:
            offset, share = chance.choice([0, 0, -5, -10, 10]), chance.choice([0.1, 0.3, 0.6, 1])
            far = -_FAR if letter.shape.columns != SINGLE or chance.random() < 0.5 else _FAR
            for name in entry_names(letter.name, letter, sizes):
                entries[name] = Fraction(
                    chance.randint(-5, 5) + (offset if chance.random() < share else far)
                )
        return entries

    def _one_walk(self, chance: random.Random, sizes: Mapping[str, int]) -> dict[str, Fraction]:
        """All that counts is one walk through every index, which a sum that stops early would miss."""
        problem, entries = self._form.problem, dict[str, Fraction]()
        parts = set(subformulas(*problem.roots))
        matrices = [x for x in self._parameters if SINGLE not in x.shape]
        length = max(sizes.values(), default=1)
        owners = chance.choices(matrices or [None], k=2)
        steps = [owners[0]] * (length - 1) + [chance.choice([None, owners[1]])]
        for letter in self._parameters:
            divides = conjugate(letter) in parts or any(
                x.right == letter for x in problem.constraints
            )
            names = entry_names(letter.name, letter, sizes)
            entries |= dict.fromkeys(names, Fraction(_FAR if divides else -_FAR))
            rows, columns = (int(size.value(sizes)) for size in letter.shape)
            own = (k for k, owner in enumerate(steps) if owner == letter)
            near = [k % rows * columns + (k + 1) % length % columns for k in own]
            if letter not in matrices and chance.random() < 0.8:
                near = [0 if divides else -1]
            entries |= {names[k]: Fraction(chance.randint(-1, 1)) for k in near}
        return entries

    def _minima(
        self, values: Values[Number], sizes: dict[str, int]
    ) -> tuple[Matrix[Number], Matrix[Number]] | None:
        """The conjectured one and the true one. None if the conjecture is not made for these values."""
        form, at, values.sizes = self._form, Evaluation(values), sizes
        try:
            at.known |= {letter: at.value(formula) for letter, formula in self._earlier.items()}
            if not all(map(at.is_at_most_one, form.conditions)):
                return None
            at.known[form.level] = at.value(form.minimum)
            pairs = [(at.value(x.left), at.value(x.right), x.equation) for x in self._when]
            own = at.value(self._minimum[0])
        except DivergenceError:  # A formula claims nothing where one of its stars does not exist.
            return None
        holds = all(x == y if equation else x <= y for x, y, equation in pairs)
        return (own, at.value(form.level)) if holds else None

    def trial(self, field: RealSemifield) -> tuple[str, CheckedClaim | None]:
        """A note on the random instances that agree with the conjectured minimum, or one that does not."""
        chance, problem, count = random.Random(0), self._form.problem, 0
        for number in range(TRIALS if self._minimum else 0):
            sizes = {
                x: chance.randint(2, 3 + number * (LARGEST_TRIED - 2) // TRIALS)
                for x in problem.sizes
            }
            if number % 2:
                sizes = dict.fromkeys(sizes, max(sizes.values(), default=1))
            entries = (self._one_walk if number % 2 else self._random_entries)(chance, sizes)
            given = gathered(
                {name: from_max_plus(field._signature, x) for name, x in entries.items()}
            )
            rough = {name: _as_floats(x) for name, x in given.items()}
            if (pair := self._minima(Values(field, self._parameters, rough), sizes)) is None:
                continue
            if pair[0] != pair[1]:
                pair = self._minima(Values(field, self._parameters, given), sizes)
            if pair is not None and pair[0] != pair[1]:
                own, true = pair
                shown = {"the minimum": true[0, 0], "the conjecture": own[0, 0]}
                return "", CheckedClaim(ATTAINED if own <= true else LOWER_BOUND, given, shown)
            count += 1
        note = (
            f"The minimum also agrees on {count} random instances with sizes up to {LARGEST_TRIED}."
        )
        return note if count else "", None


def _as_floats(value: Entered) -> object:
    """Whole numbers and powers of 2 lose nothing, and are much quicker so."""
    return list(map(_as_floats, value)) if isinstance(value, list) else float(value)
