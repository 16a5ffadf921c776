"""The Pareto frontier of two objectives.

The least second objective β is a sum of monomials in the level α of the first. Each monomial is a cut
that no feasible pair lies below. So start from the two minima, and cut until every corner is feasible.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, TypeAlias, TypeVar, get_args

import numpy as np

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._display.axes import ACCENT, MAIN, axes_or_new
from tropical._display.report import Report, Reported, line
from tropical._display.values import COMMA, joined, show_point, show_value
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import require_builtin
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._optimization.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

Order: TypeAlias = Literal["pareto", "lexicographic"]

_MOST_LABELLED = 8


def is_frontier(count: int, order: Order) -> bool:
    """Whether so many objectives in this order have a frontier, and not one solution."""
    if order not in get_args(Order):
        raise TropicalError(f"There is no order {order!r}. Give 'pareto' or 'lexicographic'.")
    if not count:
        raise TropicalError("The list of objectives is empty. Give at least one.")
    if order == "pareto" and count > 2:
        raise TropicalError(
            f"A Pareto frontier takes two objectives, and there are {count}. Pass "
            "order='lexicographic', or bound the others by constraints."
        )
    return order == "pareto" and count == 2


def require_single_values(has_others: bool) -> None:
    if has_others:
        raise TropicalError(
            "Several objectives are solved on single numbers, and not on batches or symbols. Solve one "
            "instance at a time; derive() gives the formulas."
        )


@contextmanager
def naming_objective(number: int) -> Iterator[None]:
    """Says which objective, counted from 0, has no minimum."""
    try:
        yield
    except NotAttainedError as error:
        error.args = (f"Objective {number + 1} has no minimum. {error}",)
        raise


class Cut(NamedTuple, Generic[T]):
    """β ≥ coefficient ⊗ α^(−slope)."""

    coefficient: Element[T]
    slope: Fraction

    def at(self, alpha: Element[T]) -> Element[T]:
        return self.coefficient * alpha**-self.slope

    def crossing(self, flatter: Cut[T]) -> Element[T]:
        return (self.coefficient / flatter.coefficient) ** (1 / (self.slope - flatter.slope))


class _Corner(NamedTuple, Generic[T]):
    alpha: Element[T]
    beta: Element[T]
    onward: Cut[T]
    is_feasible: bool = False


def traced(
    space: Workspace[T],
    least_alpha: Element[T],
    least_beta: Element[T],
    find_cut: Callable[[Element[T], Element[T]], Cut[T] | None],
) -> list[tuple[Element[T], Element[T]]]:
    """The corners. ``find_cut`` gives a cut above a pair if there is one, and else any cut or None."""

    def side(corner: _Corner[T], cut: Cut[T]) -> int:
        """1 if the cut passes above the corner, and 0 if through it."""
        height = cut.at(corner.alpha)
        slack = space.slack(corner.alpha, corner.beta, cut.coefficient) ** (2 + 2 * cut.slope)
        return 1 if corner.beta * slack < height else -1 if height * slack < corner.beta else 0

    corners = [_Corner(least_alpha, least_beta, Cut(least_beta, Fraction(0)))]
    while waiting := [k for k, corner in enumerate(corners) if not corner.is_feasible]:
        first = last = waiting[len(waiting) // 2]
        cut = find_cut(*corners[first][:2])
        if cut is None or not cut.slope or side(corners[first], cut) <= 0:
            corners[first] = corners[first]._replace(is_feasible=True)
            continue
        while first and (
            corners[first - 1].onward.slope <= cut.slope or side(corners[first - 1], cut) >= 0
        ):
            first -= 1
        while last + 1 < len(corners) and (
            corners[last].onward.slope >= cut.slope or side(corners[last + 1], cut) >= 0
        ):
            last += 1
        start = corners[first - 1].onward.crossing(cut) if first else least_alpha
        end = cut.crossing(onward := corners[last].onward)
        corners[first : last + 1] = [
            _Corner(start, cut.at(start), cut),
            _Corner(end, onward.at(end), onward),
        ]
    return [corner[:2] for corner in corners]


class Frontier(Reported, Generic[T]):
    """The best trade-offs between two objectives: the pairs (α, β) that no point beats in both.

    Args:
        semifield: That of the problem.
        corners: The pairs at which the frontier starts, bends and ends.
        solve_at: Gives the ``solution`` for a level that can be met.

    >>> (t,) = variables(max_plus, "t")
    >>> front = minimize([t + 2 / t, 6 / t + t**2 / 6])
    >>> front
    frontier: from (1, 5) to (4, 2)
    >>> front.solution(3).point
    (3.0,)
    """

    def __init__(
        self,
        semifield: Semifield[T],
        corners: Iterable[tuple[T, T]],
        solve_at: Callable[[T], Solution[T]],
    ) -> None:
        self._semifield, self._corners, self._solve_at = semifield, tuple(corners), solve_at

    @property
    def semifield(self) -> Semifield[T]:
        """The semifield of the problem."""
        return self._semifield

    @property
    def corners(self) -> tuple[tuple[T, T], ...]:
        """The pairs (α, β), by rising α in the semifield's order. Between two, β is a monomial in α."""
        return self._corners

    def solution(self, level: T | Element[T]) -> Solution[T]:
        """The best points for the second objective, among those whose first is at most the ``level``.

        Raises:
            InfeasibleError: The level is below the first corner.
        """
        least = self._corners[0][0]
        space = Workspace(self._semifield, [least, level], exact=True)
        require_single_values(space.batch or space.symbolic)
        given, lowest = space.lift(level, "The level"), space.lift(least, "The level")
        if lowest <= given:
            return self._solve_at(space.lower(given))
        if lowest <= given * space.slack(lowest, lowest):
            return self._solve_at(least)
        raise InfeasibleError(
            f"No point reaches the level {show_value(space.lower(given), self._semifield).text}: the "
            f"first objective is {show_value(least, self._semifield).text} at best. Give a level from "
            "that on, in the semifield's order."
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frontier and the pairs that it beats on ``ax``, or on new axes, and return them.

        In the times semifields the axes are logarithmic, so that its pieces are straight.
        """
        field = require_builtin(self._semifield, "A plot")
        plane, ax = field._signature.plane, axes_or_new(ax)
        corners = as_floats(np.array(self._corners, dtype=object), "A corner")
        inward = plane.inward(corners)
        _, far = plane.frame(ax, inward)
        beaten = np.array([[inward[0, 0], far[1]], *inward, [far[0], inward[-1, 1]], far])
        ax.fill(
            *plane.outward(beaten).T, color=MAIN, alpha=0.12, lw=0, label="beaten by the frontier"
        )
        ax.plot(*corners.T, color=MAIN, lw=2.5, label="frontier")
        ax.plot(*corners.T, "o", color=ACCENT, label="corners")
        for k, (x, y) in enumerate(corners if len(corners) <= _MOST_LABELLED else (), 1):
            # The last corner has no room on its far side.
            is_last, ahead = k == len(corners), 6 if plane.maximum else -6
            across, up = (0, -ahead) if is_last else (ahead, ahead)
            ax.annotate(
                f"({x:.4g}, {y:.4g})",
                (x, y),
                (across, up),
                textcoords="offset points",
                ha="center" if is_last else "left" if plane.maximum else "right",
                va="bottom" if up > 0 else "top",
                fontsize="small",
            )
        ax.set(xlabel="first objective, α", ylabel="second objective, β", title=field.name)
        ax.legend(fontsize="small", loc="lower left" if plane.maximum else "upper right")
        return ax

    def _report(self) -> Report:
        first, *others = (show_point(corner, self._semifield) for corner in self._corners)
        if not others:
            return Report([line("frontier: the single pair ", first)])
        bends = (" through ", joined(COMMA, others[:-1])) if others[:-1] else ()
        return Report([line("frontier: from ", first, *bends, " to ", others[-1])])
