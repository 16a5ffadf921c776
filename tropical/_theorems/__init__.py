"""Theorems: running one on any kind of number, deriving one, and proving one."""
