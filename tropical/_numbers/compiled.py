"""The switch for the compiled kernels, which are loaded only when an input is large."""

import importlib
import os
import sys
from functools import cache
from types import ModuleType

_MODULE = "tropical._numbers.kernels"

# Below this many operations NumPy finishes long before Numba could be imported.
_WORTH_LOADING = 8_000_000
_WORTH_CALLING = 1_000


@cache
def _load() -> ModuleType | None:
    try:
        return importlib.import_module(_MODULE)
    except ImportError:
        return None


def kernels(operations: int) -> ModuleType | None:
    """The kernels, if Numba is installed and this much work is worth loading them for."""
    if operations < _WORTH_LOADING or os.environ.get("TROPICAL_NO_NUMBA", "0") not in ("", "0"):
        return None
    return _load()


def running_kernels(operations: int) -> ModuleType | None:
    """The kernels for a small step of a large job, if they are loaded already."""
    if operations < _WORTH_CALLING or _MODULE not in sys.modules:
        return None
    return kernels(_WORTH_LOADING)
