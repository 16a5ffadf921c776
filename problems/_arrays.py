"""The array types of location and of the file readers, and the limits on their floats."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tropical._numbers.floats import LARGEST, too_large

__all__ = ["LARGEST", "WHOLE_FLOATS", "Array", "Floats", "Indices", "Mask", "too_large"]

Array: TypeAlias = NDArray[np.generic]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

WHOLE_FLOATS = 2**53
"""float64 holds every integer up to this size."""
