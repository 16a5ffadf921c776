"""The switch for the compiled kernels, which are loaded only when an input is large."""

import importlib
import os
import sys
from functools import cache
from types import ModuleType

_MODULE = "tropical._numbers.kernels"

# Below this many operations NumPy finishes long before Numba could be imported.
_WORTH_LOADING = 16_000_000
_WORTH_CALLING = 200_000


@cache
def _load() -> ModuleType | None:
    try:
        return importlib.import_module(_MODULE)
    except (ImportError, RuntimeError):  # Numba raises the latter if it has nowhere to cache.
        return None


def kernels(operations: int) -> ModuleType | None:
    """The kernels, if Numba is installed and this much work is worth using them for."""
    least = _WORTH_CALLING if _MODULE in sys.modules else _WORTH_LOADING
    if operations < least or os.environ.get("TROPICAL_NO_NUMBA", "0") not in ("", "0"):
        return None
    return _load()
