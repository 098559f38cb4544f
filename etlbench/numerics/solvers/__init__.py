"""The methods' iterative solvers."""
