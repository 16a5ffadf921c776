"""Arrays of any values, and how a message points to one of their entries."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.operations import Truth
from tropical._algebra.protocol import Semiring
from tropical._errors import TropicalError

T = TypeVar("T")
D = TypeVar("D", bound=np.generic)

Array: TypeAlias = NDArray[np.generic]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]


_HUGE_PAGE = 1 << 21


def allocated(shape: tuple[int, ...], dtype: np.dtype[D]) -> NDArray[D]:
    """An empty array. A large one is aligned to huge pages, which spares hundreds of page faults."""
    size = math.prod(shape) * dtype.itemsize
    if size < 2 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    storage = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    return storage[-storage.ctypes.data % _HUGE_PAGE :][:size].view(dtype).reshape(shape)


def boxed(value: object) -> Array:
    """An array as it is; anything else, tuples included, as a single entry."""
    if isinstance(value, np.ndarray):
        return value
    box = np.empty((), dtype=object)
    box[()] = value
    return box


def object_array(values: Sequence[object], shape: tuple[int, ...] | None = None) -> Array:
    """An array of the values themselves, which NumPy would unpack if they were sequences."""
    array = np.fromiter(values, dtype=object, count=len(values))
    return array if shape is None else array.reshape(shape)


def entrywise(function: Callable[..., object], *operands: object) -> Array:
    """Apply a function of single values, with broadcasting."""
    arrays = [boxed(operand) for operand in operands]
    result = np.empty(np.broadcast_shapes(*(array.shape for array in arrays)), dtype=object)
    # Python code may set the floating-point flags, which NumPy would report as its own.
    with np.errstate(all="ignore"):
        np.frompyfunc(function, len(arrays), 1)(*arrays, out=result)
    return result


def at_index(index: tuple[int, ...]) -> str:
    """' at index …' for one entry of an array."""
    return f" at index {index[0] if len(index) == 1 else index}"


def first_index(mask: Truth) -> str:
    """' at index …' for the first true entry of a batch, and nothing for a single value."""
    if np.ndim(mask) == 0:
        return ""
    return at_index(tuple(int(i) for i in np.unravel_index(np.argmax(mask), np.shape(mask))))


def _first_masked(values: object) -> tuple[int, ...] | None:
    if isinstance(values, np.ma.MaskedArray):
        places = np.argwhere(np.ma.getmaskarray(values))
        return tuple(places[0].tolist()) if len(places) else None
    # Long lists hold numbers or tuples of numbers, which their types alone clear.
    if isinstance(values, list | tuple) and not set(map(type, values)) <= {int, float, tuple}:
        for index, row in enumerate(values):
            if (place := _first_masked(row)) is not None:
                return (index, *place)
    return None


def require_unmasked(values: object, label: str) -> None:
    """Refuse masked entries, also in the rows of a list, where NumPy would drop the mask."""
    if type(values) is not np.ndarray and (place := _first_masked(values)) is not None:
        raise TropicalError(
            f"{label} has a masked entry{at_index(place) if place else ''}. "
            "Fill or drop the masked entries first."
        )


def as_batch(semifield: Semiring[T], value: object) -> object:
    """A list or a data series as an array, unless the semifield's own values are such."""
    if isinstance(value, type(semifield.one) | np.generic):
        return value
    require_unmasked(value, "A batch")
    if isinstance(value, list | range):
        entries = [as_batch(semifield, entry) for entry in value]
        if not any(isinstance(entry, np.ndarray) for entry in entries):
            return object_array(entries)
        if len({boxed(entry).shape for entry in entries}) > 1:
            raise TropicalError("A batch has rows of different lengths. Make them equal.")
        return np.stack([boxed(entry) for entry in entries])
    return np.asarray(value) if hasattr(value, "__array__") else value


def anywhere(mask: Truth) -> bool:
    """Whether a condition holds for a single value, or for some entry of a batch."""
    return bool(mask.any() if isinstance(mask, np.ndarray) else mask)
