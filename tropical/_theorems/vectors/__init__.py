"""A theorem in vectors, and running it on matrices of any size and kind of number."""
