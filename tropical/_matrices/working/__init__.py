"""A matrix shows its working. The results are those of the real algorithms, and only the steps are added."""
