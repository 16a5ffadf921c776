"""A function that is written once, on elements, and runs on every kind of number."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import update_wrapper
from typing import Generic, Literal, TypeVar, overload

import numpy as np

from tropical._algebra.choice import Needs, arithmetic_for
from tropical._algebra.element import Element, wrap
from tropical._algebra.operations import Arithmetic, unwrapped
from tropical._algebra.protocol import Semiring
from tropical._algebra.rationals import HALF
from tropical._errors import RangeError, TropicalError
from tropical._numbers.floats import out_of_range
from tropical._symbolic.expressions import Expression, formula_in
from tropical._symbolic.formula import named

T = TypeVar("T")
U = TypeVar("U")
R = TypeVar("R", covariant=True)


@overload
def sqrt(x: Element[T]) -> Element[T]: ...
@overload
def sqrt(x: Expression) -> Expression: ...


def sqrt(x: Element[T] | Expression) -> Element[T] | Expression:
    """x^½, of an element or an abstract expression.

    >>> sqrt(max_plus(3)), sqrt(max_times(9))
    (Element(max_plus, 1.5), Element(max_times, 3))
    """
    if not isinstance(x, Element | Expression):
        raise TropicalError(
            f"sqrt takes an element or an expression, not {x!r}. Write max_plus(x)."
        )
    return x**HALF


@overload
def define(name: str, x: Element[T]) -> Element[T]: ...
@overload
def define(name: str, x: Expression) -> Expression: ...


def define(name: str, x: Element[T] | Expression) -> Element[T] | Expression:
    """x, under a ``name`` that printed formulas keep. A number stays as it is.

    >>> a, b = abstract.symbols("a b")
    >>> u = define("u", a + b)
    >>> u * u, expand(u * a)
    (u², a² ⊕ ab)
    """
    if isinstance(x, Element):
        return wrap(x._arithmetic, x._arithmetic.define(name, x._value))
    return Expression(named(name, formula_in(x)))


class GenericFunction(Generic[R]):
    """See ``generic``."""

    def __init__(self, function: Callable[..., R]) -> None:
        self._function, self._signature = function, inspect.signature(function)
        update_wrapper(self, function)
        first = inspect.Parameter("semifield", inspect.Parameter.POSITIONAL_ONLY)
        if first.name not in self._signature.parameters:
            self.__signature__ = inspect.Signature([first, *self._signature.parameters.values()])

    def __reduce__(self) -> str:
        return self._function.__qualname__

    @overload
    def __call__(self, first: Element[T] | Expression, /, *rest: Element[T] | Expression) -> R: ...
    @overload
    def __call__(
        self: "GenericFunction[Element[U]]", first: Semiring[T], /, *rest: object, **named: object
    ) -> T: ...
    @overload
    def __call__(
        self: "GenericFunction[Sequence[Element[U]]]",
        first: Semiring[T],
        /,
        *rest: object,
        **named: object,
    ) -> tuple[T, ...]: ...

    def __call__(
        self, first: Semiring[T] | Element[T] | Expression, /, *rest: object, **named: object
    ) -> R | T | tuple[T, ...]:
        if isinstance(first, Element | Expression):
            return self._function(first, *rest, **named)
        try:
            return self._run(first, rest, named, degree=0)
        except (RangeError, FloatingPointError):
            pass
        # Only now is it known that some product needs more range than floats have.
        try:
            return self._run(first, rest, named, degree=math.inf)
        except FloatingPointError:
            raise out_of_range() from None

    def _labels(self, rest: Sequence[object], named: dict[str, object]) -> list[str]:
        try:
            bound = self._signature.bind(*rest, **named)
        except TypeError as error:
            raise TropicalError(
                f"{self._function.__name__} takes a semifield and then {self._signature}: {error}."
            ) from None
        labels = []
        for name, value in bound.arguments.items():
            if self._signature.parameters[name].kind is inspect.Parameter.VAR_POSITIONAL:
                labels += [f"{name}[{k}]" for k in range(len(value))]
            else:
                labels.append(name)
        return labels[: len(rest)] + list(named)

    def _run(
        self, semiring: Semiring[T], rest: Sequence[object], named: dict[str, object], degree: float
    ) -> T | tuple[T, ...]:
        values = [*rest, *named.values()]
        arithmetic = arithmetic_for(semiring, values, Needs(degree))
        if arithmetic.batch and arithmetic.symbolic:
            raise TropicalError("Symbols and arrays cannot be mixed. Substitute into the result.")
        labels = self._labels(rest, named)
        plain = {label: unwrapped(semiring, x) for label, x in zip(labels, values, strict=True)}
        several = False

        def on_values(operands: Sequence[T]) -> list[T]:
            nonlocal several
            elements = [wrap(arithmetic, operand) for operand in operands]
            by_name = dict(zip(named, elements[len(rest) :], strict=True))
            result = self._function(*elements[: len(rest)], **by_name)
            several = isinstance(result, tuple | list)
            return [
                _held(arithmetic, x)
                for x in (result if isinstance(result, tuple | list) else [result])
            ]

        try:
            if arithmetic.batch:
                under: Literal["ignore", "raise"] = "ignore" if degree else "raise"
                with np.errstate(over="raise", invalid="raise", under=under):
                    results = arithmetic.apply(on_values, plain)
            else:
                results = arithmetic.apply(on_values, plain)
        except (TypeError, ValueError) as error:
            if "truth value" not in str(error):
                raise
            raise TropicalError(
                f"{self._function.__name__} branches on a comparison, which a batch or a symbol cannot "
                "decide. Write the greater of x and y as x + y, or on a batch use tropical.solving.where."
            ) from error
        released = tuple(map(arithmetic.release, results))
        return released if several else released[0]


def _held(arithmetic: Arithmetic[T], result: object) -> T:
    if not isinstance(result, Element):
        raise TropicalError(
            f"A generic function returned {result!r}. Return an element, or a tuple of elements."
        )
    return wrap(arithmetic, arithmetic.one)._operand(result)


def generic(function: Callable[..., R]) -> GenericFunction[R]:
    """Make a function of elements run on every kind of number.

    The new function takes a semifield and then plain values, and returns plain values. They are
    checked once, computed on as floats, fractions, arrays or formulas, and rounded as our own
    solvers' are. A large batch goes through the function in blocks, and a product that would
    overflow is done again in a wider range, so the function must have no side effects. Called on
    elements, as from another generic function, it is the function that you wrote.

    Args:
        function: Takes elements, and returns an element or a tuple of them.

    >>> @generic
    ... def valley(a, b, c):
    ...     return define("μ", sqrt(a * b) + c)
    >>> valley(max_plus, 1, 2, 0), valley(max_times, Fraction(2), 3, 1)
    (1.5, 6^(1/2))
    >>> valley(min_plus, [1, 5], 2, 3)
    array([1.5, 3. ])
    """
    return GenericFunction(function)
