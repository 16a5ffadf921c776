"""Ordinary numbers that depend on sizes and indices, such as n − 1 and k + 2."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


@dataclass(frozen=True)
class Count:
    """A constant plus multiples of some letters."""

    constant: Fraction = Fraction(0)
    multiples: tuple[tuple[str, Fraction], ...] = ()

    @staticmethod
    def of(value: str | int | Fraction) -> "Count":
        if isinstance(value, str):
            return Count(Fraction(0), ((value, Fraction(1)),))
        return Count(Fraction(value))

    def __add__(self, other: "Count | int | Fraction") -> "Count":
        other = other if isinstance(other, Count) else Count.of(other)
        multiples = dict(self.multiples)
        for letter, multiple in other.multiples:
            multiples[letter] = multiples.get(letter, Fraction(0)) + multiple
        kept = tuple(sorted(pair for pair in multiples.items() if pair[1]))
        return Count(self.constant + other.constant, kept)

    def __mul__(self, factor: int | Fraction) -> "Count":
        multiples = tuple((letter, x * factor) for letter, x in self.multiples if factor)
        return Count(self.constant * factor, multiples)

    @property
    def letters(self) -> list[str]:
        return [letter for letter, _ in self.multiples]

    @property
    def denominator(self) -> int:
        return math.lcm(self.constant.denominator, *(x.denominator for _, x in self.multiples))

    def value(self, at: Mapping[str, int]) -> Fraction:
        return self.constant + sum(multiple * at[letter] for letter, multiple in self.multiples)

    def __str__(self) -> str:
        parts = sorted(self.multiples, key=lambda pair: pair[1] < 0)
        terms = [(str(x).removesuffix("1") if abs(x) == 1 else str(x)) + name for name, x in parts]
        if self.constant or not terms:
            terms.append(str(self.constant))
        return "+".join(terms).replace("+-", "-")


SINGLE = Count.of(1)


class Shape(NamedTuple):
    """A scalar is 1×1, and a vector is a column."""

    rows: Count
    columns: Count

    @property
    def turned(self) -> "Shape":
        return Shape(self.columns, self.rows)

    @property
    def noun(self) -> str:
        if self.rows == SINGLE:
            return "a scalar" if self.columns == SINGLE else "a row"
        return "a column" if self.columns == SINGLE else "a matrix"


SCALAR = Shape(SINGLE, SINGLE)
