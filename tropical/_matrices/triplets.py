"""Reading a sparse matrix's entries from triplets, SciPy or NetworkX."""

import warnings
from collections.abc import Iterable, Iterator, MappingView
from typing import NamedTuple, TypeVar

import numpy as np

from tropical._algebra.arrays import Array, Indices, object_array
from tropical._algebra.protocol import Semiring
from tropical._errors import TropicalError
from tropical._matrices.compressed import MOST_ENTRIES
from tropical._matrices.tables import read_entries
from tropical._numbers.kinds import as_array, is_whole

T = TypeVar("T")


class Triplets(NamedTuple):
    """Plain values, not checked yet, and their places, which are."""

    values: Array
    rows: Indices
    columns: Indices
    shape: tuple[int, int]


def listed(given: object) -> object:
    """An iterator or a view of a dict as a list. Anything else stays as it is."""
    return (
        list(given)
        if isinstance(given, Iterator | MappingView) and isinstance(given, Iterable)
        else given
    )


def read_shape(shape: object) -> tuple[int, int] | None:
    """(rows, columns), if a shape is given."""
    if shape is None:
        return None
    sizes = list(shape) if isinstance(shape, Iterable) else []
    if len(sizes) != 2 or not all(is_whole(n) and 0 <= n <= MOST_ENTRIES for n in sizes):
        raise TropicalError(
            f"The shape is {shape!r}. Give (rows, columns), each from 0 to {MOST_ENTRIES}."
        )
    return int(sizes[0]), int(sizes[1])


def read_indices(given: object, label: str, size: int | None = None) -> Indices:
    """Whole numbers from 0, and below the size."""
    indices = as_array(listed(given), f"The list of {label}s")
    # A table with one column of floats has floats in all.
    is_whole_floats = (
        indices.dtype.kind == "f" and (np.isfinite(indices) & (indices == np.rint(indices))).all()
    )
    if indices.ndim != 1 or (
        indices.size and indices.dtype.kind not in "iu" and not is_whole_floats
    ):
        raise TropicalError(
            f"The {label}s are not a flat list of whole numbers. Number them from 0."
        )
    limit = MOST_ENTRIES if size is None else size
    if indices.size and not 0 <= int(indices.min()) <= int(indices.max()) < limit:
        place = int(np.argmax(np.less(indices, 0) | np.greater_equal(indices, limit)))
        raise TropicalError(
            f"The {label} at index {place} is {indices[place]}. It must be from 0 to {limit - 1}."
        )
    return indices.astype(np.intp)


def read_values(semiring: Semiring[T], given: object, count: int) -> Array:
    """A flat list with so many entries."""
    values = read_entries(semiring, listed(given))
    if values.size != count or (count and values.ndim != 1):
        raise TropicalError(
            f"The values have the shape {values.shape}, but {count} places are given. Give one for each."
        )
    return values.reshape(count) if count else object_array([semiring.one])[:0]


def _checked(
    semiring: Semiring[T],
    values: object,
    rows: object,
    columns: object,
    shape: tuple[int, int] | None,
) -> Triplets:
    i, j = (
        read_indices(rows, "row", shape[0] if shape else None),
        read_indices(columns, "column", shape[1] if shape else None),
    )
    if len(i) != len(j):
        raise TropicalError(
            f"There are {len(i)} rows and {len(j)} columns. Give one of each for an entry."
        )
    height, width = shape or (i.max(initial=-1) + 1, j.max(initial=-1) + 1)
    return Triplets(read_values(semiring, values, len(i)), i, j, (int(height), int(width)))


def _of_network(
    semiring: Semiring[T],
    nodes: list[object],
    edges: Iterable[tuple[object, object, object]],
    directed: bool,
    shape: tuple[int, int] | None,
) -> Triplets:
    if shape is not None and min(shape) < len(nodes):
        raise TropicalError(
            f"The graph has {len(nodes)} nodes, which the shape {shape} does not hold. Leave shape= out."
        )
    numbers = {
        node: k
        for k, node in enumerate(
            range(len(nodes)) if set(nodes) == set(range(len(nodes))) else nodes
        )
    }
    arcs = list(edges)
    for source, target, value in arcs:
        if value is None and semiring.zero is not None:
            raise TropicalError(
                f"The edge {source!r} → {target!r} has no weight. Set one, or name it with weight=."
            )
    arcs += [] if directed else [(target, source, value) for source, target, value in arcs]
    rows, columns = ([numbers[edge[k]] for edge in arcs] for k in (0, 1))
    return _checked(
        semiring, [value for _, _, value in arcs], rows, columns, shape or (len(nodes), len(nodes))
    )


def _notice_padding(semiring: Semiring[T], given: object, values: Array) -> None:
    """Two of SciPy's formats pad with 0, so that it cannot be told whether a 0 is an edge."""
    if semiring.zero == 0:
        return
    kind, stored = getattr(given, "format", ""), getattr(given, "nnz", 0)
    if kind == "bsr" and getattr(given, "blocksize", None) != (1, 1) and not values.all():
        raise TropicalError(
            f"SciPy's block format fills its blocks with 0, and in {semiring.name} a 0 is an edge. "
            "If none is meant, convert with tocsr() and call eliminate_zeros(). Otherwise build the "
            "array with format='csr', or give triplets."
        )
    if kind == "dia" and stored > np.count_nonzero(values):
        warnings.warn(
            "SciPy's diagonal format cannot tell a 0 from a gap, so its zeros are read as no edges. "
            f"For edges of weight 0 in {semiring.name}, give triplets. "
            "To silence this, convert with tocsr().",
            stacklevel=4,
        )


def read_triplets(
    semiring: Semiring[T], entries: object, shape: tuple[int, int] | None, weight: str
) -> Triplets:
    """Neither SciPy nor NetworkX is imported to find out which it is."""
    if hasattr(entries, "tocoo"):
        table = entries.tocoo()
        if len(table.shape) != 2:
            raise TropicalError("The sparse array has one dimension. Give a vector as a Matrix.")
        _notice_padding(semiring, entries, table.data)
        return _checked(semiring, table.data, table.row, table.col, shape or table.shape)
    if hasattr(entries, "is_directed") and hasattr(entries, "edges") and hasattr(entries, "nodes"):
        return _of_network(
            semiring, list(entries.nodes), entries.edges(data=weight), entries.is_directed(), shape
        )
    match entries:
        case (values, (rows, columns)) if isinstance(entries, tuple) and isinstance(rows, Iterable):
            return _checked(semiring, values, rows, columns, shape)
    raise TropicalError(
        f"The entries are a {type(entries).__name__}. Give (values, (rows, columns)), a Matrix, a SciPy "
        "sparse array or a NetworkX graph."
    )
