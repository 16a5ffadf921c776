"""Matrices over any semifield. Each algorithm is written once, on array operations."""
