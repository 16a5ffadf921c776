"""Polynomials with rational exponents over any semifield."""
