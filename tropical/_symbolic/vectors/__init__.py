"""Formulas in vectors and matrices of any size. They do not commute, so they have a tree of their own."""
