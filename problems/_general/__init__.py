"""Any polynomial under any polynomial constraints, by the paper's method of elimination."""
