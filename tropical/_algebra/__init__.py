"""The protocol, the element with its operators, and the plain route that every semifield has."""
