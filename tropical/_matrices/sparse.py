"""Matrices that store only their entries other than 𝟘."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar, cast, overload

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask
from tropical._algebra.protocol import Semiring, require_same, require_semiring
from tropical._algebra.stored_arrays import StoredArray, opened_array, stored_array
from tropical._errors import TropicalError, import_extra
from tropical._matrices.algorithms import MatrixAlgorithms
from tropical._matrices.compressed import (
    Pattern,
    compressed,
    require_holdable,
    times_dense,
    times_sparse,
)
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.graphs.paths import least_solution, require_star
from tropical._matrices.linear import systems
from tropical._matrices.matrix import InequalitySolution, Matrix
from tropical._matrices.operators import MatrixLike, require_fit, require_same_shape
from tropical._matrices.precision.entries import (
    Entries,
    alike,
    common_blur,
    hold,
    opened,
    operands_of,
    picked_from,
    products_of,
    stored,
)
from tropical._matrices.triplets import read_shape, read_triplets
from tropical._numbers.kinds import is_whole
from tropical._publishing import Recipe

if TYPE_CHECKING:
    import networkx
    import scipy.sparse

V = TypeVar("V")

_GIVE_A_SHAPE = " If triplets have left out the last rows or columns, pass shape=."


class SparseMatrix(MatrixAlgorithms[V, Matrix[V]]):
    """An immutable matrix in memory proportional to its entries other than 𝟘.

    It shares a ``Matrix``'s operators, systems and spectrum. For the rest, such as the star and the
    determinant, use ``to_dense()``. A vector is a ``Matrix``. Entry (i, j) is the edge i → j.

    Args:
        semifield: Any semifield. A semiring is enough for sums, products, ``solve_inequality`` and paths.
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
            self._entries = entries._entries
        elif isinstance(entries, Matrix):
            table = entries._entries
            rows, columns = np.nonzero(~table.ops.is_zero(table.data))
            size = len(entries), entries.shape[1]
            self._fill(size, rows, columns, table.part(table.data[rows, columns]))
        else:
            values, rows, columns, size = read_triplets(semifield, entries, shape, weight)
            self._fill(size, rows, columns, hold(semifield, values, "The entry"))

    def _fill(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, given: Entries
    ) -> None:
        columns = np.ascontiguousarray(columns)
        self._pattern, values = compressed(given.ops, shape, rows, columns, given.data)
        self._entries = given.part(given.ops.settled(values))

    def _of(self, pattern: Pattern, entries: Entries) -> Self:
        matrix = object.__new__(SparseMatrix)
        matrix._semifield, matrix._pattern, matrix._entries = self._semifield, pattern, entries
        return cast("Self", matrix)

    def _placed(
        self, shape: tuple[int, int], rows: Indices, columns: Indices, given: Entries
    ) -> Self:
        matrix = self._of(self._pattern, given)
        matrix._fill(shape, rows, columns, given)
        return matrix

    def _with_entries(self, entries: Entries) -> Self:
        return self._placed(self.shape, self._pattern.rows(), self._pattern.columns, entries)

    def _dense(self, entries: Entries) -> Matrix[V]:
        return Matrix._holding(self._semifield, entries)

    def _table(self) -> Entries:
        require_holdable(self.shape[0] * self.shape[1], "The dense matrix")
        data = self._entries.ops.zeros(self.shape)
        data[self._pattern.rows(), self._pattern.columns] = self._entries.data
        return self._entries.part(data)

    def _diagonal(self) -> Array:
        return np.compress(self._pattern.rows() == self._pattern.columns, self._entries.data)

    def _identity(self) -> Self:
        ops, nodes = self._entries.ops, np.arange(len(self))
        ones = ops.add(ops.zeros((len(self),)), ops.one)
        return self._placed(self.shape, nodes, nodes, Entries(ops, ones))

    def _graph(self, ops: ArrayArithmetic, a: Array) -> Graph:
        return Graph(len(self), self._pattern.rows(), self._pattern.columns, a)

    def _product(self, ops: ArrayArithmetic, a: Array, x: Array) -> Array:
        return times_dense(ops, self._pattern, a, x)

    @cached_property
    def _by_columns(self) -> tuple[Pattern, Indices]:
        """The pattern of the transpose, and where its entries are among this matrix's."""
        return self._pattern.transposed()

    def _residual(self, ops: ArrayArithmetic, a: Array, b: Array) -> Array:
        pattern, order = self._by_columns
        product = times_dense(ops, pattern, a[order], systems.dual(ops, b).T)
        greatest = systems.dual(ops, product).T
        entries, columns = np.nonzero(ops.is_zero(b)[pattern.columns])
        greatest[pattern.rows()[entries], columns] = ops.zero
        return greatest

    def _empty_columns(self) -> Mask:
        return np.asarray(np.diff(self._by_columns[0].starts) == 0)

    def _require_star(self) -> None:
        ops, (a,) = operands_of([self._entries], 4 * len(self) + 1)
        require_star(ops, self._graph(ops, a))

    def _require_square(self, purpose: str, remedy: str = "") -> None:
        square = (max(self.shape),) * 2
        cause = "Triplets give only the rows and columns that they use"
        super()._require_square(purpose, f" {cause}, so for a graph pass shape={square}.")

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return self._pattern.shape

    @property
    def nnz(self) -> int:
        """The number of entries other than 𝟘."""
        return len(self._pattern.columns)

    @cached_property
    def T(self) -> Self:
        """The transpose."""
        pattern, order = self._by_columns
        return self._of(pattern, self._entries.part(self._entries.data[order]))

    def __getitem__(self, index: tuple[int, int]) -> V:
        """One entry."""
        if not isinstance(index, tuple) or len(index) != 2 or not all(map(is_whole, index)):
            raise TropicalError(
                "A sparse matrix gives one entry, as in A[i, j]. For more, use to_triplets()."
            )
        i, j = (range(size)[k] for size, k in zip(self.shape, index, strict=True))
        first, last = self._pattern.starts[i : i + 2]
        (found,) = np.nonzero(self._pattern.columns[first:last] == j)
        return self._value(
            self._entries.data[first + found[0], ...] if len(found) else self._entries.ops.zero
        )

    def to_triplets(self) -> tuple[Array, tuple[Indices, Indices]]:
        """(values, (rows, columns)), row by row.

        >>> SparseMatrix(max_plus, ([1, 5], ([0, 0], [2, 2]))).to_triplets()
        (array([5.]), (array([0]), array([2])))
        """
        return self._entries.plain().copy(), (self._pattern.rows(), self._pattern.columns.copy())

    def to_dense(self) -> Matrix[V]:
        """The same as a ``Matrix``.

        >>> SparseMatrix(max_plus, ([5], ([0], [1]))).to_dense()
        Matrix(max_plus, [[-inf, 5]])
        """
        return self._dense(self._table())

    def to_numpy(self) -> Array:
        """All entries, with 𝟘 for the absent ones."""
        return self.to_dense().to_numpy()

    def __array__(self, dtype: object = None, copy: bool | None = None) -> Array:
        raise TropicalError("A sparse matrix does not become an array by itself. Call to_numpy().")

    def to_scipy(self) -> scipy.sparse.csr_array[np.float64]:
        """A SciPy array of floats, which stores every edge, also one of weight 0."""
        from scipy.sparse import csr_array

        values = self._entries.plain()
        if values.dtype == object:
            raise TropicalError(
                "SciPy holds floats only, and these entries are none. Use to_triplets()."
            )
        # The graph routines of older SciPy take only 32-bit indices, and the limits keep within those.
        columns, starts = (
            x.astype(np.int32) for x in (self._pattern.columns, self._pattern.starts)
        )
        return csr_array((values.astype(np.float64), columns, starts), shape=self.shape)

    def to_networkx(self, weight: str = "weight") -> networkx.DiGraph:
        """A directed graph on the nodes 0, 1, 2, …, with the entries in the attribute ``weight``."""
        self._require_square("A graph")
        graph = import_extra("networkx", "networkx", "to_networkx()").DiGraph()
        values, (rows, columns) = self.to_triplets()
        graph.add_nodes_from(range(len(self)))
        graph.add_weighted_edges_from(
            zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True), weight
        )
        return graph

    def _with_sparse(self, other: SparseMatrix[V]) -> Sequence[Entries]:
        require_same(self._semifield, other._semifield)
        return alike(self._semifield, [self._entries, other._entries])

    def _paired(self, other: MatrixLike[V]) -> tuple[Entries, Entries]:
        """Those in the places where either has an entry."""
        if isinstance(other, Matrix) and len(other.shape) == 2:
            other = SparseMatrix(self._semifield, other)
        if not isinstance(other, SparseMatrix):
            return super()._paired(other)
        require_same(self._semifield, other._semifield)
        require_same_shape(self.shape, other.shape)
        places = np.union1d(self._pattern.places(), other._pattern.places())

        def spread(matrix: SparseMatrix[V]) -> Entries:
            data = matrix._entries.ops.zeros(places.shape)
            data[np.searchsorted(places, matrix._pattern.places())] = matrix._entries.data
            return matrix._entries.part(data)

        return spread(self), spread(other)

    @overload
    def __add__(self, other: SparseMatrix[V]) -> SparseMatrix[V]: ...  # type: ignore[overload-overlap]
    @overload
    def __add__(self, other: MatrixLike[V]) -> Matrix[V]: ...
    def __add__(self, other: MatrixLike[V]) -> SparseMatrix[V] | Matrix[V]:
        if not isinstance(other, SparseMatrix):
            return self.to_dense() + other
        require_same_shape(self.shape, other.shape)
        parts, patterns = self._with_sparse(other), (self._pattern, other._pattern)
        both = picked_from(parts, np.concatenate([part.data for part in parts]))
        rows = np.concatenate([pattern.rows() for pattern in patterns])
        columns = np.concatenate([pattern.columns for pattern in patterns])
        return self._placed(self.shape, rows, columns, both)

    def __radd__(self, other: MatrixLike[V]) -> Matrix[V]:
        return self.to_dense() + other

    def _times(self, other: SparseMatrix[V]) -> Self:
        left, right = parts = self._with_sparse(other)
        ops, (a, b) = operands = operands_of(parts, degree=2)
        pattern, values = times_sparse(ops, self._pattern, a, other._pattern, b)
        return self._of(pattern, products_of(left, right, operands.back(values)))

    def _times_dense(self, table: Entries, flipped: bool) -> Matrix[V]:
        own, dense = parts = alike(self._semifield, [self._entries, table])
        ops, (a, x) = operands = operands_of(parts, degree=2)
        product = operands.back(times_dense(ops, self._pattern, a, systems.as_columns(x), flipped))
        return self._dense(products_of(own, dense, product.reshape(len(self), *x.shape[1:])))

    @overload
    def __matmul__(self, other: SparseMatrix[V]) -> SparseMatrix[V]: ...  # type: ignore[overload-overlap]
    @overload
    def __matmul__(self, other: MatrixLike[V]) -> Matrix[V]: ...
    def __matmul__(self, other: MatrixLike[V]) -> SparseMatrix[V] | Matrix[V]:
        """The product is sparse if both factors are."""
        if isinstance(other, SparseMatrix):
            require_fit(self.shape, other.shape, _GIVE_A_SHAPE)
            return self._times(other)
        table = self._operand(other)
        require_fit(self.shape, table.data.shape, _GIVE_A_SHAPE)
        return self._times_dense(table, flipped=False)

    def __rmatmul__(self, other: MatrixLike[V]) -> Matrix[V]:
        table = self._operand(other)
        require_fit(table.data.shape, self.shape, _GIVE_A_SHAPE)
        return self.T._times_dense(table.part(table.data.T), flipped=True).T

    def solve_inequality(self, right: MatrixLike[V]) -> InequalitySolution[V]:
        """All solutions of A x ⊕ b ≤ x, where ``right`` is b.

        The least one is found without the star: in one pass over the entries if there is no cycle,
        and at worst in a pass for each node.

        Raises:
            DivergenceError: A cycle weighs more than 𝟙. The error names it.

        >>> A = SparseMatrix(max_plus, ([2, -3], ([0, 1], [1, 0])))
        >>> A.solve_inequality([0, -1]).least
        Matrix(max_plus, [1, -1])
        """
        self._require_square("The star")
        b = self._dense(self._operand(right))
        require_fit(self.shape, b.shape, _GIVE_A_SHAPE)
        own, start = parts = self._beside(b)
        if own.ops.symbolic:
            return self.to_dense().solve_inequality(b)
        ops, (a, x) = operands = operands_of(parts, 4 * len(self) + 1)
        # Whether the star exists is a matter of A alone.
        ops = ops.carrying(own.blur)
        graph, least = self._graph(ops, a), ops.zeros(systems.as_columns(x).shape)
        for k, column in enumerate(systems.as_columns(x).T):
            least[:, k] = least_solution(ops, graph, column, checked=k > 0)
        result = Entries(own.ops, operands.back(least.reshape(x.shape)))
        if common_blur(parts) is not None:
            blur = own.scale.times(result.scale).plus(start.scale).blur()
            result = Entries(own.ops, result.data, result.scale.blurred(blur))
        return InequalitySolution._without_star(self, b, self._dense(result))

    def __reduce__(self) -> Recipe:
        starts, columns = map(stored_array, self._pattern[:2])
        state = stored(self._entries) | {"starts": starts, "columns": columns}
        return SparseMatrix, (self._semifield, ([], ([], [])), self.shape), state

    def __setstate__(self, state: dict[str, StoredArray | None]) -> None:
        self._entries = opened(self._semifield, state, self._entries)
        if (starts := state.get("starts")) and (columns := state["columns"]):
            places = (opened_array(x).astype(np.intp) for x in (starts, columns))
            self._pattern = Pattern(next(places), next(places), self.shape[1])

    def __repr__(self) -> str:
        name = self._semifield.name.replace("-", "_")
        return f"SparseMatrix({name}, {self.shape[0]}×{self.shape[1]}, {self.nnz} entries)"
