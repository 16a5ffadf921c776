"""The parts of a location problem, read and checked."""
