"""The switch for the compiled kernels, which are loaded only once there is much work."""

import importlib
import logging
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

_MODULE = "tropical._numbers.kernels"
_SWITCHES = ("TROPICAL_NO_NUMBA", "NUMBA_DISABLE_JIT")

# Below this many operations NumPy finishes long before Numba could be imported.
_WORTH_LOADING = 16_000_000
_WORTH_LOADING_IN_PARTS = 4 * _WORTH_LOADING
_WORTH_CALLING = 200_000

_declined: Counter[str] = Counter()
_failed = threading.Event()


@contextmanager
def or_fall_back() -> Iterator[None]:
    """If Numba fails, for whatever reason, carry on after the block, and use NumPy from now on."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        _failed.set()
        if not isinstance(error, ModuleNotFoundError):
            logging.getLogger("tropical").warning(
                "Numba failed (%r), so NumPy is used instead, which is slower. If its cache is "
                "damaged, delete the files *.nbi and *.nbc, or set NUMBA_CACHE_DIR.",
                error,
            )


def kernels(operations: int, module: str = _MODULE) -> ModuleType | None:
    """The kernels, if Numba works and this much work is worth using them for."""
    if operations < _WORTH_CALLING or _failed.is_set():
        return None
    if module not in sys.modules and operations < _WORTH_LOADING:
        _declined[module] += operations
        if _declined[module] < _WORTH_LOADING_IN_PARTS:
            return None
    if any(os.environ.get(switch, "0") not in ("", "0") for switch in _SWITCHES):
        return None
    with or_fall_back():
        return importlib.import_module(module)
    return None
