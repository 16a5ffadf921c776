"""Public names show their public paths, in ``help()``, in tracebacks and in pickles."""

import sys
from collections.abc import Callable, Iterable
from types import FunctionType, ModuleType
from typing import TypeAlias

Recipe: TypeAlias = (
    tuple[Callable[..., object], tuple[object, ...]]
    | tuple[Callable[..., object], tuple[object, ...], object]
)
"""What ``__reduce__`` returns: a public callable, its arguments, and perhaps a state."""


def _is_inside(module: str, package: str) -> bool:
    """A name that another public module has already exported keeps that home."""
    if package.startswith("tropical"):
        return module.startswith("tropical._")
    return module.startswith(f"{package}.")


def publish(package: str, names: Iterable[str]) -> None:
    """Make a package the home of the classes and functions that it exports from private modules."""
    for name in names:
        value = getattr(sys.modules[package], name)
        if isinstance(value, type | FunctionType) and _is_inside(value.__module__, package):
            members = vars(value).values() if isinstance(value, type) else ()
            for function in (getattr(member, "__func__", member) for member in members):
                if isinstance(function, FunctionType) and function.__module__ == value.__module__:
                    function.__module__ = package
            value.__module__ = package


def keep_alive(module: str, **names: object) -> None:
    """Let old pickles import a module that is gone, and find these names in it."""
    vars(sys.modules.setdefault(module, ModuleType(module))).update(names)
    package = module.rpartition(".")[0]
    if package not in sys.modules:
        keep_alive(package)
