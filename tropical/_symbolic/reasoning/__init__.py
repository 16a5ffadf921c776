"""The normal form, and exact decisions about inequalities between monomials."""
