"""Theorems as output: the paper's formulas, new derivations, and their machine-checked proofs."""
