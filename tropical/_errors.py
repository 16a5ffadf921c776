"""The one kind of refusal, and the import that explains a missing extra."""

import importlib
from types import ModuleType


class TropicalError(ValueError):
    """Input that the library refuses. The message gives the cause and the remedy."""

    __module__ = "tropical"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise TropicalError(
            f"{purpose} needs the extra '{extra}'. In your copy of tropical-algebra, run: "
            f'pip install ".[{extra}]"'
        ) from error
