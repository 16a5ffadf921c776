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

Step = tuple[str, object, list[int]]


def _plain(atom: Atom) -> tuple[str, Hashable]:
    return atom.name, tuple(atom.meaning) if isinstance(atom.meaning, Member) else atom.meaning


def _atom(name: str, meaning: Hashable) -> Atom:
    return Atom(name, Member(*meaning) if type(meaning) is tuple else meaning)


def steps_of(root: Formula) -> list[Step]:
    """The formula in plain values: for each part its kind, its own data, and its parts' places."""
    steps: list[Step] = []
    places: dict[int, int] = {}
    for node in nodes(root):
        parts = [places[id(part)] for part in node.parts()]
        places[id(node)] = len(steps)
        match node:
            case Symbol(atom):
                steps.append(("symbol", _plain(atom), parts))
            case Over(indices, _):
                steps.append(("over", indices, parts))
            case Power(_, weight, known):
                steps.append(("power", (weight, list(map(_plain, known))), parts))
            case Constant(term):
                steps.append(("number", (term.semifield, term.value), parts))
            case Sum():
                steps.append(("sum", None, parts))
            case Product(factors):
                steps.append(("product", [exponent for _, exponent in factors], parts))
            case Named(definition):
                steps.append(("name", definition.name, parts))
            case Span(_, _, alpha):
                steps.append(("span", alpha, parts))
    return steps


def from_steps(steps: list[Step]) -> Formula:
    made: list[Formula] = []
    for kind, own, places in steps:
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
