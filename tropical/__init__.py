"""Tropical algebra."""

from tropical._errors import TropicalError

__version__ = "0.1.0"
__all__ = ["TropicalError"]
