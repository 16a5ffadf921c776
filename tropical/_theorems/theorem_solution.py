"""What a theorem's solutions on numbers and on symbols share."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._optimization.solution import Case, Solution
from tropical._symbolic.formula import Atom
from tropical._theorems.closed_form import Wording
from tropical._theorems.general import solve_lifted
from tropical._theorems.plan import Plan
from tropical._theorems.problem import ProblemStatement

T = TypeVar("T")


class TheoremSolution(Solution[T]):
    """``operands`` are the values of the plan's inputs."""

    def __init__(
        self,
        space: Workspace[T],
        problem: ProblemStatement,
        wording: Wording,
        plan: Plan,
        operands: Mapping[Atom, Element[T]],
    ) -> None:
        self._space, self._problem, self._wording = space, problem, wording
        self._plan, self._operands = plan, operands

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
