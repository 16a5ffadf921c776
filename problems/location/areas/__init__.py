"""Location in a region that need not be convex, and around zones."""
