"""What differs between scalars and vectors when one objective is derived under the levels of others."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from tropical._algebra.protocol import Semifield
from tropical._derivation.vectors.form import VectorForm
from tropical._display.report import Line
from tropical._numbers.real import RealSemifield
from tropical._optimization.frontier import Frontier, naming_objective, require_single_values
from tropical._optimization.pseudoquadratic import PseudoquadraticSolution, pseudoquadratic_corners
from tropical._optimization.solution import Solution
from tropical._statements.problem import ProblemStatement
from tropical._statements.vector_problem import VectorProblem
from tropical._symbolic.expressions import Expression
from tropical._symbolic.formula import Atom, Formula, Symbol, named, substitution, sum_of
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import require_own_numbers
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality
from tropical._symbolic.vectors.counts import SCALAR
from tropical._symbolic.vectors.meaning import Comparison
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import Defined, Letter, Node, replaced
from tropical._theorems.derivation import Derivation
from tropical._theorems.scalar_derivation import ScalarDerivation
from tropical._theorems.several.slopes import corners_by_slopes
from tropical._theorems.several.tables import objectives_of
from tropical._theorems.vectors.derivation import (
    MatrixExpression,
    VectorDerivation,
    notation_lines,
    require_known,
    values_for,
)
from tropical._theorems.vectors.solution import VectorSolution
from tropical._theorems.vectors.values import Values
from tropical._writing.derived_theorem import scalar_hypotheses, scalar_parts
from tropical._writing.sentences import TheoremParts, problem_lines
from tropical._writing.vector_theorem import vector_hypotheses, vector_parts, vector_problem_lines

T = TypeVar("T")


class Stages(ABC):
    """The problems differ in their objectives alone. ``derived`` has the stages, by their minima's names."""

    names: Names
    derived: Mapping[str, Derivation]
    parameters: list[str]
    count: int
    """The number of objectives."""
    ordinary: RealSemifield | None = None
    """The semifield in whose ordinary notation they were written."""
    has_ordinary_notation = False

    @abstractmethod
    def add(self, name: str, objective: int, levels: Mapping[int, str]) -> None:
        """Derive an objective, with others held to the levels of these names."""

    @abstractmethod
    def closed(self, name: str) -> Expression:
        """A stage's minimum, with those of earlier stages put in for their names."""

    @abstractmethod
    def statement(
        self, semifield: Semifield[T] | None, joint: str, levels: Sequence[str]
    ) -> list[Line]:
        """The problem and the hypotheses."""

    @abstractmethod
    def parts(
        self, name: str, semifield: Semifield[T] | None, expanded: bool, cases: float
    ) -> TheoremParts: ...

    @abstractmethod
    def in_turn(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        """The lexicographic optimum, if there is one stage for each objective."""

    @abstractmethod
    def frontier(self, semifield: Semifield[T], values: Mapping[str, object]) -> Frontier[T]:
        """If the stages begin with the two minima, and end with the second under a level of the first."""


class ScalarStages(Stages):
    """On numbers, the general solver takes the problems' rows."""

    derived: dict[str, ScalarDerivation]
    has_ordinary_notation = True

    def __init__(self, problems: Sequence[ProblemStatement]) -> None:
        first, self._problems, self.derived = problems[0], problems, {}
        objectives = sum_of(problem.objective for problem in problems)
        self._whole = ProblemStatement(objectives, first.variables, first.labelled, first.spelling)
        self.names, self.parameters = Names.beside(*self._whole.roots), self._whole.names
        self.count, self.ordinary = len(problems), first.ordinary

    def add(self, name: str, objective: int, levels: Mapping[int, str]) -> None:
        own = self._problems[objective]
        held = [
            (
                f"the level of objective {k + 1}",
                Inequality(self._problems[k].objective, Symbol(Atom(x))),
            )
            for k, x in levels.items()
        ]
        problem = ProblemStatement(own.objective, own.variables, own.labelled + held, own.spelling)
        self.derived[name] = ScalarDerivation(problem, self.names, name)

    def closed(self, name: str) -> Expression:
        known: dict[Atom, Formula] = {}
        for own, stage in self.derived.items():
            minimum = stage.minimum._formula
            minimum = substitution([minimum], known)(minimum)
            if own == name:
                break
            known[Atom(own)] = named(own, minimum)
        return Expression(minimum)

    def _printer(self, semifield: Semifield[T] | None) -> Printer:
        require_own_numbers(self._whole.roots, semifield)
        return Printer.of(semifield).keeping(self._whole.ranges)

    def statement(
        self, semifield: Semifield[T] | None, joint: str, levels: Sequence[str]
    ) -> list[Line]:
        (first, *others), printer = self._problems, self._printer(semifield)
        every = [stage._forms for stage in self.derived.values()]
        opening = problem_lines(first, printer, [other.objective for other in others], joint)
        return opening + scalar_hypotheses(every, printer, levels)

    def parts(
        self, name: str, semifield: Semifield[T] | None, expanded: bool, cases: float
    ) -> TheoremParts:
        return scalar_parts(self.derived[name]._forms, self._printer(semifield), expanded, cases)

    def in_turn(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        return objectives_of(self._whole, self._problems, semifield, values).in_turn()

    def frontier(self, semifield: Semifield[T], values: Mapping[str, object]) -> Frontier[T]:
        return objectives_of(self._whole, self._problems, semifield, values).frontier()


class VectorStages(Stages):
    """On numbers, each stage is solved at the levels that the earlier ones gave."""

    derived: dict[str, VectorDerivation]

    def __init__(self, problems: Sequence[VectorProblem]) -> None:
        self._problems, self.derived = problems, {}
        self._letters = list(dict.fromkeys(x for problem in problems for x in problem.parameters))
        self.names = Names(name for problem in problems for name in problem.names)
        self.parameters = [letter.name for letter in self._letters]
        self.count = len(problems)

    @property
    def _forms(self) -> list[VectorForm]:
        return [stage._vector_form for stage in self.derived.values()]

    def add(self, name: str, objective: int, levels: Mapping[int, str]) -> None:
        own, held = self._problems[objective], []
        for k, level in levels.items():
            other = self._problems[k].objective
            held.append(Comparison(other, Letter(SCALAR, level), f"{shown(other).text} ≤ {level}"))
        problem = replace(own, constraints=(*own.constraints, *held))
        self.derived[name] = VectorDerivation(problem, self.names, name)

    def closed(self, name: str) -> Expression:
        known: dict[Node, Defined] = {}
        for form in self._forms:
            known[form.level] = Defined(SCALAR, replaced(form.minimum, known.get), form.level.name)
        return MatrixExpression(known[Letter(SCALAR, name)].body, self._forms)

    def statement(
        self, semifield: Semifield[T] | None, joint: str, levels: Sequence[str]
    ) -> list[Line]:
        opening = [*vector_problem_lines(self._problems, joint), *notation_lines(semifield)]
        return opening + vector_hypotheses(self._forms, [Letter(SCALAR, name) for name in levels])

    def parts(
        self, name: str, semifield: Semifield[T] | None, expanded: bool, cases: float
    ) -> TheoremParts:
        if expanded:
            raise self.derived[name]._not_multiplied_out()
        return vector_parts(
            self.derived[name]._vector_form, is_first=name == next(iter(self.derived))
        )

    def _values(self, semifield: Semifield[T], given: Mapping[str, object]) -> Values[T]:
        require_known(given, self.parameters)
        values = values_for(self._forms, semifield, given, self._letters)
        require_single_values(values.symbolic)
        return values

    def in_turn(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        given, minima = self._values(semifield, values), list[T]()
        for number, stage in enumerate(self.derived.values()):
            with naming_objective(number):
                solution = stage._on_values(given)
            solution._earlier_minima = tuple(minima)
            minima.append(solution.minimum)
            # A computed level carries what has cancelled in it.
            level = (
                solution._level
                if isinstance(solution, VectorSolution)
                else given.scalar(minima[-1])
            )
            given = given.with_value(stage._vector_form.level, level)
        return solution

    def _at_level(self, values: Values[T], least: Solution[T], level: T) -> Solution[T]:
        *_, stage = self.derived.values()
        given = (
            least._level
            if isinstance(least, VectorSolution) and level == least.minimum
            else values.scalar(level)
        )
        return stage._on_values(
            values.with_value(stage._vector_form.problem.constraints[-1].right, given)
        )

    def frontier(self, semifield: Semifield[T], values: Mapping[str, object]) -> Frontier[T]:
        given, alone = self._values(semifield, values), []
        for number, stage in enumerate(list(self.derived.values())[:2]):
            with naming_objective(number):
                alone.append(stage._on_values(given))
        first, second = alone
        if isinstance(first, PseudoquadraticSolution) and isinstance(
            second, PseudoquadraticSolution
        ):
            corners = pseudoquadratic_corners(first, second)
        else:
            corners = corners_by_slopes(self._forms, given)
        return Frontier(semifield, corners, partial(self._at_level, given, first))
