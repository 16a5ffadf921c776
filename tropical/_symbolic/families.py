"""Formulas with an index, such as ⊕ᵢ hᵢ rᵢ, and with a positive symbol as an exponent."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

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


Axis: TypeAlias = tuple[str, int]
"""A family, and the place of one of its indices."""


def member(family: str, index: str) -> Atom:
    """r_i for the family r, and r_1i for r_1."""
    subscripted = family.rpartition("_")[2].isdigit()
    return Atom(family + index if subscripted else f"{family}_{index}", Member(family, index))


def _subscript_letters(name: str) -> str:
    """The i of r_i and r_1i, and the ij of c_ij."""
    found = re.fullmatch(r".+_[0-9]*([a-z]{1,2})", name)
    return found[1] if found else ""


def carries(name: str, index: str) -> bool:
    """Whether the name looks like a member with this index. Its other letter must be a usual one."""
    letters = _subscript_letters(name)
    return index in letters and (len(letters) == 1 or set(letters) <= {index, *"ijkl"})


def atom_in_scope(name: str, indices: Collection[str]) -> Atom:
    """A name is a member of a family only where the letters of its subscript are bound."""
    letters = _subscript_letters(name)
    if letters and all(letter in indices for letter in letters):
        return Atom(name, Member(name.removesuffix(letters).removesuffix("_"), letters))
    return Atom(name)


def parameter_name(atom: Atom) -> str:
    """The name under which a user gives its value."""
    return atom.meaning.family if isinstance(atom.meaning, Member) else atom.name


def indices_of(atom: Atom) -> str:
    """The letters of a member. Any other unknown has none."""
    return atom.meaning.letters if isinstance(atom.meaning, Member) else ""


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
        own = {index for atom in own_atoms(node) for index in indices_of(atom)}
        own = own.union(*(free[id(part)] for part in node.parts()))
        free[id(node)] = own - set(node.indices) if isinstance(node, Over) else own
    return tuple(sorted(set().union(*(free[id(root)] for root in roots))))


def indices_in(*roots: Formula) -> set[str]:
    """The indices, bound or free."""
    return {index for atom in atoms_and_weights(*roots) for index in indices_of(atom)}


def axes_at(index: str, *roots: Formula) -> list[Axis]:
    """The families that carry this index where it is free, each with its place in them."""

    def binds(node: Formula) -> bool:
        return isinstance(node, Over) and index in node.indices

    members = (atom for node in nodes(*roots, skip=binds) for atom in own_atoms(node))
    places = (
        (atom, k) for atom in members for k, own in enumerate(indices_of(atom)) if own == index
    )
    return list(dict.fromkeys((parameter_name(atom), k) for atom, k in places))


def is_generalised(*roots: Formula) -> bool:
    """Whether there are members of families, or weights."""
    return any(
        isinstance(node, Power)
        or (isinstance(node, Symbol) and isinstance(node.atom.meaning, Member))
        for node in nodes(*roots)
    )


def reindexed_atom(atom: Atom, old: str, new: str) -> Atom:
    """r_j for r_i."""
    if old in indices_of(atom):
        return member(parameter_name(atom), indices_of(atom).replace(old, new))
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


def sample_weight(weights: Sequence[Fraction], name: str, places: Sequence[int]) -> Fraction:
    """A weight's value in ``unrolled``. Each name starts elsewhere in the list, so that two differ."""
    return weights[(sum(places) + sum(map(ord, name))) % len(weights)]


def unrolled(formula: Formula, weights: Sequence[Fraction], at: Mapping[str, int]) -> Formula:
    """One instance of the formula, without indices and weights.

    Every family has as many members as there are ``weights``, and they take those values in turn.
    """

    def places(atom: Atom) -> list[int]:
        return [at[index] for index in indices_of(atom)]

    match formula:
        case Symbol(atom) if isinstance(atom.meaning, Member):
            return Symbol(Atom(atom.meaning.family + str(places(atom))))
        case Over(indices, body):
            choices = product(range(len(weights)), repeat=len(indices))
            each = ({**at, **dict(zip(indices, choice, strict=True))} for choice in choices)
            return sum_of(unrolled(body, weights, own) for own in each)
        case Power(base, weight, known):
            values = {x.name: sample_weight(weights, parameter_name(x), places(x)) for x in known}
            return unrolled(base, weights, at) ** weight_value(weight, values, Fraction)
    return rebuilt(formula, lambda part: unrolled(part, weights, at))
