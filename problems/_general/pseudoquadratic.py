"""Krivulin's general problem: minimise x⁻A x ⊕ x⁻p ⊕ q⁻x ⊕ r subject to B x ≤ x."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from problems._general.minimize import MOST_VARIABLES, minimize
from problems._general.optimum import infeasible, not_attained
from problems._general.polyhedral import unbounded_set
from problems._solvers.bounds import (
    Pair,
    clamped,
    lift_interval,
    lift_point,
    read_pairs,
    read_point,
)
from problems._solvers.solution import Alpha, Holds, Solution
from tropical import DivergenceError, Element, Matrix, Polynomial, Report, Semifield, TropicalError
from tropical._algebra.arithmetic import arithmetic_of
from tropical._algebra.arrays import object_array
from tropical._algebra.element import Term, is_zero, sqrt
from tropical._algebra.workspace import unwrapped, workspace
from tropical._display.report import Line, heading, line
from tropical._display.values import Math, show_value
from tropical._matrices.matrix import MatrixLike
from tropical._matrices.systems import overshoots

T = TypeVar("T")


def _bordered(square: Matrix[T], column: Matrix[T], row: Matrix[T], corner: object) -> Matrix[T]:
    """One more node, whose coordinate is fixed at 𝟙, turns the linear terms into entries."""
    size = len(square)
    entries = np.empty((size + 1, size + 1), dtype=object)
    entries[:size, :size], entries[:size, size] = square.to_numpy(), column.to_numpy()
    entries[size, :size], entries[size, size] = row.to_numpy(), corner
    return Matrix(square.semifield, entries)


def _vector(semifield: Semifield[T], values: Sequence[object]) -> Matrix[T]:
    return Matrix(semifield, object_array(values))


class PseudoquadraticSolution(Solution[T]):
    """The optimal points are all x = ``generator @ u`` with ``u_from`` ≤ u ≤ ``u_to``."""

    def __init__(
        self, objective: Matrix[T], constraints: Matrix[T], pairs: list[tuple[object, object]]
    ) -> None:
        self._objective, self._constraints, self._pairs = objective, constraints, pairs
        self._size = size = len(pairs)
        self._is_zero = arithmetic_of(objective.semifield).is_zero
        try:
            self._reach = constraints.star()
        except DivergenceError as error:
            steps = zip(error.cycle, (*error.cycle[1:], error.cycle[0]), strict=True)
            raise infeasible(_constraint_label(i, j, size) for i, j in steps) from None
        self._minimum = (self._reach @ objective).spectral_radius()
        if self._is_zero(self._minimum):
            raise not_attained()
        self._system = objective / self._minimum + constraints
        self._generator = self._system[:size, :size].star()

    @property
    def semifield(self) -> Semifield[T]:
        return self._objective.semifield

    @property
    def minimum(self) -> T:
        """θ = λ(B* A), on the bordered matrices."""
        return self._minimum

    @cached_property
    def feasibility(self) -> Holds:
        return self._constraints.star_exists()

    @property
    def generator(self) -> Matrix[T]:
        """(θ⁻¹A ⊕ B)*."""
        return self._generator

    @property
    def u_from(self) -> tuple[T, ...]:
        """θ⁻¹p, joined with the lower bounds."""
        return cast("tuple[T, ...]", tuple(self._system[: self._size, self._size]))

    @cached_property
    def u_to(self) -> tuple[T | None, ...]:
        """θ (q⁻ (θ⁻¹A ⊕ B)*)⁻, likewise for the upper bounds. None is no bound."""
        greatest = (self._system[self._size, : self._size] @ self._generator).conjugate()
        return tuple(None if self._is_zero(u) else u for u in cast("list[T]", list(greatest)))

    @cached_property
    def _least(self) -> Matrix[T]:
        return self._generator @ _vector(self.semifield, self.u_from)

    @property
    def bounded(self) -> bool:
        ends = cast("list[T | None]", [*self._least, *self.u_to])
        return not any(end is None or self._is_zero(end) for end in ends)

    @cached_property
    def point(self) -> tuple[T, ...]:
        """Halfway between the least and the greatest solution, where they exist."""
        ends = [end for pair in self._pairs for end in pair]
        space = workspace(self.semifield, [*self._least, *self.u_to, *ends])

        def middle(least: object, greatest: object) -> Term:
            low = space.lift(least, "u")
            if greatest is None:
                return space.one if is_zero(low) else low
            return (
                space.lift(greatest, "u") if is_zero(low) else sqrt(low * space.lift(greatest, "u"))
            )

        u = [space.lower(middle(*pair)) for pair in zip(self._least, self.u_to, strict=True)]
        x = lift_point(space, self._generator @ _vector(self.semifield, u), self._size)
        if not space.symbolic:
            x = clamped(x, [lift_interval(space, pair, "x") for pair in self._pairs])
        return cast("tuple[T, ...]", tuple(map(space.lower, x)))

    @cached_property
    def _as_polynomial(self) -> Solution[T]:
        if not self.bounded:
            raise unbounded_set()
        if self._size > MOST_VARIABLES:
            raise TropicalError(
                f"Corners are listed for at most {MOST_VARIABLES} variables. generator, u_from and "
                "u_to describe the whole optimal set."
            )
        size, field = self._size, self.semifield

        def quotients(matrix: Matrix[T], nodes: int) -> Polynomial[T]:
            monomials = (
                Polynomial(field, {tuple((k == j) - (k == i) for k in range(size)): matrix[i, j]})
                for i, j in np.ndindex(nodes, nodes)
            )
            return sum(monomials, Polynomial(field, {(0,) * size: field.zero}))

        kept = quotients(self._constraints, size) <= field.one
        pairs = cast("list[Pair[T]]", self._pairs)
        return minimize(quotients(self._objective, size + 1), pairs, [kept])

    @property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self._as_polynomial.vertices

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        return self._as_polynomial.at(alpha)

    def contains(self, point: Sequence[T | Element[T]]) -> bool:
        given = [unwrapped(self.semifield, x) for x in read_point(point, self._size)]
        x = _vector(self.semifield, [*given, self.semifield.one])
        if any(self._is_zero(cast("T", entry)) for entry in x):
            return False
        space, (objective, constraints, column, minimum) = self._objective._lifted(
            self._constraints._data, x._data[:, None], self._minimum, degree=4
        )
        if space.symbolic:
            raise TropicalError(
                "contains() depends on how the symbols compare. Substitute numbers."
            )
        level = space.arrays.mul(column, minimum)
        minimum_matrix = _vector(self.semifield, [self._minimum])
        space = self._objective._with_ties(space, self._constraints, x, minimum_matrix)
        return not (
            overshoots(space, objective, column, level, minimum).any()
            or overshoots(space, constraints, column, column, minimum).any()
        )

    def _summary(self) -> list[Line]:
        lower = tuple("none" if self._is_zero(u) else u for u in self.u_from)
        upper = tuple("none" if u is None else u for u in self.u_to)
        return [
            line("minimum: ", show_value(self.minimum)),
            line(
                "optimal set: x = G u, for u from ",
                show_value(lower),
                " to ",
                show_value(upper),
            ),
            line("G = ", flat(self._generator), level=1),
            *self._feasibility_lines(),
        ]

    def explain(self) -> Report:
        return Report(
            [
                heading("The minimum"),
                line(
                    "One more node, fixed at 𝟙, borders A with p, q and r, and B with the bounds:"
                ),
                line("A = ", flat(self._objective), level=1),
                line("B = ", flat(self._constraints), level=1),
                line("The minimum θ is the greatest mean of a cycle in"),
                line("B* A = ", flat(self._reach @ self._objective), level=1),
                heading("The optimal set"),
                line("A point is optimal just when (A/θ ⊕ B) x ≤ x. G is the star of that matrix."),
                *self._summary(),
            ]
        )


def flat(matrix: Matrix[T]) -> Math:
    """A matrix on one line."""
    text, latex = matrix._as_math()
    return Math(" ".join(text.split()).replace("[ ", "["), latex)


def _constraint_label(i: int, j: int, size: int) -> str:
    if size in (i, j):
        return f"the {'upper' if i == size else 'lower'} bound of x[{min(i, j)}]"
    return f"B[{i}, {j}] x[{j}] ≤ x[{i}]"


def bordered_problem(
    A: Matrix[T],
    p: "MatrixLike[T] | None" = None,
    q: "MatrixLike[T] | None" = None,
    r: object = None,
    subject_to: "MatrixLike[T] | None" = None,
    bounds: object = None,
) -> tuple[Matrix[T], Matrix[T], list[tuple[object, object]]]:
    """The objective and the constraints as matrices with one more node, and the bounds."""
    if not isinstance(A, Matrix) or A.shape != (len(A), len(A)) or not len(A):
        raise TropicalError(
            "A must be a square Matrix, such as Matrix(max_plus, [[1, 0], [3, 4]])."
        )
    field, size = A.semifield, len(A)

    def part(name: str, given: "MatrixLike[T] | None", shape: tuple[int, ...]) -> Matrix[T]:
        if given is None:
            return (
                Matrix.zeros(field, size)
                if len(shape) == 2
                else _vector(field, [field.zero] * size)
            )
        matrix = Matrix(field, given)
        if len(shape) == 1 and matrix.shape == (size, 1):
            return matrix[:, 0]
        if matrix.shape != shape:
            raise TropicalError(
                f"{name} has the shape {matrix.shape}, but A needs it to be {shape}."
            )
        return matrix

    pairs = read_pairs(bounds, [f"x[{k}]" for k in range(size)])
    space = workspace(field, [end for pair in pairs for end in pair])
    box = [lift_interval(space, pair, f"x[{k}]") for k, pair in enumerate(pairs)]
    lower = _vector(field, [space.lower(low) for low, _ in box])
    upper_inverse = _vector(field, [space.lower(high**-1) for _, high in box])
    corner = field.zero if r is None else unwrapped(field, r)
    return (
        _bordered(A, part("p", p, (size,)), part("q", q, (size,)).conjugate(), corner),
        _bordered(part("subject_to", subject_to, A.shape), lower, upper_inverse, field.zero),
        pairs,
    )


def minimize_pseudoquadratic(
    A: Matrix[T],
    p: "MatrixLike[T] | None" = None,
    q: "MatrixLike[T] | None" = None,
    r: T | Element[T] | None = None,
    subject_to: "MatrixLike[T] | None" = None,
    bounds: Sequence[Pair[T] | None] | None = None,
) -> PseudoquadraticSolution[T]:
    """Minimise x⁻A x ⊕ x⁻p ⊕ q⁻x ⊕ r subject to B x ≤ x, where ``subject_to`` is B.

    ``q`` is the vector itself, not its conjugate. Each part may be left out.

    >>> from tropical import max_plus
    >>> minimize_pseudoquadratic(Matrix(max_plus, [[1, 0], [3, 4]]), p=[1, 1], q=[-1, 1], r=2)
    minimum: 4
    optimal set: x = G u, for u from (-3, -3) to (3, 5)
      G = [[0, -4], [-1, 0]]
    """
    return PseudoquadraticSolution(*bordered_problem(A, p, q, r, subject_to, bounds))
