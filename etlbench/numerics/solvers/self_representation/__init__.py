"""The solvers of the methods that write each sample as a combination of the others."""
