"""What ``derive`` gives, whatever kind of problem it was given."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Literal, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._derivation.flat import Bound, DerivedTerm
from tropical._display.report import Report
from tropical._numbers.real import Number
from tropical._symbolic.expressions import Condition, Expression
from tropical._theorems.solved_problem import Solvable
from tropical._theorems.theorem import Theorem

T = TypeVar("T")

# A derivation has a theorem's interface but not its constructor. Type checkers cannot see ``register``.
if TYPE_CHECKING:
    _LikeTheorem = Theorem
else:
    _LikeTheorem = Solvable


@Theorem.register
class Derivation(_LikeTheorem):
    """The closed-form solution of a problem, valid in every semifield. ``derive`` makes one.

    It counts as a ``Theorem``, and serves wherever one does.
    """

    @property
    @abstractmethod
    def definitions(self) -> dict[str, Expression]:
        """The named results in order, each in terms of those before it. μ is the last.

        >>> derive("(a + b)/x + (c + d)*x", over="x").definitions
        {'k_1': a ⊕ b, 'k_2': c ⊕ d, 'μ': k_1^{1/2} k_2^{1/2}}
        """

    @property
    @abstractmethod
    def terms(self) -> tuple[DerivedTerm, ...]:
        """The terms of μ that can exceed all the others, multiplied out. A theorem in vectors has none."""

    @property
    @abstractmethod
    def minimum(self) -> Expression:
        """μ, the sum of the ``terms``; in vectors, the formula for θ. Its ``evaluate`` runs it."""

    @property
    @abstractmethod
    def feasibility(self) -> Condition:
        """When the constraints can hold."""

    @property
    @abstractmethod
    def solution(self) -> tuple[Bound, ...]:
        """The whole optimal set, in terms of μ, multiplied out. In vectors, see the ``theorem``."""

    @abstractmethod
    def theorem(
        self,
        semifield: Semifield[T] | None = None,
        *,
        cases: bool | None = None,
        expanded: bool = False,
    ) -> Report:
        """The result with its hypotheses, its minimum, its optimal points and its cases.

        Args:
            semifield: A built-in one, for its ordinary notation. Numbers are then combined, and what
                they rule out is dropped. The default is tropical notation, which vectors always keep.
            cases: Whether to list them. By default they are listed if there are at most 64.
            expanded: Multiply the named results out, and give the cases in the parameters alone.

        >>> print(derive("a/t + b*t", over="t", where="t <= g").theorem(max_plus, cases=False))
        Minimise max(a - t, b + t) over t subject to t ≤ g.
        Assume that a, b and g are finite.
        It is always feasible.
        <BLANKLINE>
        The minimum
          μ = max((a + b)/2, a - g)
        <BLANKLINE>
        The optimal points
          a - μ ≤ t ≤ min(μ - b, g)
        """

    def formulas(self, semifield: Semifield[T] | None = None, *, expanded: bool = False) -> Report:
        """The same as ``theorem``."""
        return self.theorem(semifield, expanded=expanded)

    @abstractmethod
    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        """A proof of the theorem: the elimination step by step, in a built-in ``semifield``'s notation.

        >>> derive("a/t + b*t", over="t").explain().splitlines()[9]
        '  (3) a^{1/2}b^{1/2} ≤ μ, from (1) and (2)'
        """

    @abstractmethod
    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        """The source of a function ``solve`` that needs no library, for finite values.

        It takes the ``parameters`` in order, and gives the minimum and one optimal point. A theorem in
        vectors, or of several objectives, has no code.

        Args:
            semifield: A built-in one.
            language: ``"python"`` or ``"c"``.

        >>> print(derive("a/t + b*t", over="t").code(max_plus, "python"), end="")
        def solve(a, b):
            # Minimise max(a - t, b + t) over t.
            # Returns the minimum and an optimal point.
            mu = (a + b)/2
            t = (a - mu + (mu - b))/2
            return mu, (t,)
        """
