"""What every solver returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._display.report import Line, Report, Reported, line
from tropical._display.values import COMMA, Math, concatenated, joined, show_point, show_value
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._numbers.real import require_builtin
from tropical._optimization.bounds import lift_point
from tropical._optimization.case_map import Parameters, draw_cases
from tropical._optimization.segment import Alpha, point_between
from tropical._symbolic.arithmetic import Holds
from tropical._symbolic.expressions import Condition

if TYPE_CHECKING:
    import sympy
    from matplotlib.axes import Axes

T = TypeVar("T")

_MOST_SHOWN = 16


@dataclass(frozen=True, repr=False)
class Case(Reported, Generic[T]):
    """One case of a theorem, as it applies to a solution.

    Attributes:
        number: Its number in the theorem.
        condition: True for numbers, a mask for a batch, and inequalities in the parameters for symbols.
        minimum: μ in this case.
        point: The case's point: at α = ½ for numbers, and in terms of ``alpha`` for symbols.
        statement: The condition as the theorem writes it, with names such as u, v and μ.
    """

    number: int
    condition: Holds
    minimum: T
    point: tuple[T, ...]
    statement: Condition

    def _report(self) -> Report:
        minimum, point = show_value(self.minimum), show_value(self.point)
        lines = [line(f"Case {self.number}: ", show_value(self.statement))]
        if not isinstance(self.condition, bool):
            lines.append(line("holds if: ", show_value(self.condition), level=1))
        return Report(
            [*lines, line("minimum: ", minimum, level=1), line("point: ", point, level=1)]
        )


class CaseList(Reported, tuple[Case[T], ...]):
    """A tuple of cases that prints, and renders in a notebook, one case after another."""

    def _report(self) -> Report:
        return Report([row for case in self for row in case._report()._lines] or [line("no cases")])


class _PiecewiseFields(NamedTuple):
    minimum: sympy.Expr
    point: tuple[sympy.Expr, ...]


class Piecewise(_PiecewiseFields):
    """The minimum and the point as ``sympy.Piecewise``, with one branch for each case."""

    __slots__ = ()

    def __new__(cls, *parts: sympy.Expr, **named: sympy.Expr) -> Piecewise:
        # lambdify rebuilds a tuple from one iterable, as the plain tuple takes it.
        whole = len(parts) == 1 and not named
        return super().__new__(cls, *(parts[0] if whole else parts), **named)


class Solution(Reported, ABC, Generic[T]):
    """The minimum of a problem and its whole optimal set. It is immutable.

    For a solver of your own, subclass it and give ``semifield``, ``minimum``, ``contains`` and
    ``explain``. Add ``vertices`` if you can list the corners of the optimal set, and else ``point``.
    The members about cases are for theorems, and can be left alone. Keep your own attributes under
    names that begin with _.

    >>> solution = minimize_on_interval(max_plus, 1, 2, 3, bounds=(-1, None))
    >>> solution.minimum, solution.vertices, solution.point
    (3.0, ((-1.0,), (1.0,)), (0.0,))
    """

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"A solution is immutable, so {name} cannot be set.")
        object.__setattr__(self, name, value)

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

    _earlier_minima: tuple[T, ...] = ()

    @property
    def minima(self) -> tuple[T, ...]:
        """The value of each objective, if several were minimised in turn. The last is the ``minimum``."""
        return (*self._earlier_minima, self.minimum)

    def _describe_minimum(self) -> Line:
        if self._earlier_minima:
            return line("minima: ", show_point(self.minima, self.semifield))
        return line("minimum: ", show_value(self.minimum, self.semifield))

    @property
    def feasibility(self) -> Holds:
        """When the problem has a feasible point. With symbols, the results hold only then.

        On numbers it is True, because an infeasible problem is refused.
        """
        return True

    def describe_feasibility(self) -> list[Line]:
        """The line of a report that gives ``feasibility``, or none if that is trivial."""
        shown = show_value(self.feasibility)
        return [] if shown.text in ("True", "always") else [line("feasible if: ", shown)]

    @property
    def point(self) -> tuple[T, ...]:
        """One optimal point: the middle of the optimal set, unless a theorem states another."""
        if type(self).at is Solution.at and len(self.vertices) > 2:
            return self.vertices[0]
        return self.at(Fraction(1, 2))

    @property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        """The corners of the optimal set. For batches and symbols, two ends that may coincide.

        Raises:
            TropicalError: The set is not ``bounded``, or its corners are past the limit for listing them.
        """
        raise TropicalError(
            f"{type(self).__name__} does not list corners. Use contains(), or define its vertices."
        )

    @property
    def _lists_vertices(self) -> bool:
        """Whether a report can count on the corners of a bounded set."""
        return type(self).vertices is not Solution.vertices

    @property
    def bounded(self) -> bool:
        """Whether the optimal set is bounded. If not, it has no ``vertices``."""
        return True

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        """The point at 0 ≤ α ≤ 1 from the first vertex to the last, for a point or a segment.

        ``alpha`` may be a number, an array or a SymPy symbol.

        >>> minimize_on_interval(max_plus, 1, 2, 3).at(0.25)
        (-1.25,)
        """
        corners = self.vertices
        if len(corners) > 2:
            raise TropicalError(
                "The optimal set is larger than a segment, so one α cannot run through it. Use vertices."
            )
        space = Workspace(self.semifield, [*corners[0], *corners[-1]], exact=True)
        start, end = (lift_point(space, x, len(x)) for x in (corners[0], corners[-1]))
        return point_between(space, start, end, alpha)

    @abstractmethod
    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        """Whether the ``point`` is optimal: a mask for a batch, and a condition for symbols.

        >>> solution = minimize_on_interval(max_plus, 1, 2, 3)
        >>> solution.contains((1,)), solution.contains((1.5,))
        (True, False)
        """

    @property
    def cases(self) -> tuple[Case[T], ...]:
        """The theorem's cases that can hold. A problem without a theorem has none.

        >>> [case.number for case in minimize_on_interval(max_plus, 1, 2, 1.5).cases]
        [1, 4]
        """
        return ()

    @property
    def compact_cases(self) -> tuple[Case[T], ...]:
        """Like ``cases``, in the theorem's compact form, if it has one."""
        return ()

    @abstractmethod
    def explain(self) -> Report:
        """The worked solution, step by step.

        >>> minimize_on_interval(max_plus, 1, 2, 3).explain().splitlines()[5]
        '  μ = a^{1/2}b^{1/2} ⊕ c = max((1 + 2)/2, 3) = max(1.5, 3) = 3'
        """

    @property
    def definitions(self) -> dict[str, T]:
        """For a theorem on symbols: its named results, each in terms of the names before it.

        >>> minimize_on_rectangle(abstract, *abstract.symbols("a b c d")).definitions["w"]
        a^{1/2}d^{1/2} ⊕ b^{1/2}c^{1/2}
        """
        raise _needs_symbols("definitions")

    def piecewise(self) -> Piecewise:
        """For a theorem on SymPy symbols: the minimum and the point, case by case.

        >>> import sympy
        >>> minimize_on_interval(max_plus, 1, 1, sympy.Symbol("c")).piecewise().minimum
        Piecewise((1, c <= 1), (c, c >= 1), (Max(1, c), True))
        """
        raise _needs_symbols("piecewise()")

    def ranges(self, symbol: sympy.Symbol) -> dict[int, sympy.Set]:
        """For a theorem on one SymPy ``symbol``: its values at which each case holds, by number.

        >>> import sympy
        >>> c = sympy.Symbol("c")
        >>> minimize_on_interval(max_plus, 1, 1, c).ranges(c)
        {1: Interval(-oo, 1), 4: Interval(1, oo)}
        """
        raise _needs_symbols("ranges()")

    def plot_cases(self, parameters: Parameters, ax: Axes | None = None) -> Axes:
        """For a theorem on SymPy symbols: draw which case holds where, on ``ax`` or on new axes.

        ``parameters`` gives two symbols a range (lower, upper), and any others a number.
        """
        additive = require_builtin(self.semifield, "plot_cases()")._signature.additive
        if not is_sympy(self.minimum) or not self.cases:
            raise _needs_symbols("plot_cases()")
        cases = [(case.number, case.condition) for case in self.cases]
        return draw_cases(cases, self.feasibility, parameters, not additive, ax)

    def show_point(self, point: tuple[T, ...]) -> Math:
        """A ``point`` as this solution prints it."""
        if len(point) == 1:
            return show_value(point[0], self.semifield)
        return show_point(point, self.semifield)

    def describe_optimal_set(self) -> Line:
        """The line of a report that gives the optimal set."""
        if not self.bounded:
            return line("optimal set: unbounded, through ", self.show_point(self.point))
        if not self._lists_vertices:
            return line("an optimal point: ", self.show_point(self.point))
        vertices = list(map(self.show_point, self.vertices))
        if len(vertices) == 1:
            return line("optimal set: the point ", vertices[0])
        if len(vertices) == 2:
            return line("optimal set: the segment from ", vertices[0], " to ", vertices[1])
        shown = joined(COMMA, vertices[:_MOST_SHOWN])
        more = concatenated(COMMA, "...") if len(vertices) > _MOST_SHOWN else ""
        return line(f"optimal set: the polytope with the {len(vertices)} corners ", shown, more)

    def summary(self) -> Report:
        """What the solution prints as: the minimum, the optimal set, the cases and the feasibility."""
        lines = [self._describe_minimum(), self.describe_optimal_set()]
        for case in self.cases:
            lines.append(line(f"case {case.number}: ", show_value(case.statement)))
        return Report(lines + self.describe_feasibility())

    def _report(self) -> Report:
        return self.summary()


def unbounded_set() -> TropicalError:
    """The refusal to list corners that would not describe the set."""
    return TropicalError(
        "The optimal set is unbounded, so corners cannot describe it. Use point and contains(), "
        "or bound every variable."
    )


def _needs_symbols(member: str) -> TropicalError:
    return TropicalError(
        f"{member} belongs to a theorem with symbols among its parameters. "
        "For numbers, use cases and explain()."
    )
