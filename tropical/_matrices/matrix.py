"""Matrices and vectors over a semifield."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Real
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, Union, cast, overload

import numpy as np
from numpy.typing import DTypeLike

from tropical._algebra.arithmetic import arithmetic_of
from tropical._algebra.arrays import Array, ArrayArithmetic, boxed, entrywise, first_index
from tropical._algebra.element import Element, Structure, no_strict_order, no_subtraction, wrap
from tropical._algebra.foreign import on_plain_arrays, refuse_foreign_product
from tropical._algebra.protocol import Semifield, require_same, same_semifield
from tropical._algebra.workspace import Workspace, require_invertible, unwrapped, workspace
from tropical._errors import TropicalError
from tropical._matrices import spectrum, systems
from tropical._matrices.assignment import best_assignment
from tropical._matrices.closure import DivergenceError, closure_of, with_diagonal
from tropical._matrices.critical_graph import CriticalGraph
from tropical._matrices.cycles import Mean, critical_part
from tropical._matrices.entries import read_entries, show_entries
from tropical._matrices.formulas import Formulas
from tropical._matrices.graph import graph_of
from tropical._matrices.precision import blur_after, common_places
from tropical._numbers.float_arrays import Floats
from tropical._numbers.kinds import is_batch, is_whole
from tropical._publishing import Recipe
from tropical._semifields.builtin import BuiltinSemifield
from tropical._symbolic.conditions import Condition, all_of

if TYPE_CHECKING:
    import sympy

# Not T, which is the transpose.
V = TypeVar("V")

MatrixLike: TypeAlias = (
    "Matrix[V] | Array | Sequence[Sequence[V | Element[V]]] | Sequence[V | Element[V]]"
)
Holds: TypeAlias = Union[bool, Condition, "sympy.Basic"]


class Matrix(Structure, Generic[V]):
    """An immutable matrix, or a vector if the entries are one list.

    ``+`` is ⊕, ``@`` the product, ``*`` and ``/`` act with a scalar, ``**`` is a power, and ``<=``
    compares all entries. As a graph, entry (i, j) is the edge i → j, and 𝟘 is no edge.

    >>> from tropical import max_plus
    >>> A = Matrix(max_plus, [[3, 7], [2, 4]])
    >>> A @ A
    Matrix(max_plus, [[9, 11],
                      [6,  9]])
    >>> A.eigenpairs()
    [(4.5, Matrix(max_plus, [0, -2.5]))]
    """

    __slots__ = ("_blur", "_data", "_semifield")

    def __init__(self, semifield: Semifield[V], entries: "MatrixLike[V]") -> None:
        self._semifield = arithmetic_of(semifield).semifield
        if isinstance(entries, Matrix):
            require_same(semifield, entries.semifield)
        array = read_entries(semifield, entries)
        space = workspace(semifield, [array], batch=True, degree=0)
        self._data: Array = boxed(space.lower(space.lift(array, "The entry")))
        self._blur: object = entries._blur if isinstance(entries, Matrix) else None

    @classmethod
    def zeros(cls, semifield: Semifield[V], rows: int, columns: int | None = None) -> "Matrix[V]":
        """The matrix full of 𝟘, square unless ``columns`` is given."""
        shape = _checked_size(rows), _checked_size(rows if columns is None else columns)
        return cls(semifield, [semifield.zero])._like(lambda ops: ops.zeros(shape))

    @classmethod
    def identity(cls, semifield: Semifield[V], size: int) -> "Matrix[V]":
        """𝟙 on the diagonal, and 𝟘 elsewhere."""
        return cls(semifield, [semifield.one])._like(lambda ops: ops.identity(_checked_size(size)))

    @property
    def semifield(self) -> Semifield[V]:
        """The semifield of the entries."""
        return self._semifield

    @property
    def shape(self) -> tuple[int, ...]:
        """(rows, columns), or (length,) for a vector."""
        return self._data.shape

    @property
    def T(self) -> "Matrix[V]":
        """The transpose."""
        return self._of(self._data.T, self._blur)

    def to_numpy(self) -> Array:
        """A copy of the entries: float64 for floats, and objects for every other kind."""
        return self._data.copy()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        refuse_foreign_product()
        return self._data.astype(dtype or self._data.dtype)

    def __array_function__(
        self,
        function: Callable[..., object],
        types: object,
        arguments: Sequence[object],
        options: Mapping[str, object],
    ) -> object:
        """NumPy's products, powers and trace are tropical. What computes otherwise is refused."""
        if not options and function is np.dot and len(arguments) == 2:
            left, right = (self._coerced(cast("MatrixLike[V]", side)) for side in arguments)
            return left @ right
        if not options and function is np.linalg.matrix_power:
            return self ** cast("int", arguments[1])
        if not options and function is np.trace and len(arguments) == 1:
            return self.trace()
        if not options and function is np.transpose and len(arguments) == 1:
            return self.T
        return on_plain_arrays(function, arguments, options)

    def __len__(self) -> int:
        return len(self._data)

    @overload
    def __getitem__(self, index: tuple[int, int]) -> V: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: int) -> "V | Matrix[V]": ...
    @overload
    def __getitem__(self, index: slice | Sequence[int | slice | Sequence[int]]) -> "Matrix[V]": ...

    def __getitem__(self, index: object) -> "V | Matrix[V]":
        """As in NumPy: an entry is a plain value, and anything larger is a matrix or a vector."""
        key = index if isinstance(index, tuple) else (index,)
        if not any(entry is Ellipsis for entry in key):
            key = (*key, ...)
        part = self._data[cast("tuple[slice, ...]", key)]
        if part.ndim > 2:
            raise TropicalError(f"This index gives {part.ndim} dimensions. Use to_numpy() first.")
        return self._of(part, self._blur) if part.ndim else cast("V", part.item())

    def __iter__(self) -> "Iterator[V | Matrix[V]]":
        return (self[index] for index in range(len(self)))

    def _of(self, data: object, blur: object = None) -> "Matrix[V]":
        """A matrix of plain values that are known to be valid."""
        matrix: Matrix[V] = Matrix.__new__(Matrix)
        matrix._semifield, matrix._data = self._semifield, cast("Array", data)
        matrix._blur = blur
        return matrix

    def _blur_in(self, space: Workspace) -> Array | None:
        if self._blur is None or not space.rounds:
            return None
        return cast("Array", space.accept(self._blur, "The blur"))

    def _computed(self, space: Workspace, data: Array, blur: Array | None) -> "Matrix[V]":
        return self._of(space.release(data), None if blur is None else space.release(blur))

    def _lifted(self, *others: object, degree: float = 2) -> tuple[Workspace, list[Array]]:
        values = [self._data, *others]
        space = workspace(self._semifield, values, batch=True, degree=degree)
        return space, [cast("Array", space.accept_own(value, "The entry")) for value in values]

    def _like(self, make: Callable[[ArrayArithmetic], Array]) -> "Matrix[V]":
        space, _ = self._lifted(degree=0)
        return self._of(space.release(make(space.arrays)))

    def _operand(self, other: "MatrixLike[V]") -> Array:
        return self._coerced(other)._data

    def _coerced(self, other: "MatrixLike[V]") -> "Matrix[V]":
        if isinstance(other, Real | Element):
            raise TropicalError(
                f"A matrix is needed here, not the scalar {other!r}. For sum(), give a matrix as the start."
            )
        if not isinstance(other, Matrix):
            return Matrix(self._semifield, other)
        require_same(self._semifield, other._semifield)
        return other

    def _alike(self, other: "MatrixLike[V]") -> tuple[Workspace, list[Array]]:
        data = self._operand(other)
        if data.shape != self.shape:
            raise TropicalError(
                f"The shapes {self.shape} and {data.shape} differ. Make them equal."
            )
        return self._lifted(data, degree=0)

    def _square(self, purpose: str, degree: float | None = None) -> tuple[Workspace, Array]:
        """By default, in a workspace where walks through all the nodes cannot overflow."""
        if self.shape != (len(self), len(self)):
            raise TropicalError(f"{purpose} needs a square matrix, but the shape is {self.shape}.")
        space, (a,) = self._lifted(degree=4 * len(self) if degree is None else degree)
        return space, a

    def __add__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        other = self._coerced(other)
        space, (a, b) = self._alike(other)
        blurs = [blur for m in (self, other) if (blur := m._blur_in(space)) is not None]
        blur = reduce(space.arrays.add, blurs) if blurs else None
        return self._computed(space, space.arrays.add(a, b), blur)

    __radd__ = __add__

    def __sub__(self, other: object) -> "Matrix[V]":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Matrix[V]":
        raise no_subtraction()

    def __rtruediv__(self, other: object) -> "Matrix[V]":
        raise TropicalError("A matrix has no inverse. See conjugate() and residual().")

    def __lt__(self, other: object) -> bool:
        raise no_strict_order()

    __gt__ = __lt__

    def _scaled(self, space: Workspace, a: Array, x: Array, result: Array) -> "Matrix[V]":
        """The result of multiplying by x. Typed decimals give typed decimals."""
        blur = self._blur_in(space)
        if blur is None and (places := common_places(space.arrays, a, x)) is not None:
            return self._computed(space, np.round(cast("Floats", result), places) + 0.0, None)
        return self._computed(space, result, blur_after(space, a, x, blur))

    def _scalar(self, scalar: object) -> tuple[Workspace, list[Array]]:
        plain = unwrapped(self._semifield, scalar)
        builtin = isinstance(self._semifield, BuiltinSemifield)
        if isinstance(plain, Matrix | np.ndarray) or (builtin and is_batch(plain)):
            raise TropicalError("* and / take a scalar. For the matrix product, use @.")
        return self._lifted(plain)

    def __mul__(self, scalar: V | Element[V]) -> "Matrix[V]":
        space, (a, x) = self._scalar(scalar)
        return self._scaled(space, a, x, space.arrays.mul(a, x))

    __rmul__ = __mul__

    def __truediv__(self, scalar: V | Element[V]) -> "Matrix[V]":
        space, (a, x) = self._scalar(scalar)
        require_invertible(wrap(space.arithmetic, x))
        return self._scaled(space, a, space.arrays.inv(x), space.arrays.div(a, x))

    def __matmul__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        """A vector is a row on the left and a column on the right. Two vectors give a value."""
        other = self._coerced(other)
        space, (a, b) = self._lifted(other._data)
        if a.shape[-1] != len(b):
            raise TropicalError(
                f"The shapes {a.shape} and {b.shape} cannot be multiplied: {a.shape[-1]} columns "
                f"meet {len(b)} rows. Check the order, or transpose with .T."
            )
        product = space.arrays.product(np.atleast_2d(a), _columns(b))
        product = product.reshape(a.shape[:-1] + b.shape[1:])
        if not product.ndim:
            return cast("Matrix[V]", space.release(product))
        blur = blur_after(space, a, b, self._blur_in(space), other._blur_in(space))
        return self._computed(space, product, blur)

    def __rmatmul__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        return self._coerced(other) @ self

    def __pow__(self, exponent: int) -> "Matrix[V]":
        self._square("A power", degree=0)
        if not is_whole(exponent) or exponent < 0:
            raise TropicalError(
                f"The exponent is {exponent!r}, but a matrix has only powers 0, 1, 2, … "
                "For an inverse of sorts, see conjugate() and residual()."
            )
        if exponent < 2:
            return self if exponent else self._like(lambda ops: ops.identity(len(self)))
        half = self ** (exponent // 2)
        return half @ half @ self if exponent % 2 else half @ half

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.shape != other.shape or not same_semifield(self._semifield, other._semifield):
            return False
        space, (a, b) = self._alike(other)
        return bool(space.arrays.equal(a, b).all())

    __hash__ = None  # type: ignore[assignment]

    def __le__(self, other: "MatrixLike[V]") -> Holds:
        space, (a, b) = self._alike(other)
        if not space.symbolic:
            return bool(space.arrays.at_most(a, b).all())
        each = entrywise(space.arrays.scalar.at_most, a, b).ravel().tolist()
        return space.release_truth(all_of(cast("list[Condition]", each)))

    def __ge__(self, other: "MatrixLike[V]") -> Holds:
        return self._coerced(other) <= self

    def conjugate(self) -> "Matrix[V]":
        """A⁻: the transpose with every entry inverted, except 𝟘."""
        space, (a,) = self._lifted(degree=1)
        return self._of(space.release(systems.conjugate(space.arrays, a)), self._blur)

    def trace(self) -> V:
        """⊕ of the diagonal."""
        space, a = self._square("The trace", degree=0)
        return cast("V", space.release(space.arrays.total(a.diagonal())))

    def _closure(self, star: bool) -> "Matrix[V]":
        for degree in (2, math.inf):
            space, a = self._square("The star", degree)
            if space.symbolic:
                return self._of(Formulas(space, a).closure(star))
            blur = self._blur_in(space)
            closure = closure_of(space, a, blur)
            blur = blur_after(space, a, closure, blur)
            if star:
                closure = with_diagonal(closure, space.arrays.one)
            result = self._computed(space, closure, blur)
            # If two of the results can be multiplied, then no longer walk has underflowed.
            if type(workspace(self._semifield, [result._data], degree=2).arithmetic) is type(
                space.arithmetic
            ):
                break
        return result

    def star(self) -> "Matrix[V]":
        """A* = I ⊕ A ⊕ A² ⊕ …: the best walks. A cycle above 𝟙 raises ``DivergenceError``.

        With symbols, the result is valid under ``star_exists()``.

        >>> from tropical import min_plus
        >>> Matrix(min_plus, [[5, 1], [0, min_plus.zero]]).star()
        Matrix(min_plus, [[0, 1],
                          [0, 0]])
        """
        return self._closure(star=True)

    def plus(self) -> "Matrix[V]":
        """A⁺ = A ⊕ A² ⊕ …: the best walks of at least one step."""
        return self._closure(star=False)

    def star_exists(self) -> Holds:
        """Whether no cycle weighs more than 𝟙; with symbols, the condition for that."""
        space, a = self._square("The star", degree=2)
        if space.symbolic:
            return Formulas(space, a).condition()
        try:
            closure_of(space, a, self._blur_in(space))
        except DivergenceError:
            return False
        return True

    def _system(self, right: "MatrixLike[V]") -> tuple[Workspace, Array, Array, Array]:
        space, (a, b) = self._lifted(self._operand(right), degree=4)
        if a.ndim != 2 or len(a) != len(b):
            raise TropicalError(
                f"A has the shape {a.shape} and the right side {b.shape}. A must be a matrix with "
                "as many rows as the right side."
            )
        x = systems.residual(space.arrays, a, _columns(b))
        return space, a, b, x.reshape(a.shape[1:] + b.shape[1:])

    def residual(self, right: "MatrixLike[V]") -> "Matrix[V]":
        """The greatest X with A X ≤ B, for a matrix or a vector B."""
        space, a, _, x = self._system(right)
        if x.size and (free := np.asarray(space.arrays.is_zero(a).all(axis=0))).any():
            raise TropicalError(
                f"The column{first_index(free)} holds only the zero element, so nothing bounds its "
                "unknown and no solution is greatest. Drop that column."
            )
        return self._of(space.release(x))

    def _with_ties(self, space: Workspace, *others: "Matrix[V]") -> Workspace:
        """The workspace in which results of these matrices are compared."""
        matrices = (self, *others)
        if not space.rounds or any(matrix._blur is not None for matrix in matrices):
            return space
        return space.with_ties(space.widest_tie([matrix._data for matrix in matrices]))

    def _unmet(self, right: "MatrixLike[V]") -> tuple["Matrix[V]", Array]:
        space, a, b, x = self._system(right)
        _require_values(space, "Solvability")
        space = self._with_ties(space, self._coerced(right))
        unmet = systems.unmet(space, a, _columns(x), _columns(b))
        return self._of(space.release(x)), unmet.reshape(b.shape)

    def is_solvable(self, right: "MatrixLike[V]") -> bool:
        """Whether A x = b has a solution; for floats, up to rounding."""
        return not self._unmet(right)[1].any()

    def solve(self, right: "MatrixLike[V]") -> "Matrix[V]":
        """The greatest solution of A x = b. An unknown that does not occur is given as 𝟘."""
        x, unmet = self._unmet(right)
        if unmet.any():
            raise TropicalError(
                f"A x = b has no solution: the equation{first_index(unmet.astype(bool))} cannot be "
                "met without exceeding another. residual() gives the greatest x with A x ≤ b."
            )
        return x

    def solve_inequality(self, right: "MatrixLike[V]") -> "InequalitySolution[V]":
        """All solutions of A x ⊕ b ≤ x."""
        star, b = self.star(), self._coerced(right)
        return InequalitySolution(star, b, star @ b)

    def spectral_radius(self) -> V:
        """λ(A): the greatest mean weight of a cycle, or 𝟘 if there is none."""
        space, a = self._square("The spectral radius")
        if space.symbolic:
            return cast("V", Formulas(space, a).spectral_radius())
        blur = self._blur_in(space)
        critical = critical_part(space, graph_of(space.arrays, a), blur)
        mean = space.arrays.zero if critical is None else Mean(space, critical.cycle, blur).value()
        return cast("V", space.release(mean))

    def eigenpairs(self) -> "list[tuple[V, Matrix[V]]]":
        """Every λ with A x = λ x for some x ≠ 𝟘, greatest first, once for each basis vector x."""
        space, a = self._square("eigenpairs()")
        _require_values(space, "eigenpairs()")
        pairs = spectrum.eigenpairs(space, a, self._blur_in(space))
        return [(cast("V", space.release(value)), self._of(space.release(x))) for value, x in pairs]

    def critical_graph(self) -> CriticalGraph:
        """The cycles whose mean is the spectral radius."""
        space, a = self._square("The critical graph")
        _require_values(space, "The critical graph")
        critical = critical_part(space, graph_of(space.arrays, a), self._blur_in(space))
        parts = [] if critical is None else critical.graph.cyclic_parts()
        components = [tuple(part.nodes().tolist()) for part in parts]
        edges = sorted(
            edge
            for part in parts
            for edge in zip(part.sources.tolist(), part.targets.tolist(), strict=True)
        )
        nodes = sorted(node for component in components for node in component)
        present = ~space.arrays.is_zero(a)
        return CriticalGraph(tuple(nodes), tuple(edges), tuple(components), self._data, present)

    def assignment(self) -> tuple[int, ...] | None:
        """The column for each row in a permutation of greatest weight; None if all weigh 𝟘."""
        space, a = self._square("An assignment")
        _require_values(space, "An assignment")
        columns = best_assignment(space.arrays, a)
        return None if columns is None else tuple(columns)

    def determinant(self) -> V:
        """⊕ of the weights of all permutations, found as an assignment problem."""
        space, a = self._square("The determinant")
        if space.symbolic:
            return cast("V", Formulas(space, a).determinant())
        ops, columns = space.arrays, best_assignment(space.arrays, a)
        weight = ops.zero if columns is None else ops.product_of(a[list(range(len(a))), columns])
        return cast("V", space.release(weight))

    def __reduce__(self) -> Recipe:
        return Matrix, (self._semifield, self._data), {"blur": self._blur}

    def __setstate__(self, state: dict[str, object] | tuple[None, dict[str, object]]) -> None:
        if isinstance(state, dict):
            self._blur = state["blur"]
            return
        # Format 1 stored the slots.
        for name, value in (state[1] | {"_blur": None}).items():
            setattr(self, name, value)

    def _as_math(self) -> tuple[str, str]:
        return show_entries(self._data)

    def __repr__(self) -> str:
        opening = f"Matrix({self._semifield.name.replace('-', '_')}, "
        return opening + self._as_math()[0].replace("\n", "\n" + " " * len(opening)) + ")"

    def _repr_latex_(self) -> str:
        return f"${self._as_math()[1]}$"


@dataclass(frozen=True)
class InequalitySolution(Generic[V]):
    """The solutions of A x ⊕ b ≤ x: all x = ``generator @ u`` with u ≥ ``u_from``."""

    generator: Matrix[V]
    """A*."""
    u_from: Matrix[V]
    """b."""
    least: Matrix[V]
    """A* b, the least solution."""

    def contains(self, x: "MatrixLike[V]") -> bool:
        """Whether x is a solution; for floats, up to rounding."""
        given = self.u_from._operand(x)
        space, (star, u, vector) = self.generator._lifted((self.u_from + x)._data, given)
        _require_values(space, "contains()")
        space = self.generator._with_ties(space, self.u_from, self.u_from._coerced(x))
        return not systems.overshoots(space, star, _columns(u), _columns(vector)).any()


def _columns(a: Array) -> Array:
    return a if a.ndim == 2 else a[:, None]


def _checked_size(size: int) -> int:
    if not is_whole(size) or size < 0:
        raise TropicalError(f"A size must be a whole number from 0 up, but it is {size!r}.")
    return size


def _require_values(space: Workspace, purpose: str) -> None:
    if space.symbolic:
        raise TropicalError(
            f"{purpose} depends on how the symbols compare. Substitute numbers first."
        )
