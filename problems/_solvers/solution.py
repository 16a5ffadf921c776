"""What every solver returns."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar, Union

import numpy as np
from numpy.typing import NDArray

from tropical import Condition, Element, Report, Semifield, TropicalError
from tropical._algebra.arithmetic import Truth
from tropical._display.report import Line, Reported, line
from tropical._display.values import COMMA, Math, concatenated, joined, show_value

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

Alpha: TypeAlias = Union[float, Fraction, NDArray[np.generic], "sympy.Expr"]
Holds: TypeAlias = Union[Truth, Condition, "sympy.Basic"]

_MOST_SHOWN = 16


@dataclass(frozen=True, repr=False)
class Case(Reported, Generic[T]):
    """One statement of a theorem."""

    number: int
    """Its number in the paper."""
    condition: Holds
    """True for numbers, a mask for a batch, and inequalities in the parameters for symbols."""
    minimum: T
    """μ in this case."""
    point: tuple[T, ...]
    """The statement's point: at α = ½ for numbers, and in terms of ``alpha`` for symbols."""
    statement: Condition
    """The condition as the paper writes it, with the names u, v and μ."""

    def _report(self) -> Report:
        minimum, point = show_value(self.minimum), show_value(self.point)
        lines = [line(f"Case {self.number}: ", show_value(self.statement))]
        if not isinstance(self.condition, bool):
            lines.append(line("holds if: ", show_value(self.condition), level=1))
        return Report(
            [*lines, line("minimum: ", minimum, level=1), line("point: ", point, level=1)]
        )


class CaseTable(Reported, tuple[Case[T], ...]):
    """A tuple of cases that prints, and renders in a notebook, one case after another."""

    def _report(self) -> Report:
        return Report([row for case in self for row in case._report()._lines] or [line("no cases")])


class _PiecewiseFields(NamedTuple):
    minimum: "sympy.Expr"
    point: "tuple[sympy.Expr, ...]"


class PiecewiseForm(_PiecewiseFields):
    """The minimum and the point as ``sympy.Piecewise``, with one branch for each case."""

    __slots__ = ()

    def __new__(cls, *parts: "sympy.Expr", **named: "sympy.Expr") -> "PiecewiseForm":
        # lambdify rebuilds a tuple from one iterable, as the plain tuple takes it.
        whole = len(parts) == 1 and not named
        return super().__new__(cls, *(parts[0] if whole else parts), **named)


class Solution(Reported, ABC, Generic[T]):
    """The minimum of a problem and its whole optimal set. It is immutable."""

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"A solution is immutable, so {name} cannot be set.")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A solution is immutable, so {name} cannot be deleted.")

    @property
    @abstractmethod
    def semifield(self) -> Semifield[T]:
        """The semifield of the problem."""

    @property
    @abstractmethod
    def minimum(self) -> T:
        """μ, the least value in the semifield's order."""

    @property
    def feasibility(self) -> Holds:
        """When the problem has a feasible point. With symbols, the results hold only then.

        On numbers it is True, because an infeasible problem is refused.
        """
        return True

    def _feasibility_lines(self) -> list[Line]:
        shown = show_value(self.feasibility)
        return [] if shown.text in ("True", "always") else [line("feasible if: ", shown)]

    @property
    def point(self) -> tuple[T, ...]:
        """One optimal point: the middle of the optimal set."""
        return self.at(Fraction(1, 2))

    @property
    @abstractmethod
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        """The corners of the optimal set. For batches and symbols, two ends that may coincide."""

    @property
    def bounded(self) -> bool:
        """Whether the optimal set is bounded. If not, it has no ``vertices``."""
        return True

    @abstractmethod
    def at(self, alpha: Alpha) -> tuple[T, ...]:
        """The point at 0 ≤ α ≤ 1 from the first vertex to the last, for a point or a segment."""

    @abstractmethod
    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        """Whether the point is optimal; for floats, up to rounding."""

    @property
    def cases(self) -> tuple[Case[T], ...]:
        """The statements of Corollary 1 or Theorem 1 that can hold. Other problems have none."""
        return ()

    @property
    def compact_cases(self) -> tuple[Case[T], ...]:
        """Like ``cases``, in the compact form of Corollary 2 for (5) and Corollary 3 for (7)."""
        return ()

    @abstractmethod
    def explain(self) -> Report:
        """The worked solution, step by step."""

    @property
    def definitions(self) -> dict[str, T]:
        """For symbols in (5) or (7): u, v, w and μ, each in terms of the names before it."""
        raise _needs_symbols("definitions")

    def piecewise(self) -> PiecewiseForm:
        """For SymPy symbols in (5) or (7): the minimum and the point, case by case."""
        raise _needs_symbols("piecewise()")

    def ranges(self, symbol: "sympy.Symbol") -> "dict[int, sympy.Set]":
        """For one SymPy symbol in (5) or (7): its values at which each case holds, by number."""
        raise _needs_symbols("ranges()")

    def _shown(self, point: tuple[T, ...]) -> Math:
        return show_value(point[0] if len(point) == 1 else point)

    def _optimal_set(self) -> Line:
        if not self.bounded:
            return line("optimal set: unbounded, through ", self._shown(self.point))
        vertices = list(map(self._shown, self.vertices))
        if len(vertices) == 1:
            return line("optimal set: the point ", vertices[0])
        if len(vertices) == 2:
            return line("optimal set: the segment from ", vertices[0], " to ", vertices[1])
        shown = joined(COMMA, vertices[:_MOST_SHOWN])
        more = concatenated(COMMA, "...") if len(vertices) > _MOST_SHOWN else ""
        return line(f"optimal set: the polytope with the {len(vertices)} corners ", shown, more)

    def _summary(self) -> list[Line]:
        lines = [line("minimum: ", show_value(self.minimum)), self._optimal_set()]
        for case in self.cases:
            lines.append(line(f"case {case.number}: ", show_value(case.statement)))
        return lines + self._feasibility_lines()

    def _report(self) -> Report:
        return Report(self._summary())


class TheoremSolution(Solution[T]):
    """A solution by one of the paper's theorems, which has cases in a full and a compact form."""

    @abstractmethod
    def _cases(self, compact: bool) -> tuple[Case[T], ...]: ...

    @cached_property
    def cases(self) -> tuple[Case[T], ...]:
        return self._cases(compact=False)

    @cached_property
    def compact_cases(self) -> tuple[Case[T], ...]:
        return self._cases(compact=True)


def _needs_symbols(member: str) -> TropicalError:
    return TropicalError(
        f"{member} belongs to problems (5), (7) and (4) with symbols among their parameters. "
        "For numbers, use cases and explain()."
    )
