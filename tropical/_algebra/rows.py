"""The one form of an inequality in numbered variables, which every engine works on."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

C = TypeVar("C")
E = TypeVar("E", bound=int | Fraction, covariant=True)


class Row(NamedTuple, Generic[C, E]):
    """coefficient ⊗ x₁^e₁ ⊗ x₂^e₂ ⊗ … ≤ μ^level.

    Attributes:
        coefficient: For ``minimize_rows``, an element of the workspace.
        exponents: One for each variable.
        level: 1 for a term of the objective, and 0 for a constraint.
        label: What a message calls the row.
        divisor: What the coefficient was divided by, whose rounding it carries.
    """

    coefficient: C
    exponents: Sequence[E]
    level: int = 0
    label: str = ""
    divisor: C | None = None
