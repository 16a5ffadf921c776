"""What tells the four built-in semifields apart."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import SupportsFloat

import numpy as np

from tropical._display.plane import TropicalPlane
from tropical._display.values import value_repr
from tropical._errors import TropicalError


@dataclass(frozen=True)
class Signature:
    """⊕ is max or min, and ⊗ is + or ×."""

    maximum: bool
    additive: bool

    @property
    def name(self) -> str:
        return f"{'max' if self.maximum else 'min'}-{'plus' if self.additive else 'times'}"

    @property
    def plane(self) -> TropicalPlane:
        return TropicalPlane(self.maximum, self.additive)

    @property
    def one(self) -> float:
        return 0.0 if self.additive else 1.0

    @property
    def floor(self) -> float:
        """The numerically lowest end of the carrier."""
        return -math.inf if self.additive else 0.0

    @property
    def zero(self) -> float:
        return self.floor if self.maximum else math.inf

    @property
    def top(self) -> float:
        """The end opposite 𝟘. It is no value, but as an upper bound it means 'none'."""
        return math.inf if self.maximum else self.floor

    def is_top(self, value: object) -> bool:
        """Whether this single number is ``top``."""
        if isinstance(value, float | int | Fraction | Decimal | np.floating | np.integer):
            return bool(value == self.top)
        is_sympy_number = getattr(value, "is_Number", False)
        return is_sympy_number and isinstance(value, SupportsFloat) and float(value) == self.top

    def factor(self, amount: float) -> float:
        """The value ≥ 𝟙 that moves a number by this amount: absolutely if ⊗ adds, else relatively."""
        if self.additive:
            return amount if self.maximum else -amount
        return 1 + amount if self.maximum else 1 / (1 + amount)

    def outside(self, label: str, value: object) -> TropicalError:
        """The refusal of a value that the carrier lacks."""
        if value != value:
            return TropicalError(f"{label} is NaN. Replace it with a number.")
        reversal = " The order is reversed here." if value == self.top and not self.maximum else ""
        numbers = "a real number" if self.additive else "a positive number"
        return TropicalError(
            f"{label} is {value_repr(value)}, which is outside {self.name}. Give {numbers}, or "
            f"{value_repr(self.zero)} for the zero element.{reversal}"
        )
