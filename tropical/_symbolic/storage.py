"""A formula in plain values, as pickles hold it. Any depth is stored without recursion."""

from tropical._algebra.element import Element
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Definition,
    Formula,
    Named,
    Product,
    Span,
    Sum,
    Symbol,
    nodes,
)

Step = tuple[str, object, list[int]]


def steps_of(root: Formula) -> list[Step]:
    """The formula in plain values: for each part its kind, its own data, and its parts' places."""
    steps: list[Step] = []
    places: dict[int, int] = {}
    for node in nodes(root):
        parts = [places[id(part)] for part in node.parts()]
        places[id(node)] = len(steps)
        match node:
            case Symbol(atom):
                steps.append(("symbol", tuple(atom), parts))
            case Constant(term):
                steps.append(("constant", term, parts))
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
                made.append(Symbol(Atom(name, meaning)))
            case "constant", Element() as term:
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
