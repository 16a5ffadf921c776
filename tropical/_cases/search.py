"""Running a function until every cell of its tree has a result."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from tropical._algebra.element import Element
from tropical._algebra.protocol import as_declared
from tropical._cases.branching import Cell, NoTable, Run
from tropical._cases.conditions import relation_of, without_implied
from tropical._cases.results import Result, ResultReader, failed
from tropical._cases.terms import Limit, Substitution, Term, follows
from tropical._cases.values import BranchingArithmetic, Pending
from tropical._display.progress import counted
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.formula import Atom
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.regions import region_of
from tropical._symbolic.relations import Inequality, Junction, Relation

MOST_RUNS, MOST_RESULTS = 10_000, 2000
# So many runs are repeated, to see whether the function behaves alike.
_REPEATS = 12


class Task(NamedTuple):
    """What ``case_table`` was given, checked."""

    function: Callable[..., object]
    symbols: Sequence[str]
    assumption: Relation
    ties: bool
    named: RealSemifield | None
    by_name: bool

    def call(self, arguments: Sequence[object]) -> object:
        if self.by_name:
            return self.function(**dict(zip(self.symbols, arguments, strict=True)))
        return self.function(*arguments)


def holds(relation: Relation, at_most: Callable[[Inequality], bool]) -> bool:
    """It asks no more than it must, since each question may branch."""
    if isinstance(relation, Inequality):
        if relation.strict:
            return not at_most(Inequality(relation.right, relation.left))
        return at_most(relation)
    assert isinstance(relation, Junction)
    return (all if relation.conjunction else any)(holds(part, at_most) for part in relation.parts)


def _arguments(task: Task) -> list[Term]:
    """Without ties, no two terms may be equal by assumption. So assumed equations are solved first."""
    size = len(task.symbols)
    units = [Term(tuple(int(j == k) for j in range(size))) for k in range(size)]

    def limit(monomial: Monomial) -> Limit:
        term = Term.of((0,) * size, 1, monomial.number)
        for name, unit in zip(task.symbols, units, strict=True):
            term = term.times(unit.power(Fraction(monomial.exponent(Atom(name)))))
        return Limit.of(term, "≤")

    pieces = [] if task.ties else [list(map(limit, x)) for x in region_of(task.assumption)]
    terms = (own.term for piece in pieces[:1] for own in piece)
    equations = [x for x in terms if all(follows(Limit(x, "="), piece) for piece in pieces)]
    return list(map(Substitution(equations), units))


class Search:
    """The whole tree of a task.

    Attributes:
        results: That of each last cell that meets the assumption.
        errors: What was raised in those that have an error.
    """

    def __init__(self, task: Task) -> None:
        self._task, self._arguments, self._reader = task, _arguments(task), ResultReader()
        self.root, self._assuming = Cell(), set[Cell]()
        self.results: dict[Cell, Result] = {}
        self.errors: dict[Cell, TropicalError] = {}
        waiting, distinct = [self.root], set[Result | None]()
        for number in counted("Finding the cases"):
            run, result = self._run(waiting.pop())
            waiting += run.opened
            if number < _REPEATS:
                self._require_repeatable(run.cell, result, 1 if waiting else _REPEATS - number)
            if result is not None:
                self.results[run.cell] = result
            if not waiting:
                break
            distinct.add(result)
            if number + len(waiting) >= MOST_RUNS or len(distinct) > MOST_RESULTS:
                raise self._too_many(run.cell)
        self._require_cases()

    def _require_repeatable(self, cell: Cell, result: Result | None, times: int) -> None:
        for _ in range(times):
            again, repeated = self._run(cell)
            if again.opened or repeated != result:
                raise TropicalError(str(again.differs()))

    def _where(self, cell: Cell) -> str:
        task = self._task
        relation = relation_of([without_implied(cell.limits)], task.symbols, task.ties)
        return Printer.of(task.named).condition(relation).text

    def _too_many(self, cell: Cell) -> TropicalError:
        # The first branchings only test what is assumed already.
        way = list(cell.upwards())[-2::-1]
        first = next((x for x in way if x.parent not in self._assuming), way[-1])
        return TropicalError(
            f"The function needs more than {MOST_RUNS} runs, or has more than {MOST_RESULTS} results, "
            "which are the limits. Narrow the symbols with assuming=, for example to "
            f"{self._where(first)}; or give some of them numbers"
            f"{', or leave ties= out' if self._task.ties else ''}."
        )

    def _require_cases(self) -> None:
        if not self.results:
            remedy = "" if self._task.ties else ", or hold only on boundaries that need ties=True"
            raise TropicalError(f"The assumptions contradict each other{remedy}. Weaken them.")
        # What the library refuses before any comparison is a mistake in the call, and no case.
        if (error := self.errors.get(self.root)) and "cannot be mixed" in str(error):
            raise TropicalError(f"{error} To mix symbols with its numbers, pass it as semifield=.")

    def _is_assumed(
        self, values: Mapping[str, Element[Pending]], field: BranchingArithmetic
    ) -> bool:
        def at_most(inequality: Inequality) -> bool:
            left, right = (
                field.accept(
                    evaluate_in(as_declared(field.semifield), side, values), "An assumption"
                )
                for side in inequality.sides()
            )
            return field.at_most(left, right)

        return holds(self._task.assumption, at_most)

    def _run(self, target: Cell) -> tuple[Run, Result | None]:
        task, run, result = self._task, Run(target, self._task.ties), None
        arithmetic = BranchingArithmetic(run, task.symbols, task.named)
        values = dict(zip(task.symbols, map(arithmetic.element, self._arguments), strict=True))
        is_assumed = self._is_assumed(values, arithmetic)
        self._assuming.update(list(run.cell.upwards())[1:])
        try:
            if is_assumed:
                result = self._reader.read(task.call(list(values.values())), arithmetic)
        except NoTable as error:
            run.failure = error
        except TropicalError as error:
            result, self.errors[run.cell] = failed(error), error
        except Exception as error:
            if run.failure is None:
                error.add_note(f"case_table met this in the case: {self._where(run.cell)}")
                raise
        run.is_over = True
        if run.failure is not None or not run.has_arrived:
            failure = run.failure or run.differs()
            raise TropicalError(str(failure)).with_traceback(failure.__traceback__)
        return run, result
