"""Ratings from pairwise comparisons, with their reader."""

from problems.rating.solution import Rating
from problems.rating.solver import rate

__all__ = ["Rating", "rate"]
