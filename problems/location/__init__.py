"""Problem (4), minimax location, and its variants: the generic solvers in max-plus."""
