"""What a theorem's solutions on numbers and on symbols share."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Generic, NamedTuple, NoReturn, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._algebra.structures.traits import NotLinearError
from tropical._algebra.workspace import Workspace
from tropical._display.report import Line
from tropical._errors import TropicalError
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._optimization.solution import Case, Solution
from tropical._statements.closed_form import ClosedForm, Wording
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.formula import TOP, Atom
from tropical._symbolic.relations import is_never
from tropical._theorems.general_solver import solve_lifted
from tropical._theorems.programs import Programs

T = TypeVar("T")


class Instance(NamedTuple, Generic[T]):
    """A theorem with values for the parameters that are present, which are its programs' inputs."""

    space: Workspace[T]
    problem: ProblemStatement
    wording: Wording
    programs: Programs
    operands: Mapping[Atom, Element[T]]
    preface: Callable[[], list[Line]] = list
    """How the operands came from the problem that the user stated."""


def _without_minimum(form: ClosedForm, absent: str) -> TropicalError:
    """Why there is none when these parameters are left out."""
    if is_never(form.feasibility):
        return InfeasibleError.of([f"the constraints with 𝟘 or None for {absent}"])
    if form.minimum is TOP:
        return TropicalError(
            f"The formula for the minimum has no value without {absent}. Give them."
        )
    return NotAttainedError.of()


class TheoremSolution(Solution[T]):
    """A solution whose results come from the formulas of a closed form."""

    def __init__(self, instance: Instance[T]) -> None:
        self._space, self._problem, self._wording, self._programs, self._operands, self._preface = (
            instance
        )
        if not self._programs.has_minimum:
            absent = (x.name for x in self._problem.parameters if x not in self._operands)
            self._refuse(_without_minimum(self._programs.form, ", ".join(sorted(absent))))

    def _refuse(self, refusal: TropicalError) -> NoReturn:
        """A derived problem's constraints have labels, with which the general solver names a conflict."""
        if self._programs.form.ranges:
            with suppress(NotLinearError):
                solve_lifted(self._space, self._problem, self._operands)
        raise refusal

    @property
    def semifield(self) -> Semifield[T]:
        return self._space.semifield

    @cached_property
    def _general(self) -> Solution[T]:
        """The general solver finds the whole optimal set, where the theorem gives only a part."""
        return solve_lifted(self._space, self._problem, self._operands)

    @abstractmethod
    def _cases(self, compact: bool) -> tuple[Case[T], ...]: ...

    @cached_property
    def cases(self) -> tuple[Case[T], ...]:
        return self._cases(compact=False)

    @cached_property
    def compact_cases(self) -> tuple[Case[T], ...]:
        return self._cases(compact=True)
