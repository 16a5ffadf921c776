"""Formulas as a straight-line program, which runs on any arithmetic."""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.operations import Arithmetic
from tropical._errors import TropicalError
from tropical._numbers.exact import Exact
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Formula,
    Named,
    Power,
    Product,
    Sum,
    Symbol,
    nodes,
)
from tropical._symbolic.numerals import plain_numeral

T = TypeVar("T")

_ZERO, _ONE = 0, 1
# Higher powers are taken of each base alone, as they could overflow before a shared root is taken.
_SMALL_POWER = 3


Operation: TypeAlias = Literal["add", "mul", "div", "div_by_nonzero", "pow", "weigh"]


class Step(NamedTuple):
    """One operation on registers. For a power, ``right`` is the place of its exponent or its weight."""

    operation: Operation
    target: int
    left: int
    right: int


class Program:
    """Each part is computed once. The registers are 𝟘, 𝟙, the inputs, the numbers, then the results.

    An input is an unknown, or any part whose value the caller has, such as a sum over an index. The
    caller also gives the exponent of each of the ``weighted`` powers.

    Inputs that are ``nonzero`` spare the divisions their check. So do ``uppers``, which are not 𝟘
    either, but in a batch may be absent here and there, so that their inverse is 𝟘.
    """

    def __init__(
        self,
        roots: Sequence[Formula],
        inputs: Sequence[Atom | Formula],
        nonzero: Collection[Atom] = (),
        uppers: Collection[Atom] = (),
    ) -> None:
        places: dict[Atom | Formula, int] = {given: 2 + k for k, given in enumerate(inputs)}
        every = list(nodes(*roots, skip=places.__contains__))
        self.weighted = [x for x in every if isinstance(x, Power) and x not in places]
        self._numbers: list[Exact] = [
            node.term.value for node in every if isinstance(node, Constant)
        ]
        self._degrees = [0.0, 0.0] + [1.0] * (len(inputs) + len(self._numbers))
        self._nonzero = {_ONE, *(places[atom] for atom in inputs if atom in nonzero)}
        self._uppers = {places[atom] for atom in inputs if atom in uppers}
        self._fixed = len(self._degrees)
        self._steps: list[Step] = []
        self._exponents: list[Fraction] = []
        self._known: dict[tuple[str, int, int], int] = {}
        numbers = iter(range(2 + len(inputs), self._fixed))
        registers: dict[int, int] = {}
        for node in every:
            if node in places:
                registers[id(node)] = places[node]
            elif isinstance(node, Symbol):
                registers[id(node)] = places[node.atom]
            elif isinstance(node, Constant):
                registers[id(node)] = next(numbers)
            else:
                parts = [registers[id(part)] for part in node.parts()]
                registers[id(node)] = self._compiled(node, parts)
        self.degree = max(self._degrees)
        """The most inputs that one product multiplies."""
        self._outputs = [registers[id(root)] for root in roots]
        self.gives_nonzero = all(output in self._nonzero for output in self._outputs)
        self._share_registers()

    def _compiled(self, node: Formula, parts: list[int]) -> int:
        if isinstance(node, Product):
            return self._product(list(zip(parts, (e for _, e in node.factors), strict=True)))
        if isinstance(node, Power):
            return self._emit("weigh", parts[0], self.weighted.index(node))
        assert isinstance(node, Sum | Named), "α has to be put in first"
        result = parts[0] if parts else _ZERO
        for part in parts[1:]:
            result = self._emit("add", result, part)
        return result

    def _product(self, powers: list[tuple[int, Fraction]]) -> int:
        """Factors with one denominator share their root, as in (a b)^½."""
        whole: list[tuple[int, int]] = []
        groups: dict[int, list[tuple[int, int]]] = {}
        for base, exponent in powers:
            if exponent.denominator == 1:
                whole.append((base, exponent.numerator))
            elif abs(exponent.numerator) > _SMALL_POWER:
                whole.append((self._power(base, abs(exponent)), 1 if exponent > 0 else -1))
            else:
                groups.setdefault(exponent.denominator, []).append((base, exponent.numerator))
        for degree, group in groups.items():
            sign = 1 if any(power > 0 for _, power in group) else -1
            inside = self._whole_powers([(base, sign * power) for base, power in group])
            whole.append((self._power(inside, Fraction(1, degree)), sign))
        return self._whole_powers(whole)

    def _whole_powers(self, powers: list[tuple[int, int]]) -> int:
        result = _ONE
        for base, exponent in sorted(powers, key=lambda power: power[1] < 0):
            factor = self._power(base, Fraction(abs(exponent)))
            if exponent < 0:
                safe = factor in self._nonzero or factor in self._uppers
                result = self._emit("div_by_nonzero" if safe else "div", result, factor)
            else:
                result = factor if result == _ONE else self._emit("mul", result, factor)
        return result

    def _power(self, base: int, exponent: Fraction) -> int:
        if exponent == 1:
            return base
        if exponent not in self._exponents:
            self._exponents.append(exponent)
        return self._emit("pow", base, self._exponents.index(exponent))

    def _emit(
        self,
        operation: Operation,
        left: int,
        right: int,
    ) -> int:
        if operation in ("add", "mul") and left > right:
            left, right = right, left
        if (operation, left, right) not in self._known:
            target = self._known[operation, left, right] = len(self._degrees)
            self._steps.append(Step(operation, target, left, right))
            if operation == "pow":
                degree = self._degrees[left] * float(self._exponents[right])
                nonzero = left in self._nonzero
            elif operation == "weigh":
                degree, nonzero = math.inf, left in self._nonzero
            elif operation == "add":
                degree = max(self._degrees[left], self._degrees[right])
                nonzero = left in self._nonzero or right in self._nonzero
            else:
                degree = self._degrees[left] + self._degrees[right]
                nonzero = left in self._nonzero and right in self._nonzero
            self._degrees.append(degree)
            if nonzero:
                self._nonzero.add(target)
        return self._known[operation, left, right]

    def _share_registers(self) -> None:
        """A result takes the register of one that is no longer needed, so few arrays are alive."""

        def operands(step: Step) -> set[int]:
            return {step.left} if step.operation in ("pow", "weigh") else {step.left, step.right}

        last_use = {r: index for index, step in enumerate(self._steps) for r in operands(step)}
        last_use |= dict.fromkeys(self._outputs, len(self._steps))
        moved = {register: register for register in range(self._fixed)}
        free: list[int] = []
        self._size = self._fixed
        for index, step in enumerate(self._steps):
            free += [moved[r] for r in operands(step) if r >= self._fixed and last_use[r] == index]
            if not free:
                free, self._size = [self._size], self._size + 1
            moved[step.target] = free.pop()
            right = step.right if step.operation in ("pow", "weigh") else moved[step.right]
            self._steps[index] = Step(step.operation, moved[step.target], moved[step.left], right)
        self._outputs = [moved[register] for register in self._outputs]

    def run(
        self,
        arithmetic: Arithmetic[T],
        inputs: Sequence[T],
        weights: Sequence[Fraction | Floats] = (),
    ) -> list[T]:
        """The values of the formulas."""
        registers = [arithmetic.zero, arithmetic.one, *inputs]
        for number in self._numbers:
            registers.append(arithmetic.accept(number, "A number in a formula"))
        if not self._steps:
            return [registers[output] for output in self._outputs]
        registers += [arithmetic.zero] * (self._size - self._fixed)
        binary = {
            "add": arithmetic.add,
            "mul": arithmetic.mul,
            "div": arithmetic.div,
            "div_by_nonzero": arithmetic.div_by_nonzero,
        }
        for operation, target, left, right in self._steps:
            if operation == "pow":
                registers[target] = arithmetic.pow(registers[left], self._exponents[right])
            elif operation != "weigh":
                registers[target] = binary[operation](registers[left], registers[right])
            elif isinstance(weight := weights[right], Fraction):
                registers[target] = arithmetic.pow(registers[left], weight)
            else:
                registers[target] = arithmetic.power_each(registers[left], np.asarray(weight))
        return [registers[output] for output in self._outputs]


def assigned(unknowns: Sequence[Atom], given: Mapping[str, object]) -> dict[Atom, object]:
    """The plain value of each unknown. A numeral is its own value."""
    values: dict[Atom, object] = {}
    for atom in unknowns:
        if type(number := atom.meaning) is Fraction:
            values[atom] = plain_numeral(number)
        elif atom.name in given:
            values[atom] = given[atom.name]
    if len(values) < len(unknowns):
        missing = ", ".join(atom.name for atom in unknowns if atom not in values)
        raise TropicalError(f"No value is given for {missing}. Pass each as name=value.")
    return values
