"""Reading a sparse matrix's entries from triplets, SciPy or NetworkX."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from tropical._algebra.arrays import Array, Indices, object_array
from tropical._algebra.protocol import Semiring
from tropical._errors import TropicalError
from tropical._matrices.compressed import MOST_ENTRIES
from tropical._matrices.entries import read_entries
from tropical._numbers.kinds import as_array, is_whole

T = TypeVar("T")


class Triplets(NamedTuple):
    """Plain values, not checked yet, and their places, which are."""

    values: Array
    rows: Indices
    columns: Indices
    shape: tuple[int, int]


def read_indices(given: object, label: str, size: int | None = None) -> Indices:
    """Whole numbers from 0, and below the size."""
    indices = as_array(given, f"The list of {label}s")
    if indices.ndim != 1 or (indices.size and indices.dtype.kind not in "iu"):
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
    values = read_entries(semiring, given)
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
    shape: Sequence[int] | None,
) -> Triplets:
    if shape is not None and (
        len(shape) != 2 or not all(is_whole(n) and 0 <= n <= MOST_ENTRIES for n in shape)
    ):
        raise TropicalError(
            f"The shape is {shape!r}. Give (rows, columns), each from 0 to {MOST_ENTRIES}."
        )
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
) -> Triplets:
    numbers = {
        node: k
        for k, node in enumerate(
            range(len(nodes)) if set(nodes) == set(range(len(nodes))) else nodes
        )
    }
    listed = list(edges)
    for source, target, value in listed:
        if value is None and semiring.zero is not None:
            raise TropicalError(
                f"The edge {source!r} → {target!r} has no weight. Set one, or name it with weight=."
            )
    listed += [] if directed else [(target, source, value) for source, target, value in listed]
    rows, columns = ([numbers[edge[k]] for edge in listed] for k in (0, 1))
    return _checked(
        semiring, [value for _, _, value in listed], rows, columns, (len(nodes), len(nodes))
    )


def read_triplets(
    semiring: Semiring[T], entries: object, shape: Sequence[int] | None, weight: str
) -> Triplets:
    """Neither SciPy nor NetworkX is imported to find out which it is."""
    if hasattr(entries, "tocoo"):
        table = entries.tocoo()
        if len(table.shape) != 2:
            raise TropicalError("The sparse array has one dimension. Give a vector as a Matrix.")
        return _checked(semiring, table.data, table.row, table.col, shape or table.shape)
    if hasattr(entries, "is_directed") and hasattr(entries, "edges") and hasattr(entries, "nodes"):
        return _of_network(
            semiring, list(entries.nodes), entries.edges(data=weight), entries.is_directed()
        )
    match entries:
        case (values, (rows, columns)) if isinstance(entries, tuple) and isinstance(rows, Iterable):
            return _checked(semiring, values, rows, columns, shape)
    raise TropicalError(
        f"The entries are a {type(entries).__name__}. Give (values, (rows, columns)), a Matrix, a SciPy "
        "sparse array or a NetworkX graph."
    )
