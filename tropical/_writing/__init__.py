"""A closed form as text: a theorem, a worked solution, a proof, and code."""
