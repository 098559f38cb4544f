"""What the report's two pages hold: the paper's experiments, and all that goes beyond them."""
