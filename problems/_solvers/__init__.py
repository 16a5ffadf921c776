"""The closed-form solvers, each written once in ⊕ and ⊗, and the solutions that they return."""
