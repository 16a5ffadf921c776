"""What one run returned, as an outline and the leaves in it, so that results can be compared and rebuilt."""

from __future__ import annotations

import re
import traceback
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from tropical._cases.terms import Terms
from tropical._cases.values import BranchingArithmetic, Pending
from tropical._errors import TropicalError
from tropical._matrices.operators import MatrixOperators
from tropical._numbers.exact import as_meant
from tropical._numbers.kinds import plain_of
from tropical._numbers.radical import Radical

R = TypeVar("R")


class ResultOutline(NamedTuple):
    """The ``keys`` are those of a dict, the shape of a matrix, or an error's class and cause."""

    kind: Literal["leaf", "matrix", "tuple", "list", "dict", "error"]
    parts: tuple[ResultOutline, ...] = ()
    keys: tuple[Hashable, ...] = ()


class Leaf(NamedTuple):
    """A value of the semifield, in at most one term; or else a ``constant``, such as an int or text."""

    terms: Terms | None
    constant: Hashable = None
    is_truth: bool = False
    """Keeps True apart from 1."""


class Result(NamedTuple):
    outline: ResultOutline
    leaves: tuple[Leaf, ...] = ()

    def rebuilt(self, leaf: Callable[[Leaf], R], whole: Callable[[ResultOutline, list[R]], R]) -> R:
        leaves = iter(self.leaves)

        def build(outline: ResultOutline) -> R:
            if outline.kind == "leaf":
                return leaf(next(leaves))
            return whole(outline, list(map(build, outline.parts)))

        return build(self.outline)


def _place_in_library(error: TropicalError) -> str | None:
    """Where it was raised, unless that was in the user's own code."""
    *_, (frame, number) = traceback.walk_tb(error.__traceback__)
    module = str(frame.f_globals.get("__name__"))
    return f"{module}:{number}" if module.startswith(("tropical.", "problems.")) else None


def failed(error: TropicalError) -> Result:
    """Our own errors are alike if they have one cause, whichever culprit their words name."""
    cause = _place_in_library(error)
    if cause is not None and type(error) is not TropicalError:
        cause = ""
    keys = type(error).__qualname__, str(error) if cause is None else cause
    return Result(ResultOutline("error", (), keys))


def summary_of(errors: Sequence[TropicalError]) -> str:
    """What is true of all these errors, which are alike."""
    if _place_in_library(errors[0]) is None:
        return str(errors[0])
    first, *others = dict.fromkeys(re.split(r": |\. ", str(error))[0] for error in errors)
    return ", or ".join([first, *(words[0].lower() + words[1:] for words in others)])


class ResultReader:
    """It serves all runs, so that dicts with the same keys get them in the same order."""

    def __init__(self) -> None:
        self._orders: dict[frozenset[Hashable], tuple[Hashable, ...]] = {}

    def read(self, result: object, arithmetic: BranchingArithmetic) -> Result:
        self._arithmetic, self._leaves = arithmetic, list[Leaf]()
        outline = self._outline(result)
        return Result(outline, tuple(self._leaves))

    def _parts(self, parts: Iterator[object]) -> tuple[ResultOutline, ...]:
        return tuple(map(self._outline, parts))

    def _outline(self, part: object) -> ResultOutline:
        if isinstance(part := plain_of(part), np.ndarray | np.generic):
            part = part.tolist()
        if isinstance(part, MatrixOperators) and part.semifield is self._arithmetic.semifield:
            return ResultOutline("matrix", self._parts(part._table().plain().flat), part.shape)
        if isinstance(part, tuple | list):
            return ResultOutline(
                "tuple" if isinstance(part, tuple) else "list", self._parts(iter(part))
            )
        if isinstance(part, Mapping) and all(map(_is_constant, part)):
            keys = self._orders.setdefault(frozenset(part), tuple(part))
            return ResultOutline("dict", self._parts(map(part.get, keys)), keys)
        self._leaves.append(self._leaf(part))
        return ResultOutline("leaf")

    def _leaf(self, part: object) -> Leaf:
        arithmetic = self._arithmetic
        if isinstance(part, Pending):
            part = arithmetic.write(arithmetic.resolved(arithmetic.accept(part, "The result")))
        if isinstance(part, Pending):
            return Leaf(part.terms)
        if isinstance(part, float) and arithmetic.named is not None:
            part = as_meant(part, "The result")
        if isinstance(part, set):
            part = frozenset(part)
        if not _is_constant(part):
            raise arithmetic.run.fail(
                f"A table cannot hold the {type(part).__name__} in the function's result. Return "
                "values, matrices, ints and text, or tuples, lists and dicts of these; and no value "
                "as a key."
            )
        return Leaf(None, part, isinstance(part, bool))


def _is_constant(part: object) -> bool:
    if isinstance(part, tuple | frozenset):
        return all(map(_is_constant, part))
    return part is None or isinstance(part, str | Real | Radical)
