"""Theorems, stated or derived, and running them on any kind of number."""
