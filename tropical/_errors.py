"""The refusals that every layer shares, and the import that explains a missing extra."""

import importlib
from types import ModuleType


class TropicalError(ValueError):
    """Input that the library refuses. The message gives the cause and the remedy.

    >>> max_times(-1)
    Traceback (most recent call last):
      ...
    tropical.TropicalError: The value is -1, which is outside max-times. Give a positive number, or 0 for the zero element.
    """  # noqa: E501


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise TropicalError(
            f"{purpose} needs the extra '{extra}'. In your copy of tropical-algebra, run: "
            f'pip install ".[{extra}]"'
        ) from error


class RangeError(TropicalError):
    """A limit of float64 was reached, which says nothing about the mathematics."""


def no_subtraction() -> TropicalError:
    """The refusal of a minus sign."""
    return TropicalError("A semifield has no subtraction. The inverse of ⊗ is written with /.")


def no_strict_order() -> TropicalError:
    """The refusal of < and > between formulas, polynomials or matrices."""
    return TropicalError(
        "Strict inequalities are not supported. Write <= or >=, and x + y in place of max(x, y)."
    )


def beside_a_matrix() -> TropicalError:
    """The refusal of an operator between a matrix and a polynomial."""
    return TropicalError(
        "A matrix and a polynomial cannot be combined, as a matrix holds only values. For the "
        "polynomial of a matrix write p(A), and for a multiple put a value in first, as in A * p(2)."
    )


def needs_cases(purpose: str, arguments: str) -> TropicalError:
    """The refusal of symbols, with the ``arguments`` of the call that takes them."""
    return TropicalError(
        f"{purpose} depends on how the symbols compare. Substitute numbers first, or list the "
        f"cases, as in\n  case_table({arguments})"
    )
