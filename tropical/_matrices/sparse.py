"""Matrices that store only their entries other than 𝟘."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import add
from typing import TYPE_CHECKING, Generic, TypeVar, overload

import numpy as np

from tropical._algebra.arrays import Array, Indices, Mask
from tropical._algebra.element import Element, MatrixStructure
from tropical._algebra.protocol import (
    Semifield,
    Semiring,
    as_declared,
    require_same,
    require_semifield,
    require_semiring,
    same_semifield,
)
from tropical._algebra.stored_arrays import StoredArray, opened_array, stored_array
from tropical._errors import TropicalError, import_extra, no_subtraction
from tropical._matrices import spectrum, systems
from tropical._matrices.closure import DivergenceError
from tropical._matrices.comparison import entries_at_most
from tropical._matrices.compressed import (
    Pattern,
    compressed,
    require_holdable,
    times_dense,
    times_sparse,
)
from tropical._matrices.critical_graph import CriticalGraph, critical_graph_of
from tropical._matrices.cycles import critical_part
from tropical._matrices.graph import Graph
from tropical._matrices.held import Held, Work, alike, hold, opened, stored, working_on
from tropical._matrices.matrix import Matrix, MatrixLike, as_columns, doubts, require_values
from tropical._matrices.paths import least_solution, require_star
from tropical._matrices.ratios import ClassMeans
from tropical._matrices.triplets import read_shape, read_triplets
from tropical._numbers.kinds import is_whole
from tropical._publishing import Recipe
from tropical._symbolic.arithmetic import Holds

if TYPE_CHECKING:
    import networkx
    import scipy.sparse

V = TypeVar("V")


class SparseMatrix(MatrixStructure, Generic[V]):
    """An immutable matrix in memory proportional to its entries other than 𝟘.

    It has the operators and methods of a ``Matrix`` whose results are sparse, vectors or values. A
    vector is a ``Matrix``. Entry (i, j) is the edge i → j.

    Args:
        semifield: Any semifield. A semiring is enough for sums, products and ``solve_inequality``.
        entries: ``(values, (rows, columns))``, in which repeated places combine by ⊕; a ``Matrix``; a
            SciPy sparse array, in which a stored 0 is an edge; or a NetworkX graph, whose nodes
            count in their order unless they are 0, 1, 2, ….
        shape: (rows, columns). By default it just holds the entries.
        weight: The attribute of a graph's edges that has their values.

    >>> A = SparseMatrix(max_plus, ([7, 2, 4], ([0, 1, 1], [1, 0, 1])), shape=(2, 2))
    >>> A @ [0, 0], A.spectral_radius()
    (Matrix(max_plus, [7, 4]), 4.5)
    """

    def __init__(
        self,
        semifield: Semiring[V],
        entries: object,
        shape: Sequence[int] | None = None,
        *,
        weight: str = "weight",
    ) -> None:
        require_semiring(semifield)
        self._semifield = semifield
        shape = read_shape(shape)
        if isinstance(entries, SparseMatrix | Matrix):
            require_same(semifield, entries.semifield)
            if len(entries.shape) != 2:
                raise TropicalError(
                    "A sparse matrix is no vector. Make v a column with v[:, None]."
                )
            if shape not in (None, entries.shape):
                raise TropicalError(
                    f"The matrix has the shape {entries.shape}, not {shape}. Leave shape= out, "
                    "or give it with to_triplets()."
                )
        if isinstance(entries, SparseMatrix):
            self._pattern: Pattern = entries._pattern
            self._held: Held = entries._held
        elif isinstance(entries, Matrix):
            dense = entries._held
            rows, columns = np.nonzero(~dense.ops.is_zero(dense.data))
            self._fill(
                (len(entries), entries.shape[1]),
                rows,
                columns,
                dense.part(dense.data[rows, columns]),
            )
        else:
            values, rows, columns, size = read_triplets(semifield, entries, shape, weight)
            self._fill(size, rows, columns, hold(semifield, values, "The entry"))

    def _fill(self, shape: tuple[int, int], rows: Indices, columns: Indices, held: Held) -> None:
        self._pattern, values = compressed(
            held.ops, shape, rows, np.ascontiguousarray(columns), held.data
        )
        self._held = held.part(held.ops.settled(values))

    def _of(self, pattern: Pattern, held: Held) -> "SparseMatrix[V]":
        matrix: SparseMatrix[V] = object.__new__(SparseMatrix)
        matrix._semifield, matrix._pattern, matrix._held = self._semifield, pattern, held
        return matrix

    def _placed(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, held: Held
    ) -> "SparseMatrix[V]":
        matrix = self._of(self._pattern, held)
        matrix._fill(shape, rows, columns, held)
        return matrix

    @property
    def _values(self) -> Matrix[V]:
        """The stored entries as a vector, which knows how to scale and to invert them."""
        return Matrix._holding(self._semifield, self._held)

    def _graph(self, values: Array) -> Graph:
        return Graph(len(self), self._pattern.rows(), self._pattern.columns, values)

    @property
    def semifield(self) -> Semifield[V]:
        """The semifield, or the semiring, of the entries."""
        return as_declared(self._semifield)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return self._pattern.shape

    @property
    def nnz(self) -> int:
        """The number of entries other than 𝟘."""
        return len(self._pattern.columns)

    @cached_property
    def T(self) -> "SparseMatrix[V]":
        """The transpose."""
        return self._placed(
            self.shape[::-1], self._pattern.columns, self._pattern.rows(), self._held
        )

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: tuple[int, int]) -> V:
        """One entry."""
        if not isinstance(index, tuple) or len(index) != 2 or not all(map(is_whole, index)):
            raise TropicalError(
                "A sparse matrix gives one entry, as in A[i, j]. For more, use to_triplets()."
            )
        i, j = (range(size)[k] for size, k in zip(self.shape, index, strict=True))
        first, last = self._pattern.starts[i : i + 2]
        (found,) = np.nonzero(self._pattern.columns[first:last] == j)
        return self._values._value(
            self._held.data[first + found[0], ...] if len(found) else self._held.ops.zero
        )

    def to_triplets(self) -> tuple[Array, tuple[Indices, Indices]]:
        """(values, (rows, columns)), row by row.

        >>> SparseMatrix(max_plus, ([1, 5], ([0, 0], [2, 2]))).to_triplets()
        (array([5.]), (array([0]), array([2])))
        """
        return self._held.plain().copy(), (self._pattern.rows(), self._pattern.columns.copy())

    def to_dense(self) -> Matrix[V]:
        """The same as a ``Matrix``.

        >>> SparseMatrix(max_plus, ([5], ([0], [1]))).to_dense()
        Matrix(max_plus, [[-inf, 5]])
        """
        require_holdable(self.shape[0] * self.shape[1], "The dense matrix")
        data = self._held.ops.zeros(self.shape)
        data[self._pattern.rows(), self._pattern.columns] = self._held.data
        return Matrix._holding(self._semifield, self._held.part(data))

    def to_numpy(self) -> Array:
        """All entries, with 𝟘 for the absent ones."""
        return self.to_dense().to_numpy()

    def __array__(self, dtype: object = None, copy: bool | None = None) -> Array:
        raise TropicalError("A sparse matrix does not become an array by itself. Call to_numpy().")

    def to_scipy(self) -> "scipy.sparse.csr_array[np.float64]":
        """A SciPy array of floats, which stores every edge, also one of weight 0."""
        from scipy.sparse import csr_array

        values = self._held.plain()
        if values.dtype == object:
            raise TropicalError(
                "SciPy holds floats only, and these entries are none. Use to_triplets()."
            )
        # The graph routines of older SciPy take only 32-bit indices, and the limits keep within those.
        columns, starts = (
            x.astype(np.int32) for x in (self._pattern.columns, self._pattern.starts)
        )
        return csr_array((values.astype(np.float64), columns, starts), shape=self.shape)

    def to_networkx(self, weight: str = "weight") -> "networkx.DiGraph":
        """A directed graph on the nodes 0, 1, 2, …, with the entries in the attribute ``weight``."""
        self._require_square("A graph")
        graph = import_extra("networkx", "networkx", "to_networkx()").DiGraph()
        values, (rows, columns) = self.to_triplets()
        graph.add_nodes_from(range(len(self)))
        graph.add_weighted_edges_from(
            zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True), weight
        )
        return graph

    def _require_square(self, purpose: str) -> None:
        if self.shape[0] != self.shape[1]:
            size = max(self.shape)
            raise TropicalError(
                f"{purpose} needs a square matrix, but the shape is {self.shape}. Triplets give only "
                f"the rows and columns that they use, so for a graph pass shape=({size}, {size})."
            )

    def _beside(self, other: "SparseMatrix[V]") -> Sequence[Held]:
        require_same(self._semifield, other._semifield)
        return alike(self._semifield, [self._held, other._held])

    @overload
    def __add__(self, other: "SparseMatrix[V]") -> "SparseMatrix[V]": ...
    @overload
    def __add__(self, other: "MatrixLike[V]") -> Matrix[V]: ...
    def __add__(self, other: "SparseMatrix[V] | MatrixLike[V]") -> "SparseMatrix[V] | Matrix[V]":
        if not isinstance(other, SparseMatrix):
            return self.to_dense() + other
        if self.shape != other.shape:
            raise TropicalError(
                f"The shapes {self.shape} and {other.shape} differ. Make them equal."
            )
        parts, patterns = self._beside(other), (self._pattern, other._pattern)
        both = self._values._joined(parts, np.concatenate([part.data for part in parts]))._held
        rows, columns = (
            np.concatenate([x.rows() for x in patterns]),
            np.concatenate([x.columns for x in patterns]),
        )
        return self._placed(self.shape, rows, columns, both)

    def __radd__(self, other: "MatrixLike[V]") -> Matrix[V]:
        return self.to_dense() + other

    def __sub__(self, other: "MatrixLike[V]") -> Matrix[V]:
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> Matrix[V]:
        raise no_subtraction()

    def _with_values(self, values: Matrix[V]) -> "SparseMatrix[V]":
        return self._placed(self.shape, self._pattern.rows(), self._pattern.columns, values._held)

    def __mul__(self, scalar: V | Element[V]) -> "SparseMatrix[V]":
        return self._with_values(self._values * scalar)

    def __rmul__(self, scalar: V | Element[V]) -> "SparseMatrix[V]":
        return self._with_values(self._values.__rmul__(scalar))

    def __truediv__(self, scalar: V | Element[V]) -> "SparseMatrix[V]":
        return self._with_values(self._values / scalar)

    def _require_inner(self, left: Sequence[int], right: Sequence[int]) -> None:
        if left[-1] != right[0]:
            raise TropicalError(
                f"The shapes {left} and {right} cannot be multiplied: {left[-1]} columns meet "
                f"{right[0]} rows. Check the order, or transpose with .T. If triplets have left out "
                "the last rows or columns, pass shape=."
            )

    def _times_dense(self, other: Matrix[V], flipped: bool) -> Matrix[V]:
        own, dense = parts = alike(self._semifield, [self._held, other._held])
        ops, (a, x), _ = work = working_on(parts, degree=2)
        product = work.back(times_dense(ops, self._pattern, a, as_columns(x), flipped))
        data = own.ops.settled(product.reshape(len(self), *x.shape[1:]))
        return Matrix._holding(self._semifield, Held(own.ops, data, own.scale.times(dense.scale)))

    @overload
    def __matmul__(self, other: "SparseMatrix[V]") -> "SparseMatrix[V]": ...
    @overload
    def __matmul__(self, other: "MatrixLike[V]") -> Matrix[V]: ...
    def __matmul__(self, other: "SparseMatrix[V] | MatrixLike[V]") -> "SparseMatrix[V] | Matrix[V]":
        """The product is sparse if both factors are."""
        if not isinstance(other, SparseMatrix):
            dense = self._values._coerced(other)
            self._require_inner(self.shape, dense.shape)
            return self._times_dense(dense, flipped=False)
        self._require_inner(self.shape, other.shape)
        left, right = parts = self._beside(other)
        ops, (a, b), _ = work = working_on(parts, degree=2)
        pattern, values = times_sparse(ops, self._pattern, a, other._pattern, b)
        return self._of(
            pattern,
            Held(left.ops, left.ops.settled(work.back(values)), left.scale.times(right.scale)),
        )

    def __rmatmul__(self, other: "MatrixLike[V]") -> Matrix[V]:
        dense = self._values._coerced(other)
        self._require_inner(dense.shape, self.shape)
        return self.T._times_dense(dense.T, flipped=True).T

    def __pow__(self, exponent: int) -> "SparseMatrix[V]":
        self._require_square("A power")
        if not is_whole(exponent) or exponent < 0:
            raise TropicalError(
                f"The exponent is {exponent!r}, but a matrix has only powers 0, 1, 2, …"
            )
        if exponent == 0:
            ops, nodes = self._held.ops, np.arange(len(self))
            return self._placed(
                self.shape, nodes, nodes, Held(ops, ops.add(ops.zeros((len(self),)), ops.one))
            )
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half @ half @ self if exponent % 2 else half @ half

    def _combination_of_powers(self, coefficients: Mapping[int, Element[V]]) -> "SparseMatrix[V]":  # type: ignore[override]
        self._require_square("A polynomial")
        return reduce(add, (self**k * value for k, value in coefficients.items()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SparseMatrix | Matrix):
            return NotImplemented
        if self.shape != other.shape or not same_semifield(self._semifield, other.semifield):
            return False
        sparse = SparseMatrix(self._semifield, other)
        return (
            all(map(np.array_equal, self._pattern[:2], sparse._pattern[:2]))
            and self._values == sparse._values
        )

    __hash__ = None  # type: ignore[assignment]

    def __le__(self, other: "SparseMatrix[V] | MatrixLike[V]") -> Holds:
        if isinstance(other, SparseMatrix) and not any(x.ops.symbolic for x in self._beside(other)):
            return self._entries_at_most(other)
        return self.to_dense() <= Matrix(
            self._semifield, other.to_dense() if isinstance(other, SparseMatrix) else other
        )

    def _entries_at_most(self, other: "SparseMatrix[V]") -> bool:
        if self.shape != other.shape:
            raise TropicalError(
                f"The shapes {self.shape} and {other.shape} differ. Make them equal."
            )
        own, others = (
            x._pattern.rows() * self.shape[1] + x._pattern.columns for x in (self, other)
        )
        if not np.isin(own, others, assume_unique=True).all():
            return False
        beside = other._held.part(other._held.data[np.searchsorted(others, own)])
        return entries_at_most(self._semifield, self._held, beside)

    def __ge__(self, other: "SparseMatrix[V] | MatrixLike[V]") -> Holds:
        return other <= self if isinstance(other, SparseMatrix) else self.to_dense() >= other

    def conjugate(self) -> "SparseMatrix[V]":
        """A⁻: the transpose with every entry inverted, except 𝟘."""
        return self._with_values(self._values.conjugate()).T

    def trace(self) -> V:
        """⊕ of the diagonal."""
        self._require_square("The trace")
        diagonal = self._held.data[self._pattern.rows() == self._pattern.columns]
        return self._values._value(self._held.ops.total(diagonal))

    def _residuated(
        self, right: "MatrixLike[V]", purpose: str
    ) -> tuple[Sequence[Held], Work, Array]:
        require_semifield(self._semifield, purpose)
        parts = self.T._values._with_others(right)
        ops, (a, b), _ = work = working_on(parts, degree=4)
        self._require_inner(self.shape[::-1], b.shape)
        pattern, table = self.T._pattern, as_columns(b)
        greatest = systems.conjugate(
            ops, times_dense(ops, pattern, a, systems.conjugate(ops, table).T)
        ).T
        entries, columns = np.nonzero(ops.is_zero(table)[pattern.columns])
        greatest[pattern.rows()[entries], columns] = ops.zero
        return parts, work, greatest.reshape(self.shape[1], *b.shape[1:])

    def residual(self, right: "MatrixLike[V]") -> Matrix[V]:
        """The greatest X with A X ≤ B, where ``right`` is the dense matrix or vector B."""
        parts, work, x = self._residuated(right, "residual()")
        if x.size:
            systems.require_bounded(np.diff(self.T._pattern.starts) == 0)
        return self._values._quotient(parts, work.back(x))

    def _unmet(self, right: "MatrixLike[V]") -> tuple[Matrix[V], Mask]:
        parts, work, x = self._residuated(right, "Solving A x = b")
        require_values(parts[0], "Solvability")
        ops, (a, b), _ = working_on(self._values._with_others(right), degree=4)
        product = partial(times_dense, ops, self._pattern)
        unmet = systems.unmet(ops, product, a, as_columns(x), as_columns(b), *doubts(parts))
        return self._values._quotient(parts, work.back(x)), unmet.reshape(b.shape)

    def is_solvable(self, right: "MatrixLike[V]") -> bool:
        """Whether A x = b has a solution, where ``right`` is b."""
        return not self._unmet(right)[1].any()

    def solve(self, right: "MatrixLike[V]") -> Matrix[V]:
        """The greatest solution of A x = b, where ``right`` is b. An unknown that does not occur is 𝟘."""
        x, unmet = self._unmet(right)
        systems.require_met(unmet)
        return x

    def star_exists(self) -> Holds:
        """Whether no cycle weighs more than 𝟙; with symbols, the condition for that."""
        self._require_square("The star")
        if self._held.ops.symbolic:
            return self.to_dense().star_exists()
        ops, (a,), _ = working_on([self._held], 4 * len(self) + 1)
        try:
            require_star(ops, self._graph(a), self._held.blur)
        except DivergenceError:
            return False
        return True

    def solve_inequality(self, right: "MatrixLike[V]") -> "SparseInequalitySolution[V]":
        """All solutions of A x ⊕ b ≤ x, where ``right`` is b. A cycle above 𝟙 raises ``DivergenceError``.

        >>> A = SparseMatrix(max_plus, ([2, -3], ([0, 1], [1, 0])))
        >>> A.solve_inequality([0, -1]).least
        Matrix(max_plus, [1, -1])
        """
        self._require_square("The star")
        b = self._values._coerced(right)
        self._require_inner(self.shape, b.shape)
        own, start = parts = self._values._with_others(b)
        if own.ops.symbolic:
            return SparseInequalitySolution(self, b, self.to_dense().star() @ b)
        ops, (a, x), _ = work = working_on(parts, 4 * len(self) + 1)
        graph, least = self._graph(a), ops.zeros(as_columns(x).shape)
        for k, column in enumerate(as_columns(x).T):
            least[:, k] = least_solution(ops, graph, column, own.blur, checked=k > 0)
        result = Held(own.ops, work.back(least.reshape(x.shape)))
        if own.blur is not None or start.blur is not None:
            blur = own.scale.times(result.scale).plus(start.scale).blur()
            result = Held(own.ops, result.data, result.scale.blurred(blur))
        return SparseInequalitySolution(self, b, Matrix._holding(self._semifield, result))

    def _for_long_walks(self, purpose: str) -> tuple[Work, Graph]:
        require_semifield(self._semifield, purpose)
        self._require_square(purpose)
        require_values(self._held, purpose)
        work = working_on([self._held], 4 * len(self) + 1)
        return work, self._graph(work.arrays[0])

    def spectral_radius(self) -> V:
        """λ(A): the greatest mean weight of a cycle, or 𝟘 if there is none."""
        if self._held.ops.symbolic:
            return self.to_dense().spectral_radius()
        work, graph = self._for_long_walks("The spectral radius")
        return self._values._value(
            work.back(ClassMeans(work.ops, graph, self._held.blur).greatest())
        )

    def cycle_times(self) -> Matrix[V]:
        """For each node, the greatest mean of a cycle that it reaches, or 𝟘. See ``Matrix.cycle_times``."""
        work, graph = self._for_long_walks("cycle_times()")
        return self._values._with(work.back(ClassMeans(work.ops, graph, self._held.blur).reached()))

    def eigenpairs(self) -> list[tuple[V, Matrix[V]]]:
        """Every λ with A x = λ x for some x ≠ 𝟘, greatest first, once for each basis vector x."""
        work, graph = self._for_long_walks("eigenpairs()")
        pairs = spectrum.eigenpairs(work.ops, graph, self._held.blur)
        return [self._values._eigenpair(work, pair) for pair in pairs]

    def critical_graph(self) -> CriticalGraph:
        """The cycles whose mean is the spectral radius."""
        work, graph = self._for_long_walks("The critical graph")
        critical = critical_part(work.ops, graph, self._held.blur)
        return critical_graph_of(critical, graph._replace(weights=self._held.plain()))

    def __reduce__(self) -> Recipe:
        starts, columns = map(stored_array, self._pattern[:2])
        state = stored(self._held) | {"starts": starts, "columns": columns}
        return SparseMatrix, (self._semifield, ([], ([], [])), self.shape), state

    def __setstate__(self, state: dict[str, StoredArray | None]) -> None:
        self._held = opened(self._semifield, state, self._held)
        if (starts := state.get("starts")) and (columns := state["columns"]):
            places = (opened_array(x).astype(np.intp) for x in (starts, columns))
            self._pattern = Pattern(next(places), next(places), self.shape[1])

    def __repr__(self) -> str:
        name = self._semifield.name.replace("-", "_")
        return f"SparseMatrix({name}, {self.shape[0]}×{self.shape[1]}, {self.nnz} entries)"


@dataclass(frozen=True)
class SparseInequalitySolution(Generic[V]):
    """Like ``InequalitySolution``. The dense ``generator`` is computed only on request."""

    _matrix: SparseMatrix[V]
    u_from: Matrix[V]
    least: Matrix[V]

    @cached_property
    def generator(self) -> Matrix[V]:
        return self._matrix.to_dense().star()

    def contains(self, x: "MatrixLike[V]") -> bool:
        parts = self._matrix._values._with_others(self.u_from + x, x)
        require_values(parts[0], "contains()")
        ops, (a, u, vector), _ = working_on(parts, degree=2)
        u, vector, limits = as_columns(u), as_columns(vector), doubts(parts)
        product = partial(times_dense, ops, self._matrix._pattern)
        steps = len(self._matrix)
        if systems.overshoots(ops, product, a, vector, vector, *limits, steps).any():
            return False
        return not systems.overshoots(ops, ops.mul, ops.one, u, vector, *limits, steps).any()
