"""The laws that the solvers rely on, tested on sample values."""

import inspect
import math
import random
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, product
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.choice import automatic
from tropical._algebra.operations import unwrapped
from tropical._algebra.plain import OfferedArrays, PlainArithmetic, on_arrays, unused_members
from tropical._algebra.protocol import Semifield, Semiring, is_semifield, require_semiring
from tropical._algebra.ties import nearly_equal
from tropical._errors import RangeError, TropicalError

T = TypeVar("T")

_MOST_TRIALS = 4000
_EXPONENTS = tuple(map(Fraction, ("1/2", "-1/2", "1/4", "2/3", "2")))


@dataclass(frozen=True)
class LawFailure(Generic[T]):
    """A broken law.

    Attributes:
        law: Its name.
        statement: Its formula.
        counterexample: The values x, y and z that break it.
        error: The exception that an operation raised, if that is how the law failed.
    """

    law: str
    statement: str
    counterexample: tuple[T, ...]
    error: str | None = None

    def __str__(self) -> str:
        values = ", ".join(f"{n} = {v!r}" for n, v in zip("xyz", self.counterexample, strict=False))
        raised = f" (raised {self.error})" if self.error else ""
        return f"{self.law}: {self.statement} fails{' for ' if values else ''}{values}{raised}"


@dataclass(frozen=True, repr=False)
class LawReport(Generic[T]):
    """What ``check_laws`` found. It is true if every law held.

    Attributes:
        laws: The names of the laws tested.
        failures: One for each broken law.
    """

    laws: tuple[str, ...]
    failures: tuple[LawFailure[T], ...]

    @property
    def ok(self) -> bool:
        """Whether every law held."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.ok:
            return f"All {len(self.laws)} laws hold on the samples."
        head = f"{len(self.failures)} of {len(self.laws)} laws fail:"
        return "\n  ".join([head, *map(str, self.failures)])


def _size(value: object) -> float:
    if isinstance(value, tuple):
        return max(map(_size, value), default=0.0)
    return abs(value) if isinstance(value, float | int) and abs(value) < 1e300 else 0.0


def _ties(x: object, y: object, size: float) -> bool:
    if isinstance(x, tuple) and isinstance(y, tuple) and len(x) == len(y):
        return all(_ties(left, right, size) for left, right in zip(x, y, strict=True))
    if isinstance(x, float | int | Fraction) and isinstance(y, float | int | Fraction):
        if not (isinstance(x, float) or isinstance(y, float)):
            return x == y
        # A power's rounded exponent is magnified by the logarithm of its base.
        steps = 1 + abs(math.log(abs(float(x)))) if x and math.isfinite(x) else 1
        return nearly_equal(float(x), float(y), steps, size)
    return bool(np.all(x == y))


def _within_tolerance(field: Semifield[T], x: T, y: T, sizes: tuple[T, ...]) -> bool:
    plain = PlainArithmetic(field)
    if not plain.rounds:
        return False
    slack = plain.rounding([x, y, *sizes])
    return bool(plain.at_most(x, plain.mul(y, slack)) and plain.at_most(y, plain.mul(x, slack)))


_Law = tuple[str, str, Callable[..., bool]]
"""A law's name, statement and test."""


def _semiring_laws(ring: Semiring[T], same: Callable[[T, T], bool]) -> Iterator[_Law]:
    add, mul, zero, one = ring.add, ring.mul, ring.zero, ring.one
    yield "distinct zero and one", "𝟘 ≠ 𝟙", lambda: not same(zero, one)
    yield "idempotent addition", "x ⊕ x = x", lambda x: same(add(x, x), x)
    yield "commutative addition", "x ⊕ y = y ⊕ x", lambda x, y: same(add(x, y), add(y, x))
    yield (
        "associative addition",
        "(x ⊕ y) ⊕ z = x ⊕ (y ⊕ z)",
        lambda x, y, z: same(add(add(x, y), z), add(x, add(y, z))),
    )
    yield "neutral zero", "x ⊕ 𝟘 = x", lambda x: same(add(x, zero), x)
    if is_semifield(ring):
        yield (
            "linear order",
            "x ⊕ y is x or y",
            lambda x, y: same(add(x, y), x) or same(add(x, y), y),
        )
        yield "commutative multiplication", "xy = yx", lambda x, y: same(mul(x, y), mul(y, x))
    yield (
        "associative multiplication",
        "(xy)z = x(yz)",
        lambda x, y, z: same(mul(mul(x, y), z), mul(x, mul(y, z))),
    )
    yield "neutral one", "x𝟙 = x", lambda x: same(mul(x, one), x)
    yield "absorbing zero", "x𝟘 = 𝟘", lambda x: same(mul(x, zero), zero)
    yield (
        "distributivity",
        "x(y ⊕ z) = xy ⊕ xz",
        lambda x, y, z: same(mul(x, add(y, z)), add(mul(x, y), mul(x, z))),
    )


def _array_laws(ring: Semiring[T], same: Callable[[T, T], bool]) -> Iterator[_Law]:
    plain = PlainArithmetic(ring)
    if not isinstance(arrays := on_arrays(plain, []), OfferedArrays):
        return

    def agree(x: T, y: T) -> bool:
        if not (arrays.holds(x) and arrays.holds(y)):
            return True
        left, right = (arrays.accept(value, "A sample").reshape(1) for value in (x, y))
        pairs = [
            (arrays.add(left, right), ring.add(x, y)),
            (arrays.mul(left, right), ring.mul(x, y)),
        ]
        if is_semifield(ring) and not plain.is_zero(x):
            pairs.append((arrays.inv(left), plain.inv(x)))
            pairs += [(arrays.pow(left, r), plain.pow(x, r)) for r in _EXPONENTS]
        return all(same(array.item(), value) for array, value in pairs)

    yield "array operations", "the operations on arrays agree with those on values", agree


def _further_laws(ring: Semiring[T], same: Callable[[T, T], bool]) -> Iterator[_Law]:
    """A semifield's, which are about non-zero values; or a semiring's, where ⊗ need not commute."""
    add, mul, zero, one = ring.add, ring.mul, ring.zero, ring.one
    if not is_semifield(ring):
        yield (
            "left one and zero",
            "𝟙x = x and 𝟘x = 𝟘",
            lambda x: same(mul(one, x), x) and same(mul(zero, x), zero),
        )
        yield (
            "right distributivity",
            "(x ⊕ y)z = xz ⊕ yz",
            lambda x, y, z: same(mul(add(x, y), z), add(mul(x, z), mul(y, z))),
        )
        return
    inv, power = ring.inv, ring.pow
    yield "inverses", "xx⁻¹ = 𝟙", lambda x: same(mul(x, inv(x)), one)

    def whole_powers(x: T) -> bool:
        expected = {0: one, 1: x, 2: mul(x, x), 3: mul(x, mul(x, x)), -1: inv(x)}
        return all(same(power(x, Fraction(n)), value) for n, value in expected.items())

    def roots(x: T) -> bool:
        square, cube = power(x, Fraction(1, 2)), power(x, Fraction(1, 3))
        return same(mul(square, square), x) and same(mul(cube, mul(cube, cube)), x)

    def exponents_add(x: T) -> bool:
        pairs = product(_EXPONENTS, repeat=2)
        return all(same(mul(power(x, r), power(x, s)), power(x, r + s)) for r, s in pairs)

    def powers_of_products(x: T, y: T) -> bool:
        return all(same(power(mul(x, y), r), mul(power(x, r), power(y, r))) for r in _EXPONENTS)

    yield "whole powers", "x⁰ = 𝟙, x¹ = x, x² = xx, x³ = xxx and x^(-1) = x⁻¹", whole_powers
    yield "roots", "n factors x^(1/n) make x", roots
    yield "sums of exponents", "x^r x^s = x^(r+s)", exponents_add
    yield "powers of products", "(xy)^r = x^r y^r", powers_of_products


def _trials(values: list[T], arity: int) -> Iterable[tuple[T, ...]]:
    if len(values) ** arity <= max(_MOST_TRIALS, len(values)):
        return product(values, repeat=arity)
    generator = random.Random(0)
    return (tuple(generator.choices(values, k=arity)) for _ in range(_MOST_TRIALS))


def check_laws(
    semifield: Semiring[T], samples: Iterable[T], *, equal: Callable[[T, T], bool] | None = None
) -> LawReport[T]:
    """Test every law that the solvers rely on, on the samples together with 𝟘 and 𝟙.

    A law is tried on all tuples of samples, or on 4000 seeded ones if there are more. A semiring is
    held to a semiring's laws. Array operations, if offered, are held against the plain ones.

    Args:
        semifield: A semifield or a semiring.
        samples: A few of its values.
        equal: Replaces the comparison, which is ``==``, up to rounding or an offered ``tolerance``.

    Returns:
        A report that is true if every law holds. Each of its ``failures`` has a counterexample.

    >>> check_laws(max_plus, [-1, 0.1, 7])
    All 16 laws hold on the samples.
    """
    require_semiring(semifield)
    given = [cast("T", unwrapped(semifield, sample)) for sample in samples]
    if not given:
        raise TropicalError("check_laws got no samples. Give a few values of the semifield.")
    if unused := unused_members(semifield):
        warnings.warn(
            f"{semifield.name} has optional members that go unused. Make each of these a method: "
            f"{', '.join(unused)}.",
            stacklevel=2,
        )
    values = [*given, semifield.one, semifield.zero]
    trial: tuple[T, ...] = ()

    def same(x: T, y: T) -> bool:
        if equal is not None:
            return equal(x, y)
        if is_semifield(semifield) and _within_tolerance(semifield, x, y, trial):
            return True
        return _ties(x, y, _size(trial)) or bool(np.all(automatic(semifield).equal(x, y)))

    names: list[str] = []
    failures: list[LawFailure[T]] = []
    for name, statement, holds in chain(
        _semiring_laws(semifield, same),
        _array_laws(semifield, same),
        _further_laws(semifield, same),
    ):
        names.append(name)
        if name == "inverses":
            values = [value for value in values if not np.all(value == semifield.zero)]
        for trial in _trials(values, len(inspect.signature(holds).parameters)):
            try:
                if holds(*trial):
                    continue
                failures.append(LawFailure(name, statement, trial))
            except RangeError:
                continue
            except Exception as error:  # An operation that raises has broken the law.
                failures.append(LawFailure(name, statement, trial, repr(error)))
            break
    return LawReport(tuple(names), tuple(failures))
