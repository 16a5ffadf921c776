"""A matrix as a graph: its closure, paths, classes and cycle means."""
