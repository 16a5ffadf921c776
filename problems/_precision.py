"""The framework's rule for ties, for the code that works on bare floats for speed."""

from tropical._algebra.ties import (
    contenders,
    greatest_uncertainty,
    rounding_error,
    same_area,
    step_at,
)

__all__ = ["contenders", "greatest_uncertainty", "rounding_error", "same_area", "step_at"]
