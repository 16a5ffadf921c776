"""The public names with their signatures and docstrings, read from the packages."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import problems
import tropical

_OPERATORS = {"add", "mul", "truediv", "matmul", "pow", "le", "and", "or", "call", "getitem"}


class Entry(NamedTuple):
    """A name, or with a dot in it a member. The signature is empty for what is not called."""

    name: str
    signature: str
    doc: str


def _signature(function) -> str:
    signature = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return str(inspect.Signature(parameters))


def _members(cls: type) -> Iterator[Entry]:
    stored = [f.name for f in fields(cls)] if is_dataclass(cls) else getattr(cls, "_fields", ())
    files = Path(tropical.__file__).parents[1].glob("[tp]*/_*/**/*.py") if stored else ()
    texts = (file.read_text(encoding="utf-8") for file in files)
    pattern = rf"^class {cls.__name__}\b.*?(?=^\S|\Z)"
    source = "".join(found for text in texts for found in re.findall(pattern, text, re.M | re.S))
    for name in stored:
        doc = re.search(rf'^    {name}: .*\n    """(.*)"""', source, re.MULTILINE)
        yield from [Entry(name, "", doc[1] if doc else "")] * (not name.startswith("_"))
    for name, member in vars(cls).items():
        inherited = any(name in vars(base) for base in cls.__mro__[1:] if base is problems.Solution)
        if name.startswith("_") or name in stored or inherited:
            continue
        if isinstance(member, property | cached_property):
            yield Entry(name, "", inspect.cleandoc(member.__doc__ or ""))
        elif callable(function := getattr(cls, name)):
            yield Entry(name, _signature(function), inspect.getdoc(function) or "")
        else:
            yield Entry(name, "", "")
    if operators := [f"__{name}__" for name in sorted(_OPERATORS) if f"__{name}__" in vars(cls)]:
        yield Entry(", ".join(operators), "", "The operators.")


def entries(package) -> Iterator[tuple[Entry, list[Entry]]]:
    """Each public name with its members."""
    for name in sorted(package.__all__, key=str.lower):
        value = getattr(package, name)
        if inspect.isfunction(value):
            yield Entry(name, _signature(value), inspect.getdoc(value)), []
        elif inspect.isclass(value):
            built = name in ("Element", "Matrix", "Polynomial")
            yield (
                Entry(name, _signature(value.__init__) if built else "", inspect.getdoc(value)),
                list(_members(value)),
            )
        else:
            yield Entry(name, "", inspect.getdoc(type(value))), list(_members(type(value)))


def signatures() -> str:
    """A line for each public name and member."""
    lines = []
    for package in (tropical, problems):
        for entry, members in entries(package):
            lines.append(f"{package.__name__}.{entry.name}{entry.signature}")
            lines += [f"{package.__name__}.{entry.name}.{m.name}{m.signature}" for m in members]
    return "\n".join(lines) + "\n"


def _prose(doc: str) -> str:
    """A docstring's words as Markdown."""
    words = doc.partition(">>>")[0].strip().replace("``", "`")
    return re.sub(r"(`[^`]*`)|\*", lambda found: found[1] or r"\*", words)


def markdown() -> str:
    """The body of the API reference."""
    parts = []
    for package in (tropical, problems):
        parts.append(f"## {package.__name__}")
        for entry, members in entries(package):
            parts += [
                f"### {entry.name}",
                *[f"`{entry.name}{entry.signature}`"] * bool(entry.signature),
            ]
            parts.append(_prose(entry.doc))
            if ">>>" in entry.doc:
                parts.append(f"```pycon\n{entry.doc[entry.doc.index('>>>') :]}\n```")
            items = [
                f"- `{m.name}{m.signature}`: {' '.join(_prose(m.doc).split())}".removesuffix(": ")
                for m in members
            ]
            parts += ["\n".join(items)] * bool(items)
    return "\n\n".join(parts)
