"""From a problem in vectors to its theorem for every size, by eliminating a whole vector at a time."""
