"""Formulas with an index, such as ⊕ᵢ hᵢ rᵢ, and with a positive symbol as an exponent."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from tropical._symbolic.formula import (
    ONE,
    Atom,
    Formula,
    Member,
    Named,
    Over,
    Power,
    Product,
    Symbol,
    is_empty_sum,
    named,
    nodes,
    rebuilt,
    sum_of,
)
from tropical._symbolic.weights import weight_value

if TYPE_CHECKING:
    import sympy


def member(family: str, index: str) -> Atom:
    """r_i for the family r, and r_1i for r_1."""
    subscripted = family.rpartition("_")[2].isdigit()
    return Atom(family + index if subscripted else f"{family}_{index}", Member(family, index))


def atom_in_scope(name: str, indices: Collection[str]) -> Atom:
    """A name is a member of a family only where the last letter of its subscript is bound."""
    stem, _, subscript = name.rpartition("_")
    if stem and subscript[-1:] in indices and (len(subscript) == 1 or subscript[:-1].isdigit()):
        return Atom(name, Member(name[:-1].removesuffix("_"), subscript[-1]))
    return Atom(name)


def parameter_name(atom: Atom) -> str:
    """The name under which a user gives its value."""
    return atom.meaning.family if isinstance(atom.meaning, Member) else atom.name


def over(indices: Iterable[str], body: Formula) -> Formula:
    """⊕ over those of the indices that the body has."""
    free = free_indices(body)
    used = tuple(index for index in indices if index in free)
    return Over(used, body) if used else body


def power(base: Formula, weight: "Fraction | sympy.Expr", known: Iterable[Atom]) -> Formula:
    """The base to a power of known sign, whose symbols are among the ``known`` atoms."""
    if isinstance(weight, Fraction):
        return base**weight
    if isinstance(base, Product) and len(base.factors) == 1:
        ((inner, exponent),) = base.factors
        return power(inner, weight * exponent, known)
    if isinstance(base, Power):
        return power(base.base, weight * base.weight, [*known, *base.weights])
    size, rest = weight.as_coeff_Mul()
    if rest.is_negative:
        size, rest = -size, -rest
    names = {symbol.name for symbol in rest.free_symbols}
    if names and base is not ONE and not is_empty_sum(base):
        base = Power(base, rest, tuple(dict.fromkeys(x for x in known if x.name in names)))
    return base ** Fraction(size.p, size.q)


def own_atoms(node: Formula) -> tuple[Atom, ...]:
    """A symbol's unknown, or the weights of a power."""
    if isinstance(node, Symbol):
        return (node.atom,)
    return node.weights if isinstance(node, Power) else ()


def atoms_and_weights(*roots: Formula) -> list[Atom]:
    """Everything that needs a value, in order of appearance."""
    return list(dict.fromkeys(atom for node in nodes(*roots) for atom in own_atoms(node)))


def weights_in(*roots: Formula) -> list[Atom]:
    """The symbols in exponents."""
    powers = (node for node in nodes(*roots) if isinstance(node, Power))
    return list(dict.fromkeys(atom for node in powers for atom in node.weights))


def free_indices(*roots: Formula) -> tuple[str, ...]:
    """The indices that no ⊕ᵢ binds."""
    free: dict[int, set[str]] = {}
    for node in nodes(*roots):
        own = {x.meaning.letter for x in own_atoms(node) if isinstance(x.meaning, Member)}
        own = own.union(*(free[id(part)] for part in node.parts()))
        free[id(node)] = own - set(node.indices) if isinstance(node, Over) else own
    return tuple(sorted(set().union(*(free[id(root)] for root in roots))))


def indices_in(*roots: Formula) -> set[str]:
    """The indices, bound or free."""
    members = (atom.meaning for atom in atoms_and_weights(*roots))
    return {x.letter for x in members if isinstance(x, Member)}


def families_at(index: str, *roots: Formula) -> list[str]:
    """The families that carry this index where it is free."""

    def binds(node: Formula) -> bool:
        return isinstance(node, Over) and index in node.indices

    members = (atom.meaning for node in nodes(*roots, skip=binds) for atom in own_atoms(node))
    return list(
        dict.fromkeys(x.family for x in members if isinstance(x, Member) and x.letter == index)
    )


def is_generalised(*roots: Formula) -> bool:
    """Whether there are members of families, or weights."""
    return any(
        isinstance(node, Power)
        or (isinstance(node, Symbol) and isinstance(node.atom.meaning, Member))
        for node in nodes(*roots)
    )


def reindexed_atom(atom: Atom, old: str, new: str) -> Atom:
    """r_j for r_i."""
    if isinstance(atom.meaning, Member) and atom.meaning.letter == old:
        return member(atom.meaning.family, new)
    return atom


class Weight(NamedTuple):
    """A positive exponent, with the unknowns in it."""

    value: "sympy.Expr"
    known: tuple[Atom, ...]

    def reindexed(self, old: str, new: str) -> "Weight":
        known = tuple(reindexed_atom(atom, old, new) for atom in self.known)
        names = {atom.name: other.name for atom, other in zip(self.known, known, strict=True)}
        symbols = {x: type(x)(names[x.name], positive=True) for x in self.value.free_symbols}
        return Weight(self.value.xreplace(symbols), known)


def reindexed(formula: Formula, old: str, new: str) -> Formula:
    """The formula with another letter for a free index."""
    if old == new or old not in free_indices(formula):
        return formula
    if isinstance(formula, Symbol):
        return Symbol(reindexed_atom(formula.atom, old, new))
    if isinstance(formula, Power):
        weight = Weight(formula.weight, formula.weights).reindexed(old, new)
        return power(reindexed(formula.base, old, new), *weight)
    if isinstance(formula, Named):
        name = reindexed_atom(atom_in_scope(formula.definition.name, old), old, new).name
        return named(name, reindexed(formula.definition.body, old, new))
    return rebuilt(formula, lambda part: reindexed(part, old, new))


def unrolled(formula: Formula, weights: Sequence[Fraction], at: Mapping[str, int]) -> Formula:
    """One instance of the formula, without indices and weights.

    Every family has as many members as there are ``weights``, and they take those values in turn.
    """

    def place(atom: Atom) -> int:
        return at[atom.meaning.letter] if isinstance(atom.meaning, Member) else 0

    def value(atom: Atom) -> Fraction:
        # Each name starts elsewhere in the list, so that two weights differ.
        return weights[(place(atom) + sum(map(ord, parameter_name(atom)))) % len(weights)]

    match formula:
        case Symbol(atom) if isinstance(atom.meaning, Member):
            return Symbol(Atom(f"{atom.meaning.family}[{place(atom)}]"))
        case Over(indices, body):
            choices = product(range(len(weights)), repeat=len(indices))
            each = ({**at, **dict(zip(indices, choice, strict=True))} for choice in choices)
            return sum_of(unrolled(body, weights, own) for own in each)
        case Power(base, weight, known):
            values = {atom.name: value(atom) for atom in known}
            return unrolled(base, weights, at) ** weight_value(weight, values, Fraction)
    return rebuilt(formula, lambda part: unrolled(part, weights, at))
