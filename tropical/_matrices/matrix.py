"""Matrices and vectors over a semifield."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Real
from operator import add
from types import EllipsisType
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import DTypeLike

from tropical._algebra.arrays import Array, Mask, as_batch, boxed, first_index
from tropical._algebra.element import Element, MatrixStructure, Structure
from tropical._algebra.foreign import on_plain_arrays, refuse_foreign_product
from tropical._algebra.operations import unwrapped
from tropical._algebra.protocol import (
    Semifield,
    Semiring,
    as_declared,
    require_same,
    require_semifield,
    require_semiring,
    same_semifield,
)
from tropical._algebra.rationals import HALF
from tropical._algebra.stored_arrays import StoredArray
from tropical._display.plane import TropicalPlane
from tropical._display.values import Math, Typeset
from tropical._errors import TropicalError, no_strict_order, no_subtraction
from tropical._matrices import powers, spectrum, systems
from tropical._matrices.assignment import best_assignment, is_only_best
from tropical._matrices.closure import DivergenceError, closure_of, divergent_entries, with_diagonal
from tropical._matrices.comparison import entries_at_most
from tropical._matrices.cones import Cones
from tropical._matrices.critical_graph import CriticalGraph, critical_graph_of
from tropical._matrices.cycles import critical_part
from tropical._matrices.entries import read_entries, show_entries
from tropical._matrices.formulas import Formulas, entrywise_at_most
from tropical._matrices.graph import graph_of
from tropical._matrices.held import Held, Work, alike, hold, opened, stored, working_on
from tropical._matrices.hull_plot import draw_hull
from tropical._matrices.precision import common_places
from tropical._matrices.ratios import ClassMeans
from tropical._matrices.scale import measured
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import is_batch, is_whole
from tropical._numbers.real import RealSemifield, require_builtin
from tropical._polynomials.polynomial import refuse_polynomial
from tropical._publishing import Recipe
from tropical._symbolic.arithmetic import Holds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Not T, which is the transpose.
V = TypeVar("V")

MatrixLike: TypeAlias = (
    "Matrix[V] | Array | Sequence[Sequence[V | Element[V]]] | Sequence[V | Element[V]]"
)
_Axis: TypeAlias = int | slice | Sequence[int] | Array | EllipsisType | None


class Matrix(MatrixStructure, Typeset, Generic[V]):
    """An immutable matrix, or a vector if the entries are one list.

    ``+`` is ⊕, ``@`` the product, ``*`` and ``/`` act with a scalar, ``**`` is a power, and ``<=``
    and ``==`` compare all entries, by the rule for ties. Indices are NumPy's. As a graph, entry
    (i, j) is the edge i → j, and 𝟘 is no edge.

    Args:
        semifield: Any semifield. A semiring is enough for sums, products, powers and the star.
        entries: A list of rows, a list for a vector, an array or a matrix.

    >>> A = Matrix(max_plus, [[3, 7], [2, 4]])
    >>> A @ A
    Matrix(max_plus, [[9, 11],
                      [6,  9]])
    """

    __slots__ = ("_held", "_semifield")

    def __init__(self, semifield: Semiring[V], entries: "MatrixLike[V]") -> None:
        require_semiring(semifield)
        refuse_polynomial(entries)
        self._semifield = semifield
        if isinstance(entries, Structure) and hasattr(entries, "to_dense"):
            entries = entries.to_dense()
        if isinstance(entries, Matrix):
            require_same(semifield, entries._semifield)
            self._held: Held = entries._held
        else:
            self._held = hold(semifield, read_entries(semifield, entries), "The entry")

    @classmethod
    def zeros(cls, semifield: Semiring[V], rows: int, columns: int | None = None) -> "Matrix[V]":
        """The matrix full of 𝟘, square unless ``columns`` is given.

        >>> Matrix.zeros(min_plus, 1, 2)
        Matrix(min_plus, [[inf, inf]])
        """
        shape = _checked_size(rows), _checked_size(rows if columns is None else columns)
        model = cls(semifield, [semifield.zero])
        return model._with(model._held.ops.zeros(shape))

    @classmethod
    def identity(cls, semifield: Semiring[V], size: int) -> "Matrix[V]":
        """𝟙 on the diagonal, and 𝟘 elsewhere.

        >>> Matrix.identity(max_times, 2)
        Matrix(max_times, [[1, 0],
                           [0, 1]])
        """
        model = cls(semifield, [semifield.one])
        return model._with(model._held.ops.identity(_checked_size(size)))

    @staticmethod
    def block(blocks: "Sequence[Sequence[Matrix[V]]]") -> "Matrix[V]":
        """One matrix from rows of ``blocks``, which are matrices and not vectors.

        >>> A = Matrix(max_plus, [[1, 2]])
        >>> Matrix.block([[A, A[:, :1]]])
        Matrix(max_plus, [[1, 2, 1]])
        """
        every = [block for row in blocks for block in row]
        if not every or not all(isinstance(x, Matrix) and len(x.shape) == 2 for x in every):
            raise TropicalError("Give rows of matrices. Make a vector v a column with v[:, None].")
        parts = every[0]._with_others(*every[1:])
        arrays = (part.data for part in parts)
        try:
            data = np.block([[next(arrays) for _ in row] for row in blocks])
        except ValueError:
            shapes = [[block.shape for block in row] for row in blocks]
            raise TropicalError(
                f"The blocks do not fit together: their shapes are {shapes}."
            ) from None
        return every[0]._joined(parts, data)

    @property
    def semifield(self) -> Semifield[V]:
        """The semifield, or the semiring, of the entries."""
        return as_declared(self._semifield)

    @property
    def shape(self) -> tuple[int, ...]:
        """(rows, columns), or (length,) for a vector."""
        return self._held.data.shape

    @property
    def T(self) -> "Matrix[V]":
        """The transpose."""
        return self._of(self._held.part(self._held.data.T))

    def to_numpy(self) -> Array:
        """A copy of the entries: float64 for floats, and objects for every other kind.

        >>> Matrix(max_plus, [1, 2]).to_numpy()
        array([1., 2.])
        """
        return self._held.plain().copy()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        refuse_foreign_product()
        plain = self._held.plain()
        return plain.astype(dtype or plain.dtype)

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Sequence[type],
        arguments: "Sequence[MatrixLike[V]]",
        options: Mapping[str, object],
    ) -> object:
        """NumPy's products, powers and trace are tropical. What computes otherwise is refused."""
        if not options and len(arguments) == 1 and function in (np.trace, np.transpose):
            return self.trace() if function is np.trace else self.T
        if not options and len(arguments) == 2 and function is np.dot:
            return self._coerced(arguments[0]) @ arguments[1]
        if not options and function is np.linalg.matrix_power:
            return self ** cast("int", arguments[1])
        return on_plain_arrays(function, arguments, options)

    def __len__(self) -> int:
        return len(self._held.data)

    @overload
    def __getitem__(self, index: tuple[int, int]) -> V: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: int) -> "V | Matrix[V]": ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: _Axis | tuple[_Axis, ...]) -> "Matrix[V]": ...

    def __getitem__(self, index: _Axis | tuple[_Axis, ...]) -> "V | Matrix[V]":
        """As in NumPy: an entry is a plain value, and anything larger is a matrix or a vector."""
        key = index if isinstance(index, tuple) else (index,)
        if not any(entry is Ellipsis for entry in key):
            key = (*key, ...)
        part = self._held.data[cast("tuple[slice, ...]", key)]
        if part.ndim > 2:
            raise TropicalError(f"This index gives {part.ndim} dimensions. Use to_numpy() first.")
        return self._of(self._held.part(part)) if part.ndim else self._value(part)

    def __iter__(self) -> "Iterator[V | Matrix[V]]":
        return (self[index] for index in range(len(self)))

    @staticmethod
    def _holding(semifield: Semiring[V], held: Held) -> "Matrix[V]":
        matrix: Matrix[V] = object.__new__(Matrix)
        matrix._semifield, matrix._held = semifield, held
        return matrix

    def _of(self, held: Held) -> "Matrix[V]":
        return self._holding(self._semifield, held)

    def _with(self, data: Array) -> "Matrix[V]":
        """A matrix of entries that were not rounded, in this one's arithmetic."""
        return self._of(Held(self._held.ops, data))

    def _joined(self, parts: Sequence[Held], data: Array) -> "Matrix[V]":
        """A matrix each of whose entries comes from one of the parts."""
        scale = None
        if any(part.blur is not None for part in parts):
            scale = reduce(lambda x, y: x.plus(y), (part.scale for part in parts))
        return self._of(Held(parts[0].ops, parts[0].ops.settled(data), scale))

    def _value(self, entry: Array) -> V:
        return cast("V", self._held.ops.release(entry))

    def _coerced(self, other: "MatrixLike[V]") -> "Matrix[V]":
        if isinstance(other, Real | Element):
            raise TropicalError(
                f"A matrix is needed here, not the scalar {other!r}. For sum(), give a matrix as the start."
            )
        return Matrix(self._semifield, other)

    def _with_others(self, *others: "MatrixLike[V]") -> Sequence[Held]:
        return alike(self._semifield, [self._held, *(self._coerced(x)._held for x in others)])

    def _same_shape(self, other: "MatrixLike[V]") -> Sequence[Held]:
        left, right = parts = self._with_others(other)
        if left.data.shape != right.data.shape:
            raise TropicalError(
                f"The shapes {left.data.shape} and {right.data.shape} differ. Make them equal."
            )
        return parts

    def _require_square(self, purpose: str) -> None:
        if self.shape != (len(self), len(self)):
            raise TropicalError(f"{purpose} needs a square matrix, but the shape is {self.shape}.")

    def _for_long_walks(self, purpose: str, symbols: bool = False) -> Work:
        """The square matrix in a semifield, where walks through all the nodes cannot overflow."""
        require_semifield(self._semifield, purpose)
        self._require_square(purpose)
        if not symbols:
            require_values(self._held, purpose)
        return working_on([self._held], 4 * len(self) + 1)

    def __add__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        left, right = parts = self._same_shape(other)
        return self._joined(parts, left.ops.add(left.data, right.data))

    __radd__ = __add__

    def __sub__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Matrix[V]":
        raise no_subtraction()

    def _scaled(self, scalar: V | Element[V], operation: str) -> "Matrix[V]":
        refuse_polynomial(scalar)
        plain = unwrapped(self._semifield, scalar)
        many = is_batch(plain) if isinstance(self._semifield, RealSemifield) else False
        if many or isinstance(as_batch(self._semifield, plain), np.ndarray):
            raise TropicalError("* and / take a scalar. For the matrix product, use @.")
        own, factor = alike(
            self._semifield, [self._held, hold(self._semifield, boxed(plain), "The scalar")]
        )
        ops, (a, x), _ = work = working_on([own, factor], degree=2)
        if operation == "/":
            result, scale = ops.div(a, x), own.scale.times(factor.scale.inverted())
        else:
            result = ops.mul(x, a) if operation == "left *" else ops.mul(a, x)
            scale = own.scale.times(factor.scale)
        if own.blur is None and (places := common_places(ops, a, x)) is not None:
            # Sums of typed decimals are typed decimals.
            return self._of(Held(own.ops, np.round(result.astype(np.float64), places) + 0.0))
        return self._of(Held(own.ops, ops.settled(work.back(result)), scale))

    def __mul__(self, scalar: V | Element[V]) -> "Matrix[V]":
        return self._scaled(scalar, "*")

    def __rmul__(self, scalar: V | Element[V]) -> "Matrix[V]":
        return self._scaled(scalar, "left *")

    def __truediv__(self, scalar: V | Element[V]) -> "Matrix[V]":
        require_semifield(self._semifield, "Division")
        return self._scaled(scalar, "/")

    def __rtruediv__(self, other: V | Element[V]) -> "Matrix[V]":
        raise TropicalError("A matrix has no inverse. See conjugate() and residual().")

    def __matmul__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        """A vector is a row on the left and a column on the right. Two vectors give a value."""
        if type(other) is Matrix and other._held.ops is self._held.ops:
            left, right = self._held, other._held
        elif isinstance(other, Structure) and hasattr(other, "to_dense"):
            return NotImplemented
        else:
            left, right = self._with_others(other)
        ops, a, b = left.ops, left.data, right.data
        if a.shape[-1] != len(b):
            raise TropicalError(
                f"The shapes {a.shape} and {b.shape} cannot be multiplied: {a.shape[-1]} columns "
                f"meet {len(b)} rows. Check the order, or transpose with .T."
            )
        scale = left.scale.times(right.scale)
        if a.ndim == b.ndim == 2 and scale.fits(1):
            return self._of(Held(ops, ops.settled(ops.product(a, b)), scale))
        work = working_on([left, right], degree=2)
        product = work.ops.product(np.atleast_2d(work.arrays[0]), as_columns(work.arrays[1]))
        product = work.back(product).reshape(a.shape[:-1] + b.shape[1:])
        if not product.ndim:
            return cast("Matrix[V]", ops.release(product))
        return self._of(Held(ops, ops.settled(product), left.scale.times(right.scale)))

    def __rmatmul__(self, other: "MatrixLike[V]") -> "Matrix[V]":
        return self._coerced(other) @ self

    def __pow__(self, exponent: int) -> "Matrix[V]":
        self._require_square("A power")
        if not is_whole(exponent) or exponent < 0:
            raise TropicalError(
                f"The exponent is {exponent!r}, but a matrix has only powers 0, 1, 2, … "
                "For an inverse of sorts, see conjugate() and residual()."
            )
        if exponent < 2:
            return self if exponent else self._with(self._held.ops.identity(len(self)))
        half = self ** (exponent // 2)
        return half @ half @ self if exponent % 2 else half @ half

    def _combination_of_powers(self, coefficients: Mapping[int, Element[V]]) -> "Matrix[V]":  # type: ignore[override]
        self._require_square("A polynomial")
        return reduce(add, (self**k * value for k, value in coefficients.items()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.shape != other.shape or not same_semifield(self._semifield, other._semifield):
            return False
        left, right = self._same_shape(other)
        if left.ops.symbolic:
            return bool(left.ops.equal(left.data, right.data).all())
        pairs = (self._held, other._held), (other._held, self._held)
        return all(entries_at_most(self._semifield, *pair) for pair in pairs)

    __hash__ = None  # type: ignore[assignment]

    def __le__(self, other: "MatrixLike[V]") -> Holds:
        other = self._coerced(other)
        left, right = self._same_shape(other)
        if left.ops.symbolic:
            return entrywise_at_most(left.ops, left.data, right.data)
        return entries_at_most(self._semifield, self._held, other._held)

    def __ge__(self, other: "MatrixLike[V]") -> Holds:
        return self._coerced(other) <= self

    def __lt__(self, other: "MatrixLike[V]") -> bool:
        raise no_strict_order()

    __gt__ = __lt__

    def meet(self, other: "MatrixLike[V]") -> "Matrix[V]":
        """The lesser of each entry and that of the ``other``, in the semifield's order.

        >>> Matrix(max_plus, [1, 5]).meet([3, 2])
        Matrix(max_plus, [1, 2])
        """
        left, right = parts = self._same_shape(other)
        if (
            not left.ops.symbolic
            and not (
                left.ops.at_most(left.data, right.data) | left.ops.at_most(right.data, left.data)
            ).all()
        ):
            raise TropicalError(
                "Some entries cannot be compared, so neither is the lesser. Use a linear order."
            )
        return self._joined(parts, left.ops.meet(left.data, right.data))

    def conjugate(self) -> "Matrix[V]":
        """A⁻: the transpose with every entry inverted, except 𝟘.

        >>> Matrix(max_times, [[2, 0]]).conjugate()
        Matrix(max_times, [[0.5],
                           [  0]])
        """
        require_semifield(self._semifield, "conjugate()")
        ops, (a,), _ = work = working_on([self._held], degree=1)
        data = work.back(systems.conjugate(ops, a))
        return self._of(Held(self._held.ops, data, self._held.scale.inverted()))

    def trace(self) -> V:
        """⊕ of the diagonal.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).trace()
        4.0
        """
        self._require_square("The trace")
        return self._value(self._held.ops.total(self._held.data.diagonal()))

    def _closure(self, star: bool) -> "Matrix[V]":
        self._require_square("The star")
        held = self._held
        if held.ops.symbolic:
            return self._with(Formulas(held.ops, held.data).closure(star))
        for degree in (2, math.inf):
            ops, (a,), _ = work = working_on([held], degree)
            closure = closure_of(ops, a, held.blur)
            result = Held(held.ops, work.back(with_diagonal(closure, ops.one) if star else closure))
            # If two of the results can be multiplied, then no longer walk has underflowed.
            if ops is not held.ops or result.fits(2):
                break
        blur = held.scale.times(result.scale).blur()
        return self._of(Held(held.ops, result.data, result.scale.blurred(blur)))

    def star(self) -> "Matrix[V]":
        """A* = I ⊕ A ⊕ A² ⊕ …: the best walks. A cycle above 𝟙 raises ``DivergenceError``.

        With symbols, the result is valid under ``star_exists()``.

        >>> Matrix(min_plus, [[5, 1], [0, min_plus.zero]]).star()
        Matrix(min_plus, [[0, 1],
                          [0, 0]])
        """
        return self._closure(star=True)

    def plus(self) -> "Matrix[V]":
        """A⁺ = A ⊕ A² ⊕ …: the best walks of at least one step.

        >>> Matrix(min_plus, [[5, 1], [0, min_plus.zero]]).plus()
        Matrix(min_plus, [[1, 1],
                          [0, 1]])
        """
        return self._closure(star=False)

    def partial_star(self) -> "tuple[Matrix[V], Mask]":
        """A* where it exists, and a mask of the entries that diverge. The matrix has 𝟘 in those.

        >>> star, diverges = Matrix(max_plus, [[0, 2], [max_plus.zero, 1]]).partial_star()
        >>> star[0, 0], diverges.tolist()
        (0.0, [[False, True], [False, True]])
        """
        ops, (a,), _ = self._for_long_walks("partial_star()")
        nodes, diverges = divergent_entries(ops, a, self._held.blur)
        held = self._held
        rest = (
            self._of(held.part(np.where(nodes[:, None] | nodes, held.ops.zero, held.data)))
            .star()
            ._held
        )
        return self._of(rest.part(np.where(diverges, rest.ops.zero, rest.data))), diverges

    def star_exists(self) -> Holds:
        """Whether no cycle weighs more than 𝟙; with symbols, the condition for that.

        >>> Matrix(max_plus, [[-1, 2], [-2, 0]]).star_exists(), Matrix(max_plus, [[1]]).star_exists()
        (True, False)
        """
        self._require_square("The star")
        if self._held.ops.symbolic:
            return Formulas(self._held.ops, self._held.data).condition()
        ops, (a,), _ = working_on([self._held], degree=2)
        try:
            closure_of(ops, a, self._held.blur)
        except DivergenceError:
            return False
        return True

    def _residuated(
        self, right: "MatrixLike[V]", purpose: str
    ) -> tuple[Sequence[Held], Work, Array]:
        require_semifield(self._semifield, purpose)
        parts = self._with_others(right)
        ops, (a, b), _ = work = working_on(parts, degree=4)
        if a.ndim != 2 or len(a) != len(b):
            raise TropicalError(
                f"A has the shape {a.shape} and the right side {b.shape}. A must be a matrix with "
                "as many rows as the right side."
            )
        return (
            parts,
            work,
            systems.residual(ops, a, as_columns(b)).reshape(a.shape[1:] + b.shape[1:]),
        )

    def _quotient(self, parts: Sequence[Held], data: Array) -> "Matrix[V]":
        left, right = parts
        scale = left.scale.inverted().times(right.scale)
        return self._of(Held(left.ops, left.ops.settled(data), scale))

    def residual(self, right: "MatrixLike[V]") -> "Matrix[V]":
        """The greatest X with A X ≤ B, where ``right`` is the matrix or vector B.

        >>> Matrix(max_plus, [[3, 4], [5, 6]]).residual([0, 2])
        Matrix(max_plus, [-3, -4])
        """
        parts, work, x = self._residuated(right, "residual()")
        if x.size:
            systems.require_bounded(np.asarray(work.ops.is_zero(work.arrays[0]).all(axis=0)))
        return self._quotient(parts, work.back(x))

    def _unmet(self, right: "MatrixLike[V]") -> tuple["Matrix[V]", Mask]:
        parts, work, x = self._residuated(right, "Solving A x = b")
        require_values(parts[0], "Solvability")
        a, b = work.arrays
        unmet = systems.unmet(
            work.ops, work.ops.product, a, as_columns(x), as_columns(b), *doubts(parts)
        )
        return self._quotient(parts, work.back(x)), unmet.reshape(b.shape)

    def is_solvable(self, right: "MatrixLike[V]") -> bool:
        """Whether A x = b has a solution, where ``right`` is b.

        >>> A = Matrix(max_plus, [[3, 4], [5, 6]])
        >>> A.is_solvable([0, 2]), A.is_solvable([0, 3])
        (True, False)
        """
        return not self._unmet(right)[1].any()

    def solve(self, right: "MatrixLike[V]") -> "Matrix[V]":
        """The greatest solution of A x = b, where ``right`` is b. An unknown that does not occur is 𝟘.

        >>> Matrix(max_plus, [[3, 4], [5, 6]]).solve([0, 2])
        Matrix(max_plus, [-3, -4])
        """
        x, unmet = self._unmet(right)
        systems.require_met(unmet)
        return x

    def solve_inequality(self, right: "MatrixLike[V]") -> "InequalitySolution[V]":
        """All solutions of A x ⊕ b ≤ x, where ``right`` is b: x = A* u for u ≥ b.

        >>> Matrix(max_plus, [[-1, 2], [-3, -1]]).solve_inequality([0, -1]).least
        Matrix(max_plus, [1, -1])
        """
        star, b = self.star(), self._coerced(right)
        return InequalitySolution(star, b, star @ b)

    def _cones(self, purpose: str, parts: Sequence[Held]) -> Cones:
        require_semifield(self._semifield, purpose)
        require_values(parts[0], purpose)
        if len(self.shape) != 2:
            raise TropicalError(
                f"{purpose} needs a matrix. Make a vector v a column with v[:, None]."
            )
        return Cones(parts)

    def solve_two_sided(self, right: "MatrixLike[V]", *, equal: bool = False) -> "Matrix[V]":
        """Columns that generate all x with A x ≤ B x, where ``right`` is B; with ``equal``, A x = B x.

        They are a ``basis``. If only 𝟘 solves the system, there are none.

        >>> Matrix(max_plus, [[2, max_plus.zero]]).solve_two_sided([[0, 1]])
        Matrix(max_plus, [[-inf, -1],
                          [   0,  0]])
        """
        cones = self._cones("solve_two_sided()", self._same_shape(right))
        a, b = cones.arrays
        sides = (np.vstack([a, b]), np.vstack([b, a])) if equal else (a, b)
        return self._of(cones.held(cones.solutions(*sides)))

    def solve_separated(self, right: "MatrixLike[V]") -> "tuple[Matrix[V], Matrix[V]]":
        """X and Y such that the solutions of A x = B y are x = X u and y = Y u, where ``right`` is B.

        >>> Matrix(max_plus, [[1], [2]]).solve_separated([[4], [5]])
        (Matrix(max_plus, [[0]]), Matrix(max_plus, [[-3]]))
        """
        other = self._coerced(right)
        if len(self.shape) != 2 or len(other.shape) != 2 or len(self) != len(other):
            raise TropicalError(
                f"The shapes are {self.shape} and {other.shape}. Give matrices with as many rows."
            )
        rows, columns = self.shape
        left = Matrix.block([[self, Matrix.zeros(self._semifield, *other.shape)]])
        both = left.solve_two_sided(
            Matrix.block([[Matrix.zeros(self._semifield, rows, columns), other]]), equal=True
        )
        return both[:columns], both[columns:]

    def basis(self) -> "Matrix[V]":
        """The fewest columns with the same span, in their order, each with its greatest entry at 𝟙.

        >>> Matrix(max_plus, [[0, 1, 5], [2, 2, 5]]).basis()
        Matrix(max_plus, [[-2, 0],
                          [ 0, 0]])
        """
        cones = self._cones("basis()", [self._held])
        return self._of(cones.held(cones.basis(cones.arrays[0])))

    def project(self, point: "MatrixLike[V]") -> "Matrix[V]":
        """The greatest combination of the columns that is at most the ``point``. None is nearer to it.

        >>> Matrix(max_plus, [[0, 0], [0, 2]]).project([0, 5])
        Matrix(max_plus, [0, 2])
        """
        parts, work, x = self._residuated(point, "project()")
        return self @ self._quotient(parts, work.back(x))

    def _ratio_to(self, other: "Matrix[V]", refusal: str) -> Element[V]:
        """The least factor by which the other vector exceeds this one."""
        own, others = self._same_shape(other)
        if len(self.shape) != 1:
            raise TropicalError(
                f"A vector is needed, but the shape is {self.shape}. Take a column."
            )
        if (apart := own.ops.is_zero(own.data) != own.ops.is_zero(others.data)).any():
            raise TropicalError(refusal.format(first_index(apart)))
        return Element(self._semifield, (other.conjugate()[None] @ self[:, None])[0, 0])

    def distance(self, other: "MatrixLike[V]") -> V:
        """(y⁻x)(x⁻y) for this vector x and the ``other``, y: the spread of their entries' ratios.

        It is Hilbert's projective distance, and 𝟙 between multiples of one vector.

        >>> Matrix(max_plus, [0, 5, 1]).distance([1, 2, 1])
        4.0
        """
        y = self._coerced(other)
        refusal = (
            "The distance is infinite: one vector has the zero element{}. Leave that entry out."
        )
        spread = self._ratio_to(y, refusal) * y._ratio_to(self, refusal) + self.semifield.one
        ops = self._with_others(y)[0].ops
        multiples = ops.rounds and self[:, None].is_solvable(y)
        return self.semifield.one if multiples else spread.value

    def approximate(self, right: "MatrixLike[V]") -> "tuple[Matrix[V], V]":
        """The greatest x for which A x is nearest to the vector ``right``, and the worst factor left.

        >>> Matrix(max_plus, [[3, 4], [5, 6]]).approximate([0, 3])
        (Matrix(max_plus, [-2.5, -3.5]), 0.5)
        """
        parts, work, data = self._residuated(right, "approximate()")
        x, b = self._quotient(parts, work.back(data)), self._coerced(right)
        refusal = "No x comes within a finite error: the equation{} is out of reach. Leave it out."
        shortfall = b._ratio_to(self @ x, refusal) + self.semifield.one
        if not parts[0].ops.symbolic and self.is_solvable(b):
            return x, x._value(parts[0].ops.one)
        return x * shortfall**HALF, (shortfall**HALF).value

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the tropical hull of the columns on ``ax``, or on new axes, and return them.

        With two rows the columns are points of the plane. With three, each is divided by its last entry.
        """
        field = require_builtin(self._semifield, "A plot")
        if len(self.shape) != 2 or len(self) not in (2, 3) or not self.shape[1]:
            raise TropicalError(
                f"The shape is {self.shape}. Give points as columns, in 2 or 3 rows."
            )
        require_values(self._held, "A plot")
        if self._held.ops.holds_zero(self._held.data):
            raise TropicalError("A point with the zero element lies at infinity. Leave it out.")
        ones = Matrix(self._semifield, [[self.semifield.one] * self.shape[1]])
        rays = self if len(self) == 3 else Matrix.block([[self], [ones]])
        plane = TropicalPlane(field._signature.maximum, field._signature.additive)
        every, corners = (
            plane.inward(as_floats(x.to_numpy(), "A point")) for x in (rays, rays.basis())
        )
        return draw_hull(plane, (every[:2] - every[2]).T, (corners[:2] - corners[2]).T, ax)

    def spectral_radius(self) -> V:
        """λ(A): the greatest mean weight of a cycle, or 𝟘 if there is none.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).spectral_radius()
        4.5
        """
        ops, (a,), _ = work = self._for_long_walks("The spectral radius", symbols=True)
        if ops.symbolic:
            return self._value(Formulas(ops, a).spectral_radius())
        return self._value(work.back(ClassMeans(ops, graph_of(ops, a), self._held.blur).greatest()))

    def cycle_times(self) -> "Matrix[V]":
        """For each node i, the greatest mean of a cycle that it reaches, or 𝟘.

        It is the rate at which xᵢ grows under x(k + 1) = A x(k).

        >>> Matrix(max_plus, [[2, 1], [max_plus.zero, 0]]).cycle_times()
        Matrix(max_plus, [2, 0])
        """
        ops, (a,), _ = work = self._for_long_walks("cycle_times()")
        return self._with(work.back(ClassMeans(ops, graph_of(ops, a), self._held.blur).reached()))

    def cyclicity(self) -> int:
        """The least σ with A^(k+σ) = λ^σ A^k for all large k. All classes with a cycle must share λ.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).cyclicity()
        2
        """
        ops, (a,), _ = self._for_long_walks("cyclicity()")
        return powers.cyclicity(ops, a, self._held.blur)

    def transient(self) -> int:
        """The least k from which A^(k+σ) = λ^σ A^k, where σ is the ``cyclicity``.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).transient()
        2
        """
        ops, (a,), _ = self._for_long_walks("transient()")
        return powers.transient(ops, a, self._held.blur)

    def eigenpairs(self) -> "list[tuple[V, Matrix[V]]]":
        """Every λ with A x = λ x for some x ≠ 𝟘, greatest first, once for each basis vector x.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).eigenpairs()
        [(4.5, Matrix(max_plus, [0, -2.5]))]
        """
        ops, (a,), _ = work = self._for_long_walks("eigenpairs()")
        pairs = spectrum.eigenpairs(ops, graph_of(ops, a), self._held.blur)
        return [self._eigenpair(work, pair) for pair in pairs]

    def _eigenpair(self, work: Work, pair: spectrum.Eigenpair) -> "tuple[V, Matrix[V]]":
        ops, vector = self._held.ops, work.back(pair.vector)
        scale = measured(ops, vector)
        if not (scale.is_whole and self._held.scale.is_whole):
            scale = scale.blurred(None if pair.blur is None else work.back(pair.blur))
        return self._value(work.back(pair.value)), self._of(Held(ops, vector, scale))

    def critical_graph(self) -> CriticalGraph:
        """The cycles whose mean is the spectral radius.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).critical_graph().edges
        ((0, 1), (1, 0))
        """
        ops, (a,), _ = self._for_long_walks("The critical graph")
        graph = graph_of(ops, a)
        plain = graph._replace(weights=self._held.plain()[graph.sources, graph.targets])
        return critical_graph_of(critical_part(ops, graph, self._held.blur), plain)

    def _assigned(self) -> tuple[Work, Array, list[int] | None]:
        """The entries, turned so that there are no more rows than columns, and the best columns."""
        require_semifield(self._semifield, "An assignment")
        require_values(self._held, "An assignment")
        if len(self.shape) != 2:
            raise TropicalError("An assignment needs a matrix, but this is a vector.")
        work = working_on([self._held], 4 * max(self.shape) + 1)
        a = work.arrays[0] if self.shape[0] <= self.shape[1] else work.arrays[0].T
        return work, a, best_assignment(work.ops, a, self._held.blur)

    def assignment(self) -> tuple[int | None, ...] | None:
        """A different column for each row, of greatest weight; None if all choices weigh 𝟘.

        With more rows than columns, each column is used, and the other rows get None.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).assignment(), Matrix(max_plus, [[3], [5]]).assignment()
        ((1, 0), (None, 0))
        """
        _, a, columns = self._assigned()
        if columns is None or len(a) == len(self):
            return None if columns is None else tuple(columns)
        return tuple(map({row: column for column, row in enumerate(columns)}.get, range(len(self))))

    def has_unique_assignment(self) -> bool:
        """Whether there is a best ``assignment``, and no other ties with it.

        >>> Matrix(max_plus, [[0.1, 0.3], [0, 0.2]]).has_unique_assignment()
        False
        """
        work, a, columns = self._assigned()
        return columns is not None and is_only_best(work.ops, a, columns, self._held.blur)

    def determinant(self) -> V:
        """⊕ of the weights of all permutations, found as an assignment problem.

        >>> Matrix(max_plus, [[3, 7], [2, 4]]).determinant()
        9.0
        """
        ops, (a,), _ = work = self._for_long_walks("The determinant", symbols=True)
        if ops.symbolic:
            return self._value(Formulas(ops, a).determinant())
        columns = best_assignment(ops, a, self._held.blur)
        weight = ops.zero if columns is None else ops.product_of(a[list(range(len(a))), columns])
        return self._value(work.back(weight))

    def __reduce__(self) -> Recipe:
        return Matrix, (self._semifield, [self._semifield.one]), stored(self._held)

    def __setstate__(
        self, state: dict[str, StoredArray | None] | tuple[None, dict[str, "Semiring[V] | Array"]]
    ) -> None:
        if isinstance(state, tuple):  # Format 1 stored the slots.
            semifield, data = state[1]["_semifield"], state[1]["_data"]
            assert isinstance(data, np.ndarray) and not isinstance(semifield, np.ndarray)
            self._semifield, self._held = semifield, hold(semifield, data, "The entry")
        else:
            self._held = opened(self._semifield, state, self._held)

    def _as_math(self) -> Math:
        return show_entries(self._semifield, self._held.plain(), ", ")

    def __repr__(self) -> str:
        opening = f"Matrix({self._semifield.name.replace('-', '_')}, "
        between_rows = ",\n" + " " * (len(opening) + 1)
        return opening + show_entries(self._semifield, self._held.plain(), between_rows).text + ")"


@dataclass(frozen=True)
class InequalitySolution(Generic[V]):
    """The solutions of A x ⊕ b ≤ x: all x = ``generator @ u`` with u ≥ ``u_from``.

    Attributes:
        generator: A*.
        u_from: b.
        least: A* b, the least solution.
    """

    generator: Matrix[V]
    u_from: Matrix[V]
    least: Matrix[V]

    def contains(self, x: "MatrixLike[V]") -> bool:
        """Whether the vector ``x`` is a solution.

        >>> solutions = Matrix(max_plus, [[-1, 2], [-3, -1]]).solve_inequality([0, -1])
        >>> solutions.contains([2, 0]), solutions.contains([1, 0])
        (True, False)
        """
        parts = self.generator._with_others(self.u_from + x, x)
        require_values(parts[0], "contains()")
        ops, (star, u, vector), _ = working_on(parts, degree=2)
        return not systems.overshoots(
            ops, ops.product, star, as_columns(u), as_columns(vector), *doubts(parts), len(star)
        ).any()


def doubts(parts: Sequence[Held]) -> tuple[float, list[Array]]:
    """The widest tie between results of these entries, and the blurs that they carry."""
    blurs = [blur for part in parts if (blur := part.blur) is not None]
    ops = parts[0].ops
    typed = ops.rounds and not blurs
    return ops.widest_tie([part.data for part in parts]) if typed else math.inf, blurs


def as_columns(a: Array) -> Array:
    return a if a.ndim == 2 else a[:, None]


def _checked_size(size: int) -> int:
    if not is_whole(size) or size < 0:
        raise TropicalError(f"A size must be a whole number from 0 up, but it is {size!r}.")
    return size


def require_values(held: Held, purpose: str) -> None:
    if held.ops.symbolic:
        raise TropicalError(
            f"{purpose} depends on how the symbols compare. Substitute numbers first."
        )
