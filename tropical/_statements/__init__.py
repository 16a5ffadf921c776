"""A problem as it was stated, and what a closed form of its solution consists of."""
