"""The semifields that ship with the library, and the laws that any semifield must keep."""
