"""The case table of any function: run it on values that branch where a comparison is open."""
