"""How a matrix's entries are held, and when they tie."""
