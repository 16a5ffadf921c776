"""What a stated theorem and a derived one share: a closed form, and the way from values to a solution."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._display.report import Reported
from tropical._errors import TropicalError
from tropical._matrices.operators import MatrixLike
from tropical._optimization.solution import Solution
from tropical._statements.closed_form import ClosedForm, Wording
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.formula import TOP, ZERO, Atom, Formula
from tropical._theorems.numeric_solution import NumericSolution
from tropical._theorems.programs import Programs
from tropical._theorems.solution import Instance
from tropical._theorems.symbolic_solution import SymbolicSolution

T = TypeVar("T")

Given: TypeAlias = "T | Element[T] | Iterable[T | None] | MatrixLike[T] | None"


def require_one_kind(space: Workspace[T]) -> None:
    """Refuse symbols beside arrays."""
    if space.batch and space.symbolic:
        raise TropicalError(
            "Symbols and arrays cannot be mixed. Substitute into the result instead."
        )


class Solvable(Reported):
    """What every theorem offers, however it was found."""

    @property
    @abstractmethod
    def variables(self) -> tuple[str, ...]:
        """The names minimised over."""

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]:
        """The other names, in order of appearance. A family such as r_i is called r."""

    @abstractmethod
    def _solved(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]: ...

    def solve(self, semifield: Semifield[T], /, **values: Given[T]) -> Solution[T]:
        """The solution for these ``values``: numbers, batches or symbols of any ``semifield``.

        Give every parameter by name. None leaves a bound out. In a derivation a family takes a list,
        of which a bound's members may be None, and a weight takes a positive ordinary number.
        A vector takes a list, and a matrix a list of rows or a ``Matrix``.

        The formulas are compiled on the first call. After that, one instance takes some tens of
        microseconds, and a family time in proportion to its length.

        Raises:
            InfeasibleError: No point meets the constraints.
            NotAttainedError: The objective comes arbitrarily close to 𝟘.

        >>> from problems.interval import INTERVAL
        >>> INTERVAL.solve(min_plus, a=[1, 9], b=2, c=7, f=None, g=None).minimum
        array([1.5, 5.5])
        >>> d = derive("max_i(w_i*abs(x - r_i))", over="x", notation=max_plus)
        >>> d.solve(max_plus, w=[1, 3], r=[0, 8]).point
        (6.0,)
        """
        return self._solved(semifield, values)


class SolvedProblem(Solvable):
    """A subclass says how values are read, and which parameters may be left out."""

    def __init__(self, problem: ProblemStatement, form: ClosedForm, wording: Wording) -> None:
        self._problem, self._form, self._wording = problem, form, wording
        self._compiled: dict[tuple[Atom, ...], Programs] = {}

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(atom.name for atom in self._problem.variables)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self._problem.names)

    @cached_property
    @abstractmethod
    def _uppers(self) -> set[Atom]:
        """The parameters whose absence lifts a limit. Any other is 𝟘 when it is absent."""

    @cached_property
    @abstractmethod
    def _nonzero(self) -> set[Atom]:
        """The parameters that the formulas may take to be neither 𝟘 nor absent."""

    @abstractmethod
    def _instance(self, semifield: Semifield[T], values: Mapping[str, object]) -> Instance[T]:
        """The values by name, checked."""

    def _ends_for(self, absent: Iterable[Atom]) -> dict[Atom, Formula]:
        """What stands for each parameter when it is left out."""
        return {x: TOP if x in self._uppers else ZERO for x in absent}

    def _programs_for(self, present: Iterable[Atom]) -> Programs:
        """The programs that take these parameters, which are in the problem's order."""
        inputs = tuple(present)
        if inputs not in self._compiled:
            absent = self._ends_for(x for x in self._problem.parameters if x not in inputs)
            form = self._form.substituted(absent)
            form = replace(form, feasibility=form.feasibility & self._form.room_at(absent))
            form = form.with_open_ends() if form.ranges else form
            self._compiled[inputs] = Programs(form, inputs, self._nonzero, self._uppers)
        return self._compiled[inputs]

    @cached_property
    def _degree(self) -> float:
        every = self._programs_for(self._problem.parameters)
        programs = [every.minimum, every.ends, every.problem, every.comparisons]
        programs += [
            every.further_conditions,
            *map(every.point_of, every.form.cases + every.form.compact_cases),
        ]
        return 2 * max(program.degree for program in programs if program is not None)

    def _on_numbers(self, instance: Instance[T]) -> Solution[T]:
        return NumericSolution(instance)

    def _on_symbols(self, instance: Instance[T]) -> Solution[T]:
        return SymbolicSolution(instance)

    def _solved(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        instance = self._instance(semifield, values)
        return self._on_symbols(instance) if instance.space.symbolic else self._on_numbers(instance)
