"""Formulas from text or SymPy, in three notations. Text is parsed, and never evaluated."""
