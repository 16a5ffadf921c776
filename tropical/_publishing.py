"""Public names show their public paths, in ``help()``, in tracebacks and in pickles."""

import sys
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import TypeAlias

Recipe: TypeAlias = (
    tuple[Callable[..., object], tuple[object, ...]]
    | tuple[Callable[..., object], tuple[object, ...], object]
)
"""What ``__reduce__`` returns: a public callable, its arguments, and perhaps a state."""


def publish(package: str, names: Iterable[str]) -> None:
    """Make a package the home of the classes and functions that it exports from private modules."""
    for name in names:
        value = getattr(sys.modules[package], name)
        if isinstance(value, type | FunctionType) and "._" in value.__module__:
            members = vars(value).values() if isinstance(value, type) else ()
            for function in (getattr(member, "__func__", member) for member in members):
                if isinstance(function, FunctionType) and function.__module__ == value.__module__:
                    function.__module__ = package
            value.__module__ = package
