"""The public names with their signatures. Run this file to add new ones to public_api.txt."""

import importlib
import inspect
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path

import problems
from tropical import Semifield, Semiring

PACKAGES = ["tropical", "problems", "tropical.solving", "tropical.report"]
OPERATORS = sorted(
    f"__{name}__" for name in "add mul truediv matmul pow le and or call getitem".split()
)
BUILT_BY_USERS = "Element Matrix Polynomial Theorem When Workspace Box Row RowTable Math".split()
BUILT_BY_USERS += ["SparseMatrix", "EventSystem", "CommonUnit"]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def own_attributes(cls):
    """Those of the class, and those that it has from private bases."""
    private = [base for base in cls.__mro__[1:] if "._" in base.__module__]
    bases = private if cls.__module__ in PACKAGES else []
    return {name: x for base in [*reversed(bases), cls] for name, x in vars(base).items()}


def members(cls):
    """Each member's name, with the function or property if it is one."""
    stored = [f.name for f in fields(cls)] if is_dataclass(cls) else getattr(cls, "_fields", ())
    yield from ((name, None) for name in stored if not name.startswith("_"))
    own = vars(Semiring) | vars(cls) if cls is Semifield else own_attributes(cls)
    for name, member in own.items():
        inherited = problems.Solution in cls.__mro__[1:] and name in vars(problems.Solution)
        if name.startswith("_") or name in stored or inherited:
            continue
        if isinstance(member, property | cached_property):
            yield name, member
        else:
            yield name, getattr(cls, name) if inspect.isroutine(getattr(cls, name)) else None


def exported():
    """Each name once, under the first package that has it."""
    seen = set()
    for package in map(importlib.import_module, PACKAGES):
        for name in sorted(set(package.__all__) - seen, key=lambda name: (name.lower(), name)):
            yield f"{package.__name__}.{name}", getattr(package, name)
        seen.update(package.__all__)


def class_of(value):
    """The class whose members a name offers. A type alias or a constant has none."""
    cls = value if inspect.isclass(value) else type(value)
    return cls if cls.__module__.partition(".")[0] in PACKAGES else None


def signatures():
    lines = []
    for path, value in exported():
        called = inspect.isfunction(value) or path.rpartition(".")[2] in BUILT_BY_USERS
        lines.append(path + (signature(value) if called else ""))
        if cls := class_of(value):
            for name, member in members(cls):
                lines.append(f"{path}.{name}{signature(member) if callable(member) else ''}")
            if operators := [name for name in OPERATORS if name in own_attributes(cls)]:
                lines.append(f"{path}.{', '.join(operators)}")
    return lines


def documented():
    """Everything that should have a docstring."""
    for path, value in exported():
        if inspect.isfunction(value) or class_of(value):
            yield path, value
        if cls := class_of(value):
            yield from ((f"{path}.{name}", member) for name, member in members(cls) if member)


if __name__ == "__main__":
    # Pinned lines keep their order, and a new one goes after the line that precedes it now.
    path, current = Path(__file__).with_name("public_api.txt"), signatures()
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line in current]
    for before, line in zip([None, *current], current, strict=False):
        if line not in lines:
            lines.insert(0 if before is None else lines.index(before) + 1, line)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
