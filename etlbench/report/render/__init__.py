"""A table as text, Markdown, CSV, LaTeX or HTML. Nothing here knows what it holds."""
