"""Ratings from pairwise comparisons, with their reader."""

from problems.rating.solver import Rating, rate

__all__ = ["Rating", "rate"]
