"""Formulas in matrices as text and as LaTeX, where vectors and matrices are bold."""

import re
from fractions import Fraction

from tropical._display.values import Math, concatenated, joined, show_name
from tropical._symbolic.numerals import plain_numeral
from tropical._symbolic.printed import Binding, Printed, braced, printed_number, superscript
from tropical._symbolic.printing import OPLUS, Printer
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count, Shape
from tropical._symbolic.vectors.tree import (
    Applied,
    Blocks,
    Chain,
    Defined,
    Entry,
    Exponentiated,
    Letter,
    Node,
    Numeral,
    Series,
    Total,
    Units,
)

VECTOR_OF_UNITS = Math("𝟏", r"\boldsymbol{1}")

_MARKS = {
    "conjugate": Math("⁻", "^{-}"),
    "transpose": Math("ᵀ", r"^{\mathsf{T}}"),
    "star": Math("*", r"^{\ast}"),
}
_FUNCTIONS = {"tr": r"\operatorname{tr}", "Tr": r"\operatorname{Tr}", "λ": r"\lambda"}


def _name(name: str, shape: Shape) -> Math:
    shown = show_name(name)
    if shape == SCALAR:
        return shown
    stem, mark, subscript = shown.latex.partition("_{")
    return Math(name, rf"\boldsymbol{{{stem}}}{mark}{subscript}")


def _subscripted(base: Math, subscript: str) -> Printed:
    below = Math(f"_{braced(subscript)}", f"_{{{subscript}}}")
    return Printed(concatenated(base, below), Binding.ATOM)


def _factors(parts: list[Math]) -> Math:
    """Side by side, with a space where they would otherwise read as one name or number."""
    result = parts[0]
    for part in parts[1:]:
        ends_name = re.search(r"(_\w+|[0-9])$", result.text) and part.text[0] != "("
        if re.match(r"\(?[-0-9.]", part.text):
            separator = Math(" ⊗ ", r" \otimes ")
        else:
            separator = Math(" " if ends_name else "", " ")
        result = concatenated(result, separator, part)
    return result


def _power(base: Node, exponent: Fraction) -> Math:
    if exponent == 1:
        return printed(base).inside(Binding.PRODUCT)
    return concatenated(printed(base).inside(Binding.ATOM), superscript(exponent))


def _chain(node: Chain) -> Printed:
    crowded = len(node.parts()) > 1
    parts = [
        printed(base).inside(Binding.ATOM)
        if crowded and isinstance(base, Chain) and exponent == 1
        else _power(base, exponent)
        for base, exponent in sorted(node.scalars, key=lambda pair: bool(pair[0].parts()))
    ]
    parts += [printed(factor).inside(Binding.PRODUCT) for factor in node.factors]
    if not node.factors and node.shape != SCALAR:
        parts.append(_name("I", node.shape))
    return Printed(
        _factors(parts or [Printer.one]), Binding.PRODUCT if node.parts() else Binding.ATOM
    )


def _exponent(top: Count, bottom: Count) -> str:
    def grouped(count: Count) -> str:
        return str(count) if re.fullmatch(r"\d+|[a-z]", str(count)) else f"({count})"

    return str(top) if bottom == SINGLE else f"{grouped(top)}/{grouped(bottom)}"


def _series(node: Series) -> Printed:
    sign = Math("⋀", r"\bigwedge") if node.least else Math("⨁", r"\bigoplus")
    limits = concatenated(f"_{{{node.index}={node.first}}}^{{{node.last}}}")
    if node.present is not None:
        different = Math(" ≠ ", r" \ne ")
        limits = concatenated(
            f"_{{{node.index}: ", shown(node.present), different, Printer.zero, "}"
        )
    body = printed(node.body)
    inside = body.math if isinstance(node.body, Series) else body.inside(Binding.PRODUCT)
    return Printed(concatenated(sign, limits, " ", inside), Binding.SUM)


def _blocks(node: Blocks) -> Printed:
    rows = [joined(Math(", ", " & "), [shown(block) for block in row]) for row in node.rows]
    inside = joined(Math("; ", r" \\ "), rows)
    latex = inside.latex.replace(r"\allowbreak", "")
    return Printed(
        Math(f"[{inside.text}]", rf"\begin{{pmatrix}}{latex}\end{{pmatrix}}"), Binding.ATOM
    )


def printed(node: Node) -> Printed:
    """The formula, with definitions by their names."""
    match node:
        case Defined(shape, _, name, index, at) if index:
            return _subscripted(_name(name, shape), str(at))
        case Letter(shape, name) | Defined(shape, _, name):
            return Printed(_name(name, shape), Binding.ATOM)
        case Numeral(_, value):
            return printed_number(plain_numeral(value))
        case Units(shape):
            mark = _MARKS["transpose"] if shape.rows == SINGLE else ""
            return Printed(concatenated(VECTOR_OF_UNITS, mark), Binding.PRODUCT)
        case Total(_, ()):
            return Printed(Printer.zero, Binding.ATOM)
        case Total(_, terms):
            # A sum over an index reaches to the next ⊕ only, so those come last.
            ordered = sorted(terms, key=lambda term: isinstance(term, Series))
            return Printed(joined(OPLUS, [shown(term) for term in ordered]), Binding.SUM)
        case Chain():
            return _chain(node)
        case Applied(_, body, operation) if operation in _MARKS:
            marked = concatenated(printed(body).inside(Binding.ATOM), _MARKS[operation])
            return Printed(marked, Binding.PRODUCT)
        case Applied(_, body, operation):
            function = Math(operation, _FUNCTIONS[operation])
            return Printed(concatenated(function, "(", shown(body), ")"), Binding.ATOM)
        case Exponentiated(_, body, top, bottom):
            power = f"^{{{_exponent(top, bottom)}}}"
            return Printed(concatenated(printed(body).inside(Binding.ATOM), power), Binding.PRODUCT)
        case Series():
            return _series(node)
        case Entry(_, body, indices):
            inside = printed(body).inside(Binding.ATOM)
            if not isinstance(body, Letter) or "_" in inside.latex:
                inside = concatenated("(", shown(body), ")")
            return _subscripted(inside, "".join(indices))
    assert isinstance(node, Blocks)
    return _blocks(node)


def shown(node: Node) -> Math:
    return printed(node).math
