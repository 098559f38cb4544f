"""The figures, drawn from experiments."""
