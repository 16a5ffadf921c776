"""Krivulin's general problem: minimise x⁻A x ⊕ x⁻p ⊕ q⁻x ⊕ r subject to B x ≤ x."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Generic, NamedTuple, TypeVar

from tropical import (
    DivergenceError,
    Element,
    Matrix,
    Polynomial,
    Report,
    Semifield,
    TropicalError,
    sqrt,
)
from tropical.report import Math, heading, line, show_value
from tropical.solving import (
    Alpha,
    Box,
    Holds,
    InfeasibleError,
    MatrixLike,
    NotAttainedError,
    Pair,
    Solution,
    Workspace,
    is_zero,
    minimize,
    read_bounds,
    read_point,
)

T = TypeVar("T")

MOST_VARIABLES_FOR_CORNERS = 10
_LONGEST_SHOWN = 1500
_NO_BOUND = Math("none", r"\text{none}")


class Bordered(NamedTuple, Generic[T]):
    """One more node, whose coordinate is fixed at 𝟙, turns linear terms and bounds into entries."""

    objective: Matrix[T]
    constraints: Matrix[T]
    bounds: list[tuple[T | Element[T] | None, T | Element[T] | None]]


def entries(vector: Matrix[T]) -> list[T]:
    """The values in a vector."""
    values: list[T] = vector.to_numpy().tolist()
    return values


class PseudoquadraticSolution(Solution[T]):
    """The optimal points are all x = ``generator @ u`` with ``u_from`` ≤ u ≤ ``u_to``."""

    def __init__(self, problem: Bordered[T]) -> None:
        self._problem, self._size = problem, len(problem.bounds)
        try:
            self._reach = problem.constraints.star()
        except DivergenceError as error:
            steps = zip(error.cycle, (*error.cycle[1:], error.cycle[0]), strict=True)
            raise InfeasibleError.of(self._constraint_label(i, j) for i, j in steps) from None
        self._minimum = (self._reach @ problem.objective).spectral_radius()
        if self._is_zero(self._minimum):
            raise NotAttainedError.of()
        self._system = problem.objective / self._minimum + problem.constraints

    def _constraint_label(self, i: int, j: int) -> str:
        if self._size in (i, j):
            return f"the {'upper' if i == self._size else 'lower'} bound of x[{min(i, j)}]"
        return f"B[{i}, {j}] x[{j}] ≤ x[{i}]"

    def _is_zero(self, value: T) -> bool:
        return bool(is_zero(Element(self.semifield, value)))

    @property
    def semifield(self) -> Semifield[T]:
        return self._problem.objective.semifield

    @property
    def minimum(self) -> T:
        """θ = λ(B* A), on the bordered matrices."""
        return self._minimum

    @cached_property
    def feasibility(self) -> Holds:
        return self._problem.constraints.star_exists()

    @cached_property
    def generator(self) -> Matrix[T]:
        """G = (θ⁻¹A ⊕ B)*."""
        return self._system[:-1, :-1].star()

    @property
    def u_from(self) -> tuple[T, ...]:
        """θ⁻¹p, joined with the lower bounds."""
        return tuple(entries(self._system[:-1, -1]))

    @cached_property
    def u_to(self) -> tuple[T | None, ...]:
        """θ (q⁻ G)⁻, likewise for the upper bounds. None is no bound."""
        greatest = entries((self._system[-1, :-1] @ self.generator).conjugate())
        return tuple(None if self._is_zero(u) else u for u in greatest)

    @cached_property
    def _least(self) -> list[T]:
        return entries(self.generator @ self._system[:-1, -1])

    @property
    def bounded(self) -> bool:
        return not any(map(self._is_zero, self._least)) and all(u is not None for u in self.u_to)

    @cached_property
    def point(self) -> tuple[T, ...]:
        """Halfway between the least and the greatest solution, where they exist."""
        ends = [end for pair in self._problem.bounds for end in pair]
        space = Workspace(self.semifield, [*self._least, *self.u_to, *ends], degree=2)

        def middle(least: T, greatest: T | None) -> Element[T]:
            low = space.lift(least, "u")
            if greatest is None:
                return space.one if is_zero(low) else low
            high = space.lift(greatest, "u")
            return high if is_zero(low) else sqrt(low * high)

        x = entries(self.generator @ list(map(middle, self._least, self.u_to)))
        box = Box(space, self._problem.bounds, _names(self._size))
        return tuple(map(space.lower, box.clamp([space.lift(value, "x") for value in x])))

    @cached_property
    def _as_polynomial(self) -> Solution[T]:
        size, field = self._size, self.semifield
        if size > MOST_VARIABLES_FOR_CORNERS:
            raise TropicalError(
                f"Corners are listed for at most {MOST_VARIABLES_FOR_CORNERS} variables. generator, "
                "u_from and u_to describe the whole optimal set."
            )

        def quotients(matrix: Matrix[T], nodes: int) -> Polynomial[T]:
            monomials = (
                Polynomial(field, {tuple((k == j) - (k == i) for k in range(size)): matrix[i, j]})
                for i, j in product(range(nodes), repeat=2)
            )
            return sum(monomials, Polynomial(field, {(0,) * size: field.zero}))

        objective, constraints, bounds = self._problem
        return minimize(
            quotients(objective, size + 1), bounds, [quotients(constraints, size) <= field.one]
        )

    @property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self._as_polynomial.vertices

    @property
    def _lists_vertices(self) -> bool:
        return self._size <= MOST_VARIABLES_FOR_CORNERS

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        return self._as_polynomial.at(alpha)

    def contains(self, point: Sequence[T | Element[T]]) -> bool:
        x = Matrix(self.semifield, [*read_point(point, self._size), self.semifield.one])
        if any(map(self._is_zero, entries(x))):
            return False
        return self._system.solve_inequality(x).contains(x)

    @cached_property
    def _symbolic(self) -> bool:
        objective, constraints, _ = self._problem
        values = [x for matrix in (objective, constraints) for x in matrix.to_numpy().flat]
        return Workspace(self.semifield, values).symbolic

    def _named_summary(self) -> Report:
        """Written out, θ would be repeated in every entry of G, and G in every bound on u."""
        theta = show_value(self.minimum, self.semifield)
        if len(theta.text) > _LONGEST_SHOWN:
            theta = Math(
                "λ(B* A), on the bordered matrices",
                r"\lambda(B^* A), \text{ on the bordered matrices}",
            )
        lines = [
            line("minimum: θ, where"),
            line("θ = ", theta, level=1),
            line("optimal set: x = G u, with the bounds f ≤ x ≤ g if there are any, where"),
            line(Math("G = (θ⁻¹A ⊕ B)*", r"G = (\theta^{-1} A \oplus B)^*"), level=1),
            line(
                Math(
                    "θ⁻¹p ⊕ f ≤ u ≤ ((θ⁻¹q⁻ ⊕ g⁻) G)⁻",
                    r"\theta^{-1} p \oplus f \le u \le ((\theta^{-1} q^- \oplus g^-) G)^-",
                ),
                level=1,
            ),
        ]
        return Report([*lines, *self.describe_feasibility()])

    def summary(self) -> Report:
        if self._symbolic:
            return self._named_summary()
        field = self.semifield
        lower = tuple(_NO_BOUND if self._is_zero(u) else u for u in self.u_from)
        upper = tuple(_NO_BOUND if u is None else u for u in self.u_to)
        lines = [
            line("minimum: ", show_value(self.minimum, field)),
            line(
                "optimal set: x = G u, for u from ",
                show_value(lower, field),
                " to ",
                show_value(upper, field),
            ),
            line("G = ", show_value(self.generator), level=1),
        ]
        return Report([*lines, *self.describe_feasibility()])

    def explain(self) -> Report:
        objective, constraints, _ = self._problem
        walks = () if self._symbolic else (" = ", show_value(self._reach @ objective))
        return Report(
            [
                heading("The minimum"),
                line(
                    "One more node, fixed at 𝟙, borders A with p, q and r, and B with the bounds:"
                ),
                line("A = ", show_value(objective), level=1),
                line("B = ", show_value(constraints), level=1),
                line("The minimum θ is the greatest mean of a cycle in"),
                line("B* A", *walks, level=1),
                heading("The optimal set"),
                line("A point is optimal just when (A/θ ⊕ B) x ≤ x. G is the star of that matrix."),
                *self.summary().lines,
            ]
        )


def _names(size: int) -> list[str]:
    return [f"x[{k}]" for k in range(size)]


def bordered_problem(
    A: Matrix[T],
    p: MatrixLike[T] | None = None,
    q: MatrixLike[T] | None = None,
    r: T | Element[T] | None = None,
    subject_to: MatrixLike[T] | None = None,
    bounds: Sequence[Pair[T] | None] | None = None,
) -> Bordered[T]:
    """The input, checked."""
    if not isinstance(A, Matrix) or A.shape != (len(A), len(A)) or not len(A):
        raise TropicalError(
            "A must be a square Matrix, such as Matrix(max_plus, [[1, 0], [3, 4]])."
        )
    field, size = A.semifield, len(A)

    def part(name: str, given: MatrixLike[T] | None, columns: int) -> Matrix[T]:
        matrix = Matrix.zeros(field, size, columns) if given is None else Matrix(field, given)
        if matrix.shape == (size,) and name != "subject_to":
            return matrix[:, None]
        if matrix.shape != (size, columns):
            needed = A.shape if name == "subject_to" else (size,)
            raise TropicalError(
                f"{name} has the shape {matrix.shape}, but A needs it to be {needed}."
            )
        return matrix

    pairs = read_bounds(bounds, _names(size))
    space = Workspace(field, [end for pair in pairs for end in pair], degree=1)
    if space.batch:
        raise TropicalError("A bound is an array, but this problem is solved one at a time.")
    box = Box(space, pairs, _names(size)).intervals
    lower = Matrix(field, [[low] for low, _ in box])
    upper = Matrix(field, [[space.zero if high is None else high] for _, high in box])
    corner = Matrix(field, [[field.zero if r is None else r]])
    objective = [[A, part("p", p, 1)], [part("q", q, 1).conjugate(), corner]]
    constraints = [
        [part("subject_to", subject_to, size), lower],
        [upper.conjugate(), Matrix.zeros(field, 1)],
    ]
    return Bordered(Matrix.block(objective), Matrix.block(constraints), pairs)


def minimize_pseudoquadratic(
    A: Matrix[T],
    p: MatrixLike[T] | None = None,
    q: MatrixLike[T] | None = None,
    r: T | Element[T] | None = None,
    subject_to: MatrixLike[T] | None = None,
    bounds: Sequence[Pair[T] | None] | None = None,
) -> PseudoquadraticSolution[T]:
    """Minimise x⁻A x ⊕ x⁻p ⊕ q⁻x ⊕ r subject to B x ≤ x. Each part but A may be left out.

    Args:
        A: A square matrix.
        p: A vector.
        q: A vector: q itself, not its conjugate.
        r: A value.
        subject_to: The matrix B.
        bounds: A pair (lower, upper) for each coordinate. None is no bound.

    Returns:
        The ``minimum``, one optimal ``point``, and all of them through a ``generator``.

    Raises:
        InfeasibleError: The constraints and bounds leave no x.
        NotAttainedError: The infimum is 𝟘, which no x attains.

    >>> minimize_pseudoquadratic(Matrix(max_plus, [[1, 0], [3, 4]]), p=[1, 1], q=[-1, 1], r=2)
    minimum: 4
    optimal set: x = G u, for u from (-3, -3) to (3, 5)
      G = [[0, -4], [-1, 0]]
    """
    return PseudoquadraticSolution(bordered_problem(A, p, q, r, subject_to, bounds))
