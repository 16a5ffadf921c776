"""Fast passes over many points, which keep the few that can matter."""
