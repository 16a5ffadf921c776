"""The one supply of new names, for definitions, indices and identifiers, so that none captures another."""

import keyword
import re
from collections.abc import Collection, Iterable
from itertools import chain, count
from typing import Literal

from tropical._display.alphabets import greek_name
from tropical._display.values import show_name
from tropical._errors import TropicalError
from tropical._symbolic.families import (
    atom_in_scope,
    atoms_and_weights,
    indices_in,
    parameter_name,
    reindexed,
)
from tropical._symbolic.formula import Formula, Over, nodes, rebuilt

_INDICES = "ijklnpqrstuvwabcdefghxyzmo"

# Each language's own words, and those that emitted code uses.
_RESERVED = {
    "python": {*keyword.kwlist, "max", "min", "len", "range", "ValueError", "__debug__"},
    "c": set(
        "alignas alignof asm auto bool break case char const constexpr continue default do "  # noqa: SIM905
        "double else enum errno exp extern fabs false float fmax fmin for goto i386 if inline int "
        "linux log long math_errhandling nullptr point pow register restrict return short signed "
        "sizeof static static_assert struct sun switch thread_local true typedef typeof "
        "typeof_unqual union unix unsigned void volatile while".split()
    ),
}
# The macros of <math.h> differ between systems, but all look like this.
_LIKE_A_MACRO = re.compile(r"_|[A-Z]{2}|M_")


class Names:
    """Hands out names that differ from those taken, in print too: mu looks like μ, and a1 like a_1."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken: dict[str, str] = {}
        self._spare_indices: list[str] = []
        self.avoid(taken)

    @staticmethod
    def beside(*roots: Formula) -> "Names":
        """A supply that avoids the symbols, families and indices of these formulas."""
        return Names().avoiding(*roots)

    def avoid(self, taken: Iterable[str]) -> None:
        self._taken |= {show_name(name).latex: name for name in taken}

    def avoiding(self, *roots: Formula) -> "Names":
        """This supply, which from now on is ``beside`` these formulas too."""
        atoms = atoms_and_weights(*roots)
        self.avoid([*(x.name for x in atoms), *map(parameter_name, atoms), *indices_in(*roots)])
        return self

    def _is_free(self, name: str) -> bool:
        return show_name(name).latex not in self._taken

    def _take(self, name: str) -> str:
        self._taken[show_name(name).latex] = name
        return name

    def like(self, name: str) -> str:
        """The name, with a subscript if it is taken."""
        subscripted = (f"{name}_{k}" for k in count())
        return self._take(next(filter(self._is_free, chain([name], subscripted))))

    def renaming(self, wanted: Iterable[str]) -> dict[str, str]:
        """A name for each wanted one. Those that are free stay as they are."""
        free_first = sorted(dict.fromkeys(wanted), key=self._is_free, reverse=True)
        return {name: self.like(name) for name in free_first}

    def letters(self, wanted: int, letters: str) -> list[str] | None:
        """So many single letters, if they are free."""
        free = list(filter(self._is_free, letters))[:wanted]
        return list(map(self._take, free)) if len(free) == wanted else None

    def letter(self, letters: str) -> str:
        """One of the letters, or else the first with a subscript."""
        return self.like(next(filter(self._is_free, letters), letters[0]))

    def takes_subscripts(self, stem: str) -> bool:
        """Whether no name is this one with a subscript."""
        opening = show_name(stem).latex + "_"
        return "_" not in stem and not any(look.startswith(opening) for look in self._taken)

    def stem(self, letters: str) -> str:
        """A letter to which any subscript may be added."""
        longer = (letters[0] * length for length in count(2))
        free = filter(self._is_free, chain(letters, longer))
        return self._take(next(filter(self.takes_subscripts, free)))

    def several(self, wanted: int, letters: str, stems: str) -> list[str]:
        """Single letters, or else one letter with subscripts."""
        if (plain := self.letters(wanted, letters)) is not None:
            return plain
        stem = self.stem(stems)
        if wanted == 1:
            return [stem]
        return [self._take(f"{stem}_{k}") for k in range(1, wanted + 1)]

    def minimum(self) -> str:
        """μ, if that is free."""
        free = next(filter(self._is_free, ("μ", "θ", "μ_min")), None)
        return self.stem("νλ") if free is None else self._take(free)

    def index(self, in_scope: Collection[str] = ()) -> str:
        """A letter for one more index. It serves again wherever it is not in scope."""
        for letter in self._spare_indices:
            if letter not in in_scope:
                return letter
        for letter in filter(self._is_free, _INDICES):
            if not any(atom_in_scope(name, letter).meaning for name in self._taken.values()):
                self._spare_indices.append(self._take(letter))
                return letter
        raise TropicalError("The problem leaves no letter free for an index. Use longer names.")

    def rebound(self, formula: Formula, avoided: Collection[str]) -> Formula:
        """The formula, in which no ⊕ binds an avoided letter, or one that an outer ⊕ has bound."""
        if not any(isinstance(node, Over) for node in nodes(formula)):
            return formula
        if not isinstance(formula, Over):
            return rebuilt(formula, lambda part: self.rebound(part, avoided))
        body, indices = formula.body, list[str]()
        for index in formula.indices:
            indices.append(self.index([*avoided, *indices]) if index in avoided else index)
            body = reindexed(body, index, indices[-1])
        return Over(tuple(indices), self.rebound(body, [*avoided, *indices]))


class Identifiers:
    """Hands out names that a language accepts. ``parameters`` has those of a function's parameters."""

    def __init__(self, language: Literal["python", "c"], parameters: Collection[str]) -> None:
        self._language, self._taken = language, set(_RESERVED[language])
        # Python passes parameters by keyword, so they keep their names if they can.
        kept = [x for x in parameters if x.isidentifier() and x not in self._taken]
        if language == "c":
            kept = [x for x in kept if self._spelt(x) == x]
        self._taken.update(kept)
        self.parameters = {
            x: x if x in kept else self._first(x, ("_" * k for k in count())) for x in parameters
        }

    def _spelt(self, name: str) -> str:
        letters = "".join(greek_name(letter) or letter for letter in name)
        spelt = re.sub(r"[^A-Za-z0-9_]", "x", letters)
        return f"p{spelt}" if self._language == "c" and _LIKE_A_MACRO.match(spelt) else spelt

    def _first(self, name: str, endings: Iterable[str]) -> str:
        spelt = self._spelt(name)
        identifier = next(spelt + ending for ending in endings if spelt + ending not in self._taken)
        self._taken.add(identifier)
        return identifier

    def like(self, name: str) -> str:
        """The name in ASCII, with a number after it if it is taken."""
        return self._first(name, chain([""], (f"_{k}" for k in count(2))))
