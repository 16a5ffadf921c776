"""Structures weaker than a semifield: what each is enough for, and what stands in for the rest."""
