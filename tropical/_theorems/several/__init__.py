"""Theorems for several objectives: each is derived alone, with the levels of the others as parameters."""
