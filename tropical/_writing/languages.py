"""The statements of one function, in Python or in C."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, reduce
from typing import Literal, NamedTuple, TypeAlias

from tropical._symbolic.families import Axis
from tropical._symbolic.names import Identifiers
from tropical._symbolic.printed import Binding

Extremum: TypeAlias = Literal["max", "min"]


class Code(NamedTuple):
    """An expression, and how tightly it holds together."""

    text: str
    binding: Binding = Binding.ATOM

    def inside(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


class Loop(NamedTuple):
    """The identifier of an index, and a list that it runs through."""

    counter: str
    axis: Axis


def beyond(extremum: Extremum) -> str:
    """The sign that says 'is nearer to the extremum than'."""
    return ">" if extremum == "max" else "<"


class Language(ABC):
    """``leading_axis`` has, for each list and each side of a table, the first one of the same length."""

    name: Literal["python", "c"]

    def __init__(self, parameters: Sequence[str], leading_axis: Mapping[Axis, Axis]) -> None:
        self.identifiers = Identifiers(self.name, parameters)
        self._leading_axis = leading_axis
        self._statements: list[str] = []

    @contextmanager
    def _block(self, opening: str) -> Iterator[None]:
        """The statements made meanwhile go under the opening."""
        outer, self._statements = self._statements, []
        yield
        self._statements = outer + self._nested(opening, self._statements)

    def _nested(self, opening: str, statements: Sequence[str]) -> list[str]:
        return [opening, *(f"    {row}" for row in statements)]

    @abstractmethod
    def member(self, family: str, counters: Sequence[str]) -> str: ...

    @abstractmethod
    def extremum(self, extremum: Extremum, parts: Sequence[str]) -> Code: ...

    @abstractmethod
    def power(self, base: Code, exponent: Code) -> Code: ...

    @abstractmethod
    def log(self, x: str) -> Code: ...

    @abstractmethod
    def exp(self, x: str) -> Code: ...

    @abstractmethod
    def assign(self, name: str, value: str) -> None: ...

    @abstractmethod
    def over(self, extremum: Extremum, loops: Sequence[Loop], body: Callable[[], str]) -> Code:
        """The extremum over all members. The body is asked for inside the loops."""

    def assign_over(
        self, name: str, extremum: Extremum, loops: Sequence[Loop], body: Callable[[], str]
    ) -> None:
        self.assign(name, self.over(extremum, loops, body).text)

    @abstractmethod
    def assign_place(
        self, name: str, extremum: Extremum, loop: Loop, body: Callable[[], str]
    ) -> None:
        """The place of the member at which the body has its extremum."""

    @abstractmethod
    def improve(
        self, name: str, level: str, extremum: Extremum, found: Callable[[], str], raised: str
    ) -> None:
        """Repeat while what is ``found`` at the level beats the last. The level is 0, and then ``raised``."""

    @abstractmethod
    def refuse_if(self, conditions: Sequence[str], fault: str) -> None: ...

    @abstractmethod
    def function(self, comment: Sequence[str], minimum: str, point: Sequence[str]) -> str:
        """The whole source."""


class Python(Language):
    name = "python"

    def __init__(self, parameters: Sequence[str], leading_axis: Mapping[Axis, Axis]) -> None:
        super().__init__(parameters, leading_axis)
        self._imports: list[str] = []
        for first in dict.fromkeys(leading_axis.values()):
            alike = [self._length(axis) for axis, own in leading_axis.items() if own == first]
            if len(alike) > 1:
                self.refuse_if([f"not {' == '.join(alike)}"], "the lists differ in length")
            self.refuse_if([f"{alike[0]} == 0"], "a list is empty")

    def _length(self, axis: Axis) -> str:
        family, place = axis
        return f"len({self.member(family, ['0'] * place)})"

    def member(self, family: str, counters: Sequence[str]) -> str:
        return self.identifiers.parameters[family] + "".join(f"[{i}]" for i in counters)

    @cached_property
    def _math(self) -> str:
        name = self.identifiers.like("math")
        self._imports.append("import math" if name == "math" else f"import math as {name}")
        return name

    @cached_property
    def _log(self) -> str:
        math, name = self._math, self.identifiers.like("log")
        x = self.identifiers.like("value")
        body = f"return {math}.log({x}) if {x} else -{math}.inf"
        self._imports += ["", *self._nested(f"def {name}({x}):", [body]), ""]
        return name

    def extremum(self, extremum: Extremum, parts: Sequence[str]) -> Code:
        return Code(f"{extremum}({', '.join(parts)})")

    def power(self, base: Code, exponent: Code) -> Code:
        return Code(
            f"{base.inside(Binding.ATOM)}**{exponent.inside(Binding.ATOM)}", Binding.PRODUCT
        )

    def log(self, x: str) -> Code:
        return Code(f"{self._log}({x})")

    def exp(self, x: str) -> Code:
        return Code(f"{self._math}.exp({x})")

    def assign(self, name: str, value: str) -> None:
        self._statements.append(f"{name} = {value}")

    def over(self, extremum: Extremum, loops: Sequence[Loop], body: Callable[[], str]) -> Code:
        each = " ".join(f"for {i} in range({self._length(axis)})" for i, axis in loops)
        return Code(f"{extremum}({body()} {each})")

    def assign_place(
        self, name: str, extremum: Extremum, loop: Loop, body: Callable[[], str]
    ) -> None:
        places = f"range({self._length(loop.axis)})"
        self.assign(name, f"{extremum}({places}, key=lambda {loop.counter}: {body()})")

    def improve(
        self, name: str, level: str, extremum: Extremum, found: Callable[[], str], raised: str
    ) -> None:
        self.assign(f"{name}, {level}", "None, 0.0")
        with self._block("while True:"):
            self.assign(level, found())
            with self._block(f"if {name} is not None and not {level} {beyond(extremum)} {name}:"):
                self._statements.append("break")
            self.assign(name, level)
            self.assign(level, raised)

    def refuse_if(self, conditions: Sequence[str], fault: str) -> None:
        with self._block(f"if {' or '.join(conditions)}:"):
            self._statements.append(f'raise ValueError("{fault}")')

    def function(self, comment: Sequence[str], minimum: str, point: Sequence[str]) -> str:
        notes = [f"# {row}" for row in [*comment, "Returns the minimum and an optimal point."]]
        coordinates = ", ".join(point) + ("," if len(point) == 1 else "")
        rows = [*notes, *self._imports, *self._statements, f"return {minimum}, ({coordinates})"]
        head = f"def solve({', '.join(self.identifiers.parameters.values())}):\n"
        return head + textwrap.indent("\n".join(rows), "    ") + "\n"


class C(Language):
    name = "c"

    def __init__(self, parameters: Sequence[str], leading_axis: Mapping[Axis, Axis]) -> None:
        super().__init__(parameters, leading_axis)
        firsts = list(dict.fromkeys(leading_axis.values()))
        self._lengths = {
            first: self.identifiers.like(f"n_{first[0]}" if len(firsts) > 1 else "n")
            for first in firsts
        }
        if firsts:
            self.refuse_if([f"{n} < 1" for n in self._lengths.values()], "a list is empty")

    def _nested(self, opening: str, statements: Sequence[str]) -> list[str]:
        if len(statements) == 1:
            return super()._nested(opening, statements)
        return [*super()._nested(opening + " {", statements), "}"]

    def member(self, family: str, counters: Sequence[str]) -> str:
        place = counters[0]
        if len(counters) > 1:  # A table is stored row by row.
            place += f"*{self._lengths[self._leading_axis[family, 1]]} + {counters[1]}"
        return f"{self.identifiers.parameters[family]}[{place}]"

    def _for(self, loop: Loop) -> str:
        i, length = loop.counter, self._lengths[self._leading_axis[loop.axis]]
        return f"for (int {i} = 0; {i} < {length}; {i}++)"

    def _start(self, name: str, extremum: Extremum) -> None:
        self._statements.append(f"double {name} = {'-' if extremum == 'max' else ''}INFINITY;")

    def extremum(self, extremum: Extremum, parts: Sequence[str]) -> Code:
        return Code(reduce(lambda left, right: f"f{extremum}({left}, {right})", parts))

    def power(self, base: Code, exponent: Code) -> Code:
        return Code(f"pow({base.text}, {exponent.text})")

    def log(self, x: str) -> Code:
        return Code(f"log({x})")

    def exp(self, x: str) -> Code:
        return Code(f"exp({x})")

    def assign(self, name: str, value: str) -> None:
        self._statements.append(f"const double {name} = {value};")

    def over(self, extremum: Extremum, loops: Sequence[Loop], body: Callable[[], str]) -> Code:
        self.assign_over(name := self.identifiers.like("best"), extremum, loops, body)
        return Code(name)

    def assign_over(
        self, name: str, extremum: Extremum, loops: Sequence[Loop], body: Callable[[], str]
    ) -> None:
        self._start(name, extremum)
        with ExitStack() as blocks:
            for loop in loops:
                blocks.enter_context(self._block(self._for(loop)))
            value = self.extremum(extremum, [name, body()])
            self._statements.append(f"{name} = {value.text};")

    def assign_place(
        self, name: str, extremum: Extremum, loop: Loop, body: Callable[[], str]
    ) -> None:
        best, own = self.identifiers.like(f"at_{name}"), self._candidate
        self._statements.append(f"int {name} = 0;")
        self._start(best, extremum)
        with self._block(self._for(loop)):
            self.assign(own, body())
            with self._block(f"if ({own} {beyond(extremum)} {best})"):
                self._statements += [f"{best} = {own};", f"{name} = {loop.counter};"]

    @cached_property
    def _candidate(self) -> str:
        return self.identifiers.like("candidate")

    def improve(
        self, name: str, level: str, extremum: Extremum, found: Callable[[], str], raised: str
    ) -> None:
        self._start(name, extremum)
        with self._block(f"for (double {level} = 0.0;; {level} = {raised})"):
            value = found()
            self._statements.append(f"{level} = {value};")
            with self._block(f"if (!({level} {beyond(extremum)} {name}))"):
                self._statements.append("break;")
            self._statements.append(f"{name} = {level};")

    def refuse_if(self, conditions: Sequence[str], fault: str) -> None:
        with self._block(f"if ({' || '.join(conditions)})"):
            self._statements.append(f"return NAN;  // {fault}")

    def function(self, comment: Sequence[str], minimum: str, point: Sequence[str]) -> str:
        arguments = [f"int {length}" for length in self._lengths.values()]
        for name, spelt in self.identifiers.parameters.items():
            is_list = (name, 0) in self._leading_axis
            arguments.append(f"const double *{spelt}" if is_list else f"double {spelt}")
        arguments.append(f"double point[{len(point)}]")
        results = [f"point[{k}] = {x};" for k, x in enumerate(point)]
        body = "\n".join([*self._statements, *results, f"return {minimum};"])
        notes = [*comment, "Returns the minimum and fills in an optimal point."]
        head = "".join(f"// {row}\n" for row in notes) + f"double solve({', '.join(arguments)})"
        return f"#include <math.h>\n\n{head}\n{{\n{textwrap.indent(body, '    ')}\n}}\n"
