"""Formulas as linear real arithmetic, for Z3. Every built-in semifield is a copy of max-plus."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.rationals import rational_of
from tropical._errors import TropicalError, import_extra
from tropical._numbers.exact import Exact, ExactArithmetic
from tropical._numbers.radical import Radical, binary_logarithms, exact_power
from tropical._numbers.signature import Signature
from tropical._symbolic.formula import (
    Constant,
    Formula,
    Named,
    Product,
    Sum,
    Symbol,
    is_empty_sum,
    nodes,
)
from tropical._symbolic.numerals import folded
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality, Junction, Relation

if TYPE_CHECKING:
    import z3

R = TypeVar("R")

Counterexample = dict[str, Exact]

_SECONDS = 120
_SIMPLE_ROOT = 1000


class _Encoder:
    """Translates formulas, and collects the facts that define its auxiliary variables."""

    def __init__(self, prover: "Prover", sides: list[Formula]) -> None:
        self._z3, self._context = prover.z3, prover.context
        self.unknowns: dict[str, z3.ArithRef] = {}
        self.facts: list[z3.BoolRef] = []
        self._known: dict[int, z3.ArithRef] = {}
        every = list(nodes(*sides))
        constants = [node for node in every if isinstance(node, Constant)]
        values = (node.term.value for node in constants)
        images = prover.images([value for value in values if not isinstance(value, float)])
        for number, image in zip(constants, images, strict=True):
            self._known[id(number)] = self._number(image)
        for node in every:
            if not isinstance(node, Constant) and not is_empty_sum(node):
                self._known[id(node)] = self._encode(node)

    def _number(self, number: Fraction) -> "z3.ArithRef":
        return self._z3.RealVal(number, self._context)

    def _encode(self, node: Formula) -> "z3.ArithRef":
        parts = [self._known[id(part)] for part in node.parts()]
        match node:
            case Symbol(atom):
                return self.unknowns.setdefault(atom.name, self._z3.Real(atom.name, self._context))
            case Named():
                return parts[0]
            case Product(factors):
                scaled = [
                    self._number(power) * x for (_, power), x in zip(factors, parts, strict=True)
                ]
                return self._z3.Sum([self._number(Fraction(0)), *scaled])
            case Sum():
                # A fresh variable is far easier for Z3 than a nest of if-then-else.
                top = self._z3.FreshReal(ctx=self._context)
                self.facts += [top >= part for part in parts]
                self.facts.append(self._z3.Or([top == part for part in parts]))
                return top
        raise TropicalError(
            f"The formula {Printer().formula(node).text} has α, an index or a weight, "
            "which cannot be proved here."
        )

    def condition(self, condition: Relation) -> "z3.BoolRef":
        """A tight inequality is claimed as the equation that it is printed as."""
        if isinstance(condition, Junction):
            join = self._z3.And if condition.conjunction else self._z3.Or
            neutral = self._z3.BoolVal(condition.conjunction, self._context)
            return join([neutral, *map(self.condition, condition.parts)])
        assert isinstance(condition, Inequality)
        left_zero, right_zero = map(is_empty_sum, condition.sides())
        if left_zero or right_zero:
            holds = left_zero and (right_zero or not condition.tight)
            return self._z3.BoolVal(holds, self._context)
        left, right = (self._known[id(side)] for side in condition.sides())
        if condition.strict:
            return left < right
        return left == right if condition.tight else left <= right


def from_max_plus(signature: Signature, image: Fraction) -> Fraction | Radical:
    """The number of a built-in semifield for one of max-plus."""
    number = image if signature.maximum else -image
    if signature.additive:
        return number
    if number.denominator <= _SIMPLE_ROOT:
        return exact_power(Fraction(2), number)
    return rational_of(float(f"{2 ** float(number):.15g}"))


class Prover:
    """Decides claims in one semifield. Z3's contexts must not be shared, so it has its own."""

    def __init__(self, ground: ExactArithmetic) -> None:
        self.z3 = import_extra("z3", "prove", "Proving")
        self.context = self.z3.Context()
        self._ground, self._stopped = ground, threading.Event()

    def images(self, numbers: list[Fraction | Radical]) -> list[Fraction]:
        """The numbers in max-plus."""
        signature = self._ground.signature
        if signature.additive:
            images = [number for number in numbers if isinstance(number, Fraction)]
        else:
            images = binary_logarithms(numbers)
        return images if signature.maximum else [-image for image in images]

    def refute(self, given: Relation, claim: Relation) -> Counterexample | None:
        """Values at which the given holds and the claim fails; None proves the claim."""
        if self._stopped.is_set():
            raise KeyboardInterrupt
        given, claim = folded([given, claim], self._ground)
        encoder = _Encoder(self, given.sides() + claim.sides())
        solver = self.z3.SolverFor("QF_LRA", ctx=self.context)
        solver.set(timeout=1000 * _SECONDS, ctrl_c=False)
        solver.add(*encoder.facts, encoder.condition(given), self.z3.Not(encoder.condition(claim)))
        verdict = solver.check()
        if verdict == self.z3.unsat:
            return None
        if verdict != self.z3.sat:
            raise TropicalError(f"Z3 found no answer in {_SECONDS} seconds. Try a smaller problem.")
        model = solver.model()
        return {
            name: from_max_plus(
                self._ground.signature, Fraction(model.eval(x, model_completion=True).as_fraction())
            )
            for name, x in sorted(encoder.unknowns.items())
        }

    def run(self, work: Callable[[], R]) -> R:
        """Do work that calls ``refute``, so that Ctrl-C stops it.

        Python sees no signal while Z3 computes, and drops one that arrives in Z3's finalisers. So
        the main thread only waits.
        """
        if threading.current_thread() is not threading.main_thread():
            return work()
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            try:
                while not running.done():
                    wait([running], timeout=0.1)
            finally:
                while not running.done():
                    self._stopped.set()
                    self.context.interrupt()
                    wait([running], timeout=0.02)
        return running.result()
