"""Minimax location, as the generic solvers in max-plus."""
