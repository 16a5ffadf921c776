"""The shape that problems (5) and (7) share."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple, Protocol, Self, TypeAlias

from problems._solvers.bounds import Interval, Point
from tropical._algebra.element import Term


class Claim(Protocol):
    """A truth value, a mask over a batch, or a symbolic condition."""

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...


Attains: TypeAlias = Callable[[Term, Term], Claim]
"""Whether a sum, the first argument, equals one of its own terms."""


class Statement(NamedTuple):
    """If the condition holds, the minimum is this term, attained exactly at this point."""

    number: int
    condition: Claim
    minimum: Term
    point: Point


class Theorem:
    """A problem with its closed-form solution, on the elements of any workspace."""

    title: ClassVar[str]
    sources: ClassVar[tuple[str, str]]
    """Where the paper has ``statements`` and ``compact_statements``."""
    coefficients: ClassVar[str]
    nonzero: ClassVar[str]
    limits: ClassVar[str]

    variables: Sequence[str]
    box: Sequence[Interval]
    minimum: Term

    def __init__(self, operands: Sequence[Term], variables: Sequence[str]) -> None:
        """``operands`` are the coefficients and then the limits."""
        raise NotImplementedError

    def objective(self, point: Point) -> Term:
        raise NotImplementedError

    def at(self, alpha: object) -> Point:
        """The optimal point at α, by one formula for all cases."""
        raise NotImplementedError

    def statements(self, attains: Attains, alpha: object) -> list[Statement]:
        raise NotImplementedError

    def compact_statements(self, attains: Attains, alpha: object) -> list[Statement]:
        raise NotImplementedError
