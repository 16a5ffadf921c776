"""The kinds of number that the four built-in semifields compute in."""
