"""A derived theorem as the source of a short solver that needs no library."""

import keyword
import math
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import TYPE_CHECKING

from tropical._display.report import Report
from tropical._display.values import greek_name
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._symbolic.families import (
    atom_in_scope,
    atoms_and_weights,
    free_indices,
    parameter_name,
    weights_in,
)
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
    definitions,
    nodes,
)
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import conjuncts
from tropical._theorems.derivation_report import problem_lines
from tropical._theorems.outcome import Outcome

if TYPE_CHECKING:
    import sympy

_C_WORDS = (
    "asm auto bool break case char const continue default do double else enum errno extern false float "
    "fmax fmin for goto if inline int linux long point pow register restrict return short signed "
    "sizeof static struct switch true typedef typeof union unix unsigned void volatile while"
)


def _grouped(text: str) -> str:
    """In brackets, unless it is one name, number or call."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", outside)) != outside:
        outside = shorter
    return text if re.fullmatch(r"[\w.]*", outside) else f"({text})"


class _Writer(ABC):
    """Collects the statements of the function."""

    def __init__(self, outcome: Outcome, field: RealSemifield) -> None:
        self._problem, self._field = outcome.problem, field
        self._additive = field._signature.additive
        self._greater = "max" if field._signature.maximum else "min"
        self._identifiers: dict[str, str] = {}
        self.statements: list[str] = []
        self.parameters = list(map(self.identifier, self._problem.names))
        self.families = self._family_classes()

    def _family_classes(self) -> dict[str, str]:
        """For each family, the first one that must have as many members."""
        problem = self._problem
        first = {
            x.meaning.family: x.meaning.family
            for x in problem.parameters
            if isinstance(x.meaning, Member)
        }
        scopes = [[node.body] for node in nodes(*problem.roots) if isinstance(node, Over)]
        for roots in scopes + [constraint.sides() for constraint in problem.constraints]:
            for index in free_indices(*roots):
                linked = {first[name] for name in _families(index, *roots)}
                leader = min(linked, key=problem.names.index)
                first = {name: leader if own in linked else own for name, own in first.items()}
        return first

    def identifier(self, name: str) -> str:
        if name not in self._identifiers:
            spelt = self._spelling(name)
            while self._is_reserved(spelt) or spelt in self._identifiers.values():
                spelt += "_"
            self._identifiers[name] = spelt
        return self._identifiers[name]

    def _spelling(self, name: str) -> str:
        letters = (greek_name(letter) or letter for letter in name)
        return re.sub(r"^(?=_|[A-Z]{3})", "p", re.sub(r"[^A-Za-z0-9_]", "x", "".join(letters)))

    @abstractmethod
    def _is_reserved(self, word: str) -> bool: ...

    @abstractmethod
    def _extremum(self, name: str, parts: Sequence[str]) -> str: ...

    @abstractmethod
    def _raised(self, base: str, exponent: str) -> str: ...

    @abstractmethod
    def _over(self, name: str, loops: Sequence[tuple[str, str]], body: Callable[[], str]) -> str:
        """``loops`` has each index with a family that it runs through."""

    @abstractmethod
    def assign(self, name: str, value: str) -> None: ...

    @abstractmethod
    def _assign_each(self, name: str, index: str, family: str, body: Callable[[], str]) -> None: ...

    @abstractmethod
    def refuse_if(self, conditions: Sequence[str], fault: str) -> None: ...

    @abstractmethod
    def function(self, comment: str, minimum: str, point: Sequence[str]) -> str: ...

    def _atom(self, atom: Atom) -> str:
        if isinstance(atom.meaning, Member):
            return f"{self.identifier(atom.meaning.family)}[{self.identifier(atom.meaning.letter)}]"
        return self.identifier(atom.name)

    def _weight(self, weight: "sympy.Expr", known: Sequence[Atom]) -> str:
        if weight.is_Symbol:
            return self._atom(next(atom for atom in known if atom.name == weight.name))
        if weight.is_Rational:
            return repr(float(weight))
        if weight.is_Pow:
            base = _grouped(self._weight(weight.base, known))
            return f"1/{base}" if weight.exp == -1 else self._raised(base, f"({weight.exp})")
        parts = [self._weight(part, known) for part in weight.args]
        return " + ".join(parts) if weight.is_Add else "*".join(map(_grouped, parts))

    def _product(self, factors: Sequence[tuple[Formula, Fraction]]) -> str:
        if not factors:
            return repr(float(self._field.one))
        root = math.lcm(*(exponent.denominator for _, exponent in factors))
        text = ""
        for base, exponent in sorted(factors, key=lambda factor: factor[1] < 0):
            part = _grouped(self.expression(base))
            if self._additive:
                multiple = abs(exponent * root)
                text += (" - " if exponent < 0 else " + ") + (
                    part if multiple == 1 else f"{multiple}*{part}"
                )
            else:
                size = abs(exponent)
                text += ("/" if exponent < 0 else "*") + (
                    part if size == 1 else self._raised(part, repr(float(size)))
                )
        if not self._additive:
            return text[1:] if text[0] == "*" else "1" + text
        text = text[3:] if text[1] == "+" else "-" + text[3:]
        return text if root == 1 else f"{_grouped(text)}/{root}"

    def expression(self, formula: Formula) -> str:
        match formula:
            case Symbol(atom):
                return self._atom(atom)
            case Constant(term):
                return repr(float(term.value))
            case Named(definition):
                return self._atom(atom_in_scope(definition.name, free_indices(definition.body)))
            case Sum(terms):
                return self._extremum(self._greater, list(map(self.expression, terms)))
            case Product(((Sum(terms), Fraction(numerator=-1, denominator=1)),)):
                lesser = "min" if self._greater == "max" else "max"
                return self._extremum(lesser, [self.expression(term**-1) for term in terms])
            case Product(factors):
                return self._product(factors)
            case Over(indices, body):
                loops = [
                    (self.identifier(i), self.families[_families(i, body)[0]]) for i in indices
                ]
                return self._over(self._greater, loops, lambda: self.expression(body))
        assert isinstance(formula, Power)
        base = _grouped(self.expression(formula.base))
        if self._additive and formula.weight.is_Pow and formula.weight.exp == -1:
            return f"{base}/{_grouped(self._weight(formula.weight.base, formula.weights))}"
        weight = _grouped(self._weight(formula.weight, formula.weights))
        return f"{weight}*{base}" if self._additive else self._raised(base, weight)

    def check_weights(self) -> None:
        least = []
        for atom in weights_in(*self._problem.roots):
            if isinstance(atom.meaning, Member):
                loop = self.identifier(atom.meaning.letter), self.families[atom.meaning.family]
                least.append(self._over("min", [loop], partial(self._atom, atom)))
            else:
                least.append(self._atom(atom))
        if least:
            self.refuse_if([f"{x} <= 0" for x in least], "a weight is not positive")

    def mean(self, lower: str, upper: str) -> str:
        if self._additive:
            return f"({lower} + {_grouped(upper)})/2"
        return self._raised(f"({_grouped(lower)}*{_grouped(upper)})", "0.5")

    def define(self, definition: Definition) -> None:
        """A definition with a free index becomes an array."""
        indices = free_indices(definition.body)
        name = self.identifier(parameter_name(atom_in_scope(definition.name, indices)))
        if not indices:
            self.assign(name, self.expression(definition.body))
            return
        family = self.families[_families(indices[0], definition.body)[0]]
        self._assign_each(
            name, self.identifier(indices[0]), family, lambda: self.expression(definition.body)
        )


def _families(index: str, *roots: Formula) -> list[str]:
    members = (atom.meaning for atom in atoms_and_weights(*roots))
    return [x.family for x in members if isinstance(x, Member) and x.letter == index]


class _Python(_Writer):
    def _spelling(self, name: str) -> str:
        # A parameter keeps its name, so that it can be passed by keyword.
        return (
            name if name in self._problem.names and name.isidentifier() else super()._spelling(name)
        )

    def _is_reserved(self, word: str) -> bool:
        return keyword.iskeyword(word) or word in (
            "max",
            "min",
            "len",
            "range",
            "ValueError",
            "__debug__",
        )

    def _extremum(self, name: str, parts: Sequence[str]) -> str:
        return f"{name}({', '.join(parts)})"

    def _raised(self, base: str, exponent: str) -> str:
        return f"{base}**{exponent}"

    def _loop(self, index: str, family: str) -> str:
        return f"for {index} in range(len({self.identifier(family)}))"

    def _over(self, name: str, loops: Sequence[tuple[str, str]], body: Callable[[], str]) -> str:
        return f"{name}({body()} {' '.join(self._loop(*loop) for loop in loops)})"

    def assign(self, name: str, value: str) -> None:
        self.statements.append(f"{name} = {value}")

    def _assign_each(self, name: str, index: str, family: str, body: Callable[[], str]) -> None:
        self.assign(name, f"[{body()} {self._loop(index, family)}]")

    def refuse_if(self, conditions: Sequence[str], fault: str) -> None:
        self.statements += [
            f"if {' or '.join(conditions)}:",
            f'    raise ValueError("{fault}")',
        ]

    def function(self, comment: str, minimum: str, point: Sequence[str]) -> str:
        checks = []
        for first in dict.fromkeys(self.families.values()):
            lengths = [
                f"len({self.identifier(name)})"
                for name, own in self.families.items()
                if own == first
            ]
            if len(lengths) > 1:
                checks += [
                    f"if not {' == '.join(lengths)}:",
                    '    raise ValueError("the lists differ in length")',
                ]
        rows = [
            f"# {row}"
            for row in [*comment.splitlines(), "Returns the minimum and an optimal point."]
        ]
        rows += [
            *checks,
            *self.statements,
            f"return {minimum}, ({', '.join(point)}{',' * (len(point) == 1)})",
        ]
        return (
            f"def solve({', '.join(self.parameters)}):\n"
            + textwrap.indent("\n".join(rows), "    ")
            + "\n"
        )


class _C(_Writer):
    _loops = 0

    def _is_reserved(self, word: str) -> bool:
        return word in _C_WORDS.split() or (word.startswith("M_") and not word.endswith("_"))

    def _extremum(self, name: str, parts: Sequence[str]) -> str:
        return reduce(lambda left, right: f"f{name}({left}, {right})", parts)

    def _raised(self, base: str, exponent: str) -> str:
        return f"pow({base}, {exponent})"

    def _length(self, family: str) -> str:
        return self.identifier(f"n {family}" if len(set(self.families.values())) > 1 else "n ")

    def _spelling(self, name: str) -> str:
        return super()._spelling(name.strip().replace(" ", "_"))

    def _in_loops(self, loops: Sequence[tuple[str, str]], last: Callable[[], str]) -> None:
        outer, self.statements = self.statements, []
        statement = last()
        inner = [*self.statements, statement]
        for index, family in reversed(loops):
            head = f"for (int {index} = 0; {index} < {self._length(family)}; {index}++)"
            body = [f"    {row}" for row in inner]
            inner = (
                [head, *body]
                if len(inner) == 1 or inner[0].startswith("for")
                else [f"{head} {{", *body, "}"]
            )
        self.statements = outer + inner

    def _over(self, name: str, loops: Sequence[tuple[str, str]], body: Callable[[], str]) -> str:
        self._loops += 1
        best = self.identifier(f"best {self._loops}")
        self.statements.append(f"double {best} = {'-' * (name == 'max')}INFINITY;")
        self._in_loops(loops, lambda: f"{best} = f{name}({best}, {body()});")
        return best

    def assign(self, name: str, value: str) -> None:
        if value != self._identifiers.get(f"best {self._loops}"):
            self.statements.append(f"const double {name} = {value};")
            return
        # The last loop gathers the whole value, and so can do that under its name.
        self.statements = [re.sub(rf"\b{value}\b", name, row) for row in self.statements]
        self._loops -= 1

    def _assign_each(self, name: str, index: str, family: str, body: Callable[[], str]) -> None:
        self.statements.append(f"double {name}[{self._length(family)}];")
        self._in_loops([(index, family)], lambda: f"{name}[{index}] = {body()};")

    def refuse_if(self, conditions: Sequence[str], fault: str) -> None:
        self.statements += [f"if ({' || '.join(conditions)})", f"    return NAN;  // {fault}"]

    def function(self, comment: str, minimum: str, point: Sequence[str]) -> str:
        arguments = [
            f"int {self._length(first)}" for first in dict.fromkeys(self.families.values())
        ]
        for name in self._problem.names:
            arguments.append(
                f"{'const double *' if name in self.families else 'double '}{self.identifier(name)}"
            )
        rows = [
            *self.statements,
            *(f"point[{k}] = {x};" for k, x in enumerate(point)),
            f"return {minimum};",
        ]
        notes = [
            *comment.splitlines(),
            "Returns the minimum and fills in an optimal point.",
        ]
        head = (
            "".join(f"// {row}\n" for row in notes)
            + f"double solve({', '.join([*arguments, f'double point[{len(point)}]'])})"
        )
        return (
            f"#include <math.h>\n\n{head}\n{{\n"
            + textwrap.indent("\n".join(rows), "    ")
            + "\n}\n"
        )


def solver_source(outcome: Outcome, field: RealSemifield, language: str) -> str:
    """The definitions in order, and then each variable in the middle of its bounds."""
    writers: dict[str, type[_Python | _C]] = {"python": _Python, "c": _C}
    if not isinstance(language, str) or language.lower() not in writers:
        raise TropicalError(f"There is no language {language!r}. Give 'python' or 'c'.")
    writer, form = writers[language.lower()](outcome, field), outcome.stated.with_open_ends()
    written: set[str] = set()

    def define(*roots: Formula) -> None:
        for definition in outcome.in_order(definitions(*roots)):
            name = parameter_name(atom_in_scope(definition.name, free_indices(definition.body)))
            if name not in written:
                written.add(name)
                writer.define(definition)

    writer.check_weights()
    define(*form.assumptions.sides())
    sign = ">" if field._signature.maximum else "<"
    if broken := [
        f" {sign} ".join(map(writer.expression, x.sides())) for x in conjuncts(form.assumptions)
    ]:
        writer.refuse_if(broken, "no point meets the constraints")
    define(form.minimum)
    define(*form.point)
    for variable, x in zip(form.variables, form.point, strict=True):
        if isinstance(x, Span):
            ends = (writer.expression(end) for end in (x.lower, x.upper_inverse**-1))
            value = writer.mean(*ends)
        else:
            value = writer.expression(x)
        writer.assign(writer.identifier(variable.name), value)
    comment = str(Report(problem_lines(outcome.problem, Printer.of(field))))
    point = [writer.identifier(variable.name) for variable in form.variables]
    return writer.function(
        comment.replace("≤", "<=").replace("≥", ">="), writer.expression(form.minimum), point
    )
