"""The contents of the report's two pages: the paper's experiments, and all other results."""
