"""A matrix as a map: residuation, cones and assignment."""
