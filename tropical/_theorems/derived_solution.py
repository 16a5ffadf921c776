"""A derived theorem on numbers. Where its formulas give only a part, the general solver does the rest."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

from tropical._algebra.element import Element
from tropical._display.report import Line
from tropical._optimization.solution import Solution
from tropical._symbolic.arithmetic import Holds
from tropical._theorems.numeric_solution import NumericSolution

T = TypeVar("T")


class DerivedSolution(NumericSolution[T]):
    """Its ranges are a segment, or else one path through a larger optimal set."""

    @cached_property
    def point(self) -> tuple[T, ...]:
        return super().point if self._is_segment or not self._is_linear else self._general.point

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        if not self._is_linear:
            return super().contains(point)
        own = not self._shape and self._is_segment and self._is_own(point)
        return own or self._general.contains(point)

    def describe_optimal_set(self) -> Line:
        if not self._is_linear:
            return super().describe_optimal_set()
        return Solution.describe_optimal_set(self)
