"""The framework's rule for ties, for the code that works on bare floats for speed."""

from tropical._algebra.ties import (
    are_small_and_whole,
    contenders,
    greatest_uncertainty,
    rounding_error,
    same_area,
    step_at,
)

__all__ = [
    "are_small_and_whole",
    "contenders",
    "greatest_uncertainty",
    "rounding_error",
    "same_area",
    "step_at",
]
