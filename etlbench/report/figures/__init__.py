"""The figures, drawn from records."""
