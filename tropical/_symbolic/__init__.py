"""Tropical expressions: their normal form, and translation to and from text, SymPy and Z3."""
