"""Reading and checking a table of pairwise comparisons."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tropical import Matrix, TropicalError, boolean, max_times
from tropical.solving import Kind, MatrixLike, Number, as_floats, kind_of

if TYPE_CHECKING:
    import sympy

# 0.33 passes for 1/3 and 0.14 for 1/7, but a mistyped entry does not.
_RECIPROCITY = 0.05
MOST_SYMBOLIC_CRITERIA = 2


class Comparisons(NamedTuple):
    """A square matrix, with the names of its rows if it came with any."""

    matrix: Matrix[Number]
    labels: tuple[Hashable, ...] | None
    numbered: bool = False
    """Whether it is a frame whose labels 0, 1, … count as no names."""


def places(labels: Sequence[Hashable], wanted: Sequence[Hashable], what: str) -> list[int]:
    """Where each wanted label is."""
    if len(set(labels)) < len(labels) or set(labels) != set(wanted):
        raise TropicalError(
            f"{what} has the labels {list(labels)}, and {list(wanted)} are expected. Use each of these once."
        )
    return [labels.index(label) for label in wanted]


def _from_frame(table: "MatrixLike[Number]") -> Comparisons:
    """A pandas or polars frame is named by a first column of text, its index or its header."""
    if not hasattr(table, "columns") or not hasattr(table, "to_numpy"):
        return Comparisons(Matrix(max_times, table), None)
    entries, header = table.to_numpy(), list(table.columns)
    rows = list(getattr(table, "index", range(len(entries))))
    if (
        entries.size
        and len(header) == len(entries) + 1
        and all(isinstance(x, str) for x in entries[:, 0])
    ):
        rows, header, entries = entries[:, 0].tolist(), header[1:], entries[:, 1:]
    unnamed = list(range(len(entries)))
    if rows != header and unnamed not in (rows, header) and set(rows) & set(header):
        entries = entries[:, places(header, rows, "The header")]
    labels = header if rows == unnamed else rows
    if labels == unnamed:
        return Comparisons(Matrix(max_times, entries), None, numbered=True)
    return Comparisons(Matrix(max_times, entries), tuple(labels))


def _symbols_clash(x: "sympy.Expr", y: "sympy.Expr") -> bool:
    import sympy

    product = sympy.cancel(x * y)
    return product != 0 and not (product.is_number and abs(product - 1) <= _RECIPROCITY)


def _require_reciprocal(matrix: Matrix[Number], labels: Sequence[Hashable]) -> None:
    entries = matrix.to_numpy()
    if kind_of(entries) == Kind.SYMBOLIC:
        odd = np.vectorize(_symbols_clash)(entries, entries.T)
    else:
        if kind_of(entries) != Kind.UNDECIDED:
            entries = as_floats(entries, "The comparison")
        products: NDArray[np.float64] = np.multiply(entries, entries.T)
        odd = (products > 0) & ((products > 1 + _RECIPROCITY) | (products < 1 - _RECIPROCITY))
    for i, j in np.argwhere(odd):
        form = "g" if entries.dtype != object else ""
        own, first, second = format(entries.item(i, j), form), labels[i], labels[j]
        if i == j:
            raise TropicalError(f"The comparison of {first} with itself is {own}. Make it 1.")
        raise TropicalError(
            f"The comparison at ({first}, {second}) is {own}, so the one at ({second}, {first}) should be "
            f"{1 / entries.item(i, j):{form}}, but it is {entries.item(j, i):{form}}. Correct one of them."
        )


def read_comparisons(table: "MatrixLike[Number]") -> Comparisons:
    """Each entry is raised, if need be, to the inverse of the opposite one."""
    matrix, labels, numbered = _from_frame(table)
    if matrix.shape != (len(matrix), len(matrix)) or not len(matrix):
        raise TropicalError(f"The comparisons have the shape {matrix.shape}. Give a square table.")
    _require_reciprocal(matrix, labels or range(len(matrix)))
    return Comparisons(matrix + matrix.conjugate() + matrix**0, labels, numbered)


def require_linked(matrix: Matrix[Number], labels: Sequence[Hashable]) -> None:
    """Refuse comparisons that fall into unrelated groups."""
    compared = matrix.to_numpy() != 0
    linked = Matrix(boolean, compared & compared.T).star()[0, :].to_numpy()
    if not linked.all():
        raise TropicalError(
            f"No chain of comparisons links {labels[0]} and {labels[int(np.argmin(linked))]}, so their "
            "ratings are unrelated. Add a comparison between the two groups."
        )


def read_layers(tables: object, criteria: Comparisons) -> tuple[list[Comparisons], Comparisons]:
    """A table for each criterion, in their order and with one order of alternatives; and the criteria."""
    count = len(criteria.matrix)
    if count > MOST_SYMBOLIC_CRITERIA and kind_of(criteria.matrix.to_numpy()) == Kind.SYMBOLIC:
        raise TropicalError(
            f"Symbols may compare at most {MOST_SYMBOLIC_CRITERIA} criteria. Give numbers, or rate the "
            "criteria alone."
        )
    if not isinstance(tables, Mapping | Sequence | np.ndarray) or len(tables) != count:
        raise TropicalError(
            f"There are {count} criteria. Give a list or a dict with a table for each."
        )
    if isinstance(tables, Mapping):
        criteria = criteria._replace(labels=criteria.labels or tuple(tables))
        listed = list(tables.values())
        tables = [
            listed[k] for k in places(list(tables), criteria.labels or (), "The dict of tables")
        ]
    return read_tables(dict(zip(criteria.labels or range(count), tables, strict=True))), criteria


def several_tables(given: object) -> "Mapping[Hashable, MatrixLike[Number]] | None":
    """The tables of a list or a dict, by their places or names. One table alone gives None."""
    if isinstance(given, Mapping):
        return given
    if not isinstance(given, Sequence | np.ndarray) or isinstance(given, str) or not len(given):
        return None
    first = given[0]
    is_nested = isinstance(first, list | tuple) and first and np.ndim(first[0]) > 0
    return dict(enumerate(given)) if is_nested or len(getattr(first, "shape", ())) == 2 else None


def _in_order(table: Comparisons, labels: tuple[Hashable, ...] | None, what: str) -> Comparisons:
    matrix, own, numbered = table
    numbers = tuple(range(len(matrix)))
    if numbered and set(labels or ()) == set(numbers):
        own = numbers
    order = places(own, labels, what) if own and labels else list(numbers)
    return Comparisons(matrix[order, :][:, order], labels, numbered and not labels)


def read_tables(tables: "Mapping[Hashable, MatrixLike[Number]]") -> list[Comparisons]:
    """The table of each criterion, with one order of alternatives."""
    layers = []
    for name, table in tables.items():
        try:
            layers.append(read_comparisons(table))
        except TropicalError as error:
            raise TropicalError(f"Under the criterion {name}: {error}") from None
    if len(sizes := {len(layer.matrix) for layer in layers}) > 1:
        raise TropicalError(
            f"The tables have the sizes {sorted(sizes)}. Compare the same alternatives in each."
        )
    labels = next((layer.labels for layer in layers if layer.labels), None)
    return [_in_order(layer, labels, "A table") for layer in layers]


def read_constraints(
    table: "MatrixLike[Number] | None", like: Comparisons
) -> Matrix[Number] | None:
    """The B of B x ≤ x, in the order of the alternatives."""
    if table is None:
        return None
    try:
        own = _from_frame(table)
    except TropicalError as error:
        raise TropicalError(f"In subject_to: {error} For no constraint, give 0.") from None
    if own.matrix.shape != like.matrix.shape:
        raise TropicalError(
            f"subject_to has the shape {own.matrix.shape}, and the comparisons {like.matrix.shape}. "
            "Give a row and a column for each alternative, with 0 for no constraint."
        )
    labels, numbers = like.labels, tuple(range(len(like.matrix)))
    if like.numbered and set(own.labels or ()) == set(numbers):
        labels = numbers
    return _in_order(own, labels, "subject_to").matrix
