"""Arrays as plain values, for pickles. NumPy's own name a private module, which its versions rename."""

from typing import TypeAlias

import numpy as np

from tropical._algebra.arrays import Array, object_array

StoredArray: TypeAlias = tuple[str, tuple[int, ...], bytes | list[object]]
"""The dtype, the shape, and the entries."""


def plain_scalar(value: object) -> object:
    """NumPy's float as Python's; anything else as it is."""
    return float(value) if type(value) is np.float64 else value


def stored_array(array: Array) -> StoredArray:
    """Numbers become bytes, and objects a list."""
    if array.dtype == object:
        return "object", array.shape, list(map(plain_scalar, array.flat))
    return array.dtype.str, array.shape, array.tobytes()


def opened_array(stored: StoredArray | Array) -> Array:
    """The array again. Formats 1 and 2 stored the array itself."""
    if not isinstance(stored, tuple):
        return np.asarray(stored)
    dtype, shape, entries = stored
    if isinstance(entries, bytes):
        return np.frombuffer(entries, dtype).reshape(shape).copy()
    return object_array(entries, shape)
