"""A derived theorem in vectors and matrices, and its formulas as users hold them."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Literal, NoReturn, TypeVar, cast

import numpy as np

from tropical._algebra.protocol import Semifield
from tropical._derivation.flat import Bound, DerivedTerm
from tropical._derivation.vectors.form import VectorForm, definitions_in
from tropical._display.report import Line, Report, as_theorem, line
from tropical._display.values import Math, Typeset
from tropical._errors import TropicalError
from tropical._numbers.real import Number, RealSemifield
from tropical._optimization.solution import Solution
from tropical._publishing import Recipe
from tropical._statements.vector_problem import VectorProblem
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import ONE, Atom, Formula, Symbol
from tropical._symbolic.names import Names
from tropical._symbolic.parsing.texts import warn_of_bare_one
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality, all_of
from tropical._symbolic.vectors.counts import SCALAR, SINGLE
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import Letter, Node, letters_in
from tropical._theorems.derivation import Derivation
from tropical._theorems.solved_problem import Given
from tropical._theorems.vectors.bordering import Bordering, bordering
from tropical._theorems.vectors.evaluation import Evaluation
from tropical._theorems.vectors.solution import VectorSolution, require_assumptions
from tropical._theorems.vectors.values import Values
from tropical._writing.vector_proof import vector_proof_lines
from tropical._writing.vector_theorem import vector_hypotheses, vector_parts, vector_problem_lines

T = TypeVar("T")


class _Opaque(Typeset):
    """A formula in matrices as the meaning of one scalar unknown, which prints as that formula."""

    def __init__(self, node: Node) -> None:
        self._node = node

    def _as_math(self) -> Math:
        return shown(self._node)

    def _sympy_(self) -> NoReturn:
        raise TropicalError(
            "SymPy has no tropical matrices. Use evaluate() on matrices of symbols of one size."
        )


def _as_unknown(node: Node) -> Formula:
    return Symbol(Atom(shown(node).text, _Opaque(node)))


class MatrixExpression(Expression):
    """A formula of a theorem in vectors. It prints in tropical notation, and runs on any sizes."""

    def __init__(self, node: Node, forms: Collection[VectorForm], index: str = "") -> None:
        super().__init__(_as_unknown(node))
        self._node, self._forms, self._index = node, forms, index

    def __reduce__(self) -> Recipe:
        return MatrixExpression, (self._node, self._forms, self._index)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Expression) and other.text() != self.text():
            raise TropicalError(
                "Formulas in matrices have no normal form, so == cannot decide. To compare a "
                "minimum with another formula, use prove(derivation, minimum=...)."
            )
        return isinstance(other, Expression)

    __hash__ = None

    def _as_math(self) -> Math:
        return shown(self._node)

    def text(self, semifield: Semifield[T] | None = None) -> str:
        return self._as_math().text

    def latex(self, semifield: Semifield[T] | None = None) -> str:
        return self._as_math().latex

    def evaluate(self, semifield: Semifield[T], /, **values: Given[T]) -> T:
        """The formula as it is printed. It takes the problem's other parameters too, for their sizes."""
        needed = letters_in(self._node)
        known = (x for form in self._forms for x in form.problem.parameters if x.name in values)
        given = values_for(self._forms, semifield, values, list(dict.fromkeys([*needed, *known])))
        at = dict(given.sizes)
        if self._index:
            if not isinstance(place := values.get(self._index), int | np.integer):
                raise TropicalError(
                    f"The formula has the index {self._index}. Pass a whole number for it."
                )
            at[self._index] = int(place)
        result = Evaluation(given).value(self._node, at)
        if self._node.shape.columns == SINGLE:
            return result[0, 0] if self._node.shape == SCALAR else cast("T", result[:, 0])
        return cast("T", result)


def values_for(
    forms: Collection[VectorForm],
    semifield: Semifield[T],
    given: Mapping[str, object],
    letters: list[Letter],
) -> Values[T]:
    """The values of these letters, checked against what the theorems assume of them."""
    problems = [form.problem for form in forms]
    if any(problem.spelling.has_bare_one for problem in problems):
        warn_of_bare_one(semifield)
    fixed = letters_in(*(x for problem in problems for x in problem.required))
    lesser = letters_in(*(x.left for problem in problems for x in problem.constraints))
    greater = [x.right for problem in problems for x in problem.constraints]
    uppers = [x for x in greater if isinstance(x, Letter) and x not in (*fixed, *lesser)]
    bounds = [x for x in letters if x not in fixed and (x in uppers or x not in greater)]
    values = Values(semifield, letters, given, bounds, uppers)
    # A constraint that is absent altogether may have any number of rows.
    unknown = {size for x in letters if x not in values.tables for size in x.shape}
    for size in unknown - {SINGLE, *(x.shape.rows for x in problems[0].variables)}:
        values.sizes.setdefault(str(size), 1)
    for form in forms:
        require_assumptions(form, values)
    return values


def require_known(given: Collection[str], parameters: Collection[str]) -> None:
    names = (unicodedata.normalize("NFKC", name) for name in given)
    if unknown := sorted(name for name in names if name not in parameters):
        raise TropicalError(
            f"The problem has no parameter {unknown[0]}. Its parameters are: {', '.join(parameters)}."
        )


def notation_lines(semifield: Semifield[T] | None) -> list[Line]:
    """Matrices have no ordinary notation, so this says what the signs are in a built-in semifield."""
    if type(printer := Printer.of(semifield)) is Printer:
        return []
    assert isinstance(semifield, RealSemifield)
    maximum, additive = semifield._signature.maximum, semifield._signature.additive
    signs = (
        f"⊕ is {'max' if maximum else 'min'}, ⊗ is {'addition' if additive else 'multiplication'}"
    )
    order = "." if maximum else ". The order is reversed, so the least value is the largest number."
    return [
        line(f"In {semifield.name}, {signs}, 𝟘 is ", printer.zero, " and 𝟙 is ", printer.one, order)
    ]


def no_code() -> TropicalError:
    return TropicalError(
        "code() writes a solver for one objective in scalar variables. Use solve() for this problem."
    )


class VectorDerivation(Derivation):
    """Theorems that are printed together share their ``names``, and each has a ``name`` for its minimum."""

    def __init__(self, problem: VectorProblem, names: Names | None = None, name: str = "") -> None:
        names = names or Names(problem.names)
        self._vector_form = VectorForm(problem, names, name or names.letter("θμν"))

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(letter.name for letter in self._vector_form.problem.variables)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(letter.name for letter in self._vector_form.problem.parameters)

    @property
    def definitions(self) -> dict[str, Expression]:
        form = self._vector_form
        named: dict[str, Expression] = {
            shown(x).text: MatrixExpression(x.body, [form], x.index)
            for x in definitions_in(*form.conditions, form.minimum)
        }
        return named | {form.level.name: self.minimum}

    @property
    def minimum(self) -> Expression:
        return MatrixExpression(self._vector_form.minimum, [self._vector_form])

    @property
    def feasibility(self) -> Condition:
        return Condition(
            all_of(Inequality(_as_unknown(x), ONE) for x in self._vector_form.conditions)
        )

    def _not_multiplied_out(self) -> TropicalError:
        return TropicalError(
            "A theorem in vectors holds for every size, so it cannot be multiplied out. See its "
            "theorem(), minimum and definitions."
        )

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        raise self._not_multiplied_out()

    @property
    def solution(self) -> tuple[Bound, ...]:
        raise self._not_multiplied_out()

    def theorem(
        self,
        semifield: Semifield[T] | None = None,
        *,
        cases: bool | None = None,
        expanded: bool = False,
    ) -> Report:
        if expanded:
            raise self._not_multiplied_out()
        form = self._vector_form
        opening = [
            *vector_problem_lines([form.problem]),
            *notation_lines(semifield),
            *vector_hypotheses([form]),
        ]
        return Report(as_theorem([*opening, *vector_parts(form).lines()]))

    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        return Report([*notation_lines(semifield), *vector_proof_lines(self._vector_form)])

    def _report(self) -> Report:
        return self.theorem()

    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        raise no_code()

    @cached_property
    def _bordering(self) -> Bordering | None:
        return bordering(self._vector_form)

    def _on_values(self, values: Values[T]) -> Solution[T]:
        if self._bordering is None:
            return VectorSolution(self._vector_form, values)
        return self._bordering.solution(Evaluation(values))

    def _solved(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        require_known(values, self.parameters)
        form = self._vector_form
        return self._on_values(values_for([form], semifield, values, form.problem.parameters))
