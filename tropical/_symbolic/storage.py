"""A formula in plain values, as pickles hold it. Any depth is stored without recursion."""

from collections.abc import Hashable

from tropical._algebra.element import Element
from tropical._numbers.real import RealSemifield
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Definition,
    Formula,
    Member,
    Named,
    Over,
    Power,
    Product,
    Span,
    Sum,
    Symbol,
    nodes,
)
from tropical._symbolic.numerals import number

StoredNode = tuple[str, object, list[int]]


def _plain(atom: Atom) -> tuple[str, Hashable]:
    return atom.name, tuple(atom.meaning) if isinstance(atom.meaning, Member) else atom.meaning


def _atom(name: str, meaning: Hashable) -> Atom:
    return Atom(name, Member(*meaning) if type(meaning) is tuple else meaning)


def stored_nodes(root: Formula) -> list[StoredNode]:
    """The formula in plain values: for each part its kind, its own data, and its parts' places."""
    stored: list[StoredNode] = []
    places: dict[int, int] = {}
    for node in nodes(root):
        parts = [places[id(part)] for part in node.parts()]
        places[id(node)] = len(stored)
        match node:
            case Symbol(atom):
                stored.append(("symbol", _plain(atom), parts))
            case Over(indices, _):
                stored.append(("over", indices, parts))
            case Power(_, weight, known):
                stored.append(("power", (weight, list(map(_plain, known))), parts))
            case Constant(term):
                stored.append(("number", (term.semifield, term.value), parts))
            case Sum():
                stored.append(("sum", None, parts))
            case Product(factors):
                stored.append(("product", [exponent for _, exponent in factors], parts))
            case Named(definition):
                stored.append(("name", definition.name, parts))
            case Span(_, _, alpha):
                stored.append(("span", alpha, parts))
    return stored


def from_stored_nodes(stored: list[StoredNode]) -> Formula:
    made: list[Formula] = []
    for kind, own, places in stored:
        parts = [made[place] for place in places]
        match kind, own:
            case "symbol", (str(name), meaning):
                made.append(Symbol(_atom(name, meaning)))
            case "over", tuple(indices):
                made.append(Over(indices, parts[0]))
            case "power", (weight, list(known)):
                made.append(Power(parts[0], weight, tuple(_atom(*atom) for atom in known)))
            case "number", (RealSemifield() as field, value):
                made.append(number(field._exact, value))
            case "constant", Element() as term:  # Format 2.
                made.append(Constant(term))
            case "sum", _:
                made.append(Sum(tuple(parts)))
            case "product", list(exponents):
                made.append(Product(tuple(zip(parts, exponents, strict=True))))
            case "name", str(name):
                made.append(Named(Definition(name, parts[0])))
            case _:
                made.append(Span(parts[0], parts[1], own))
    return made[-1]
