"""Writing a table as text, Markdown, CSV, LaTeX or HTML, whatever the table is about."""
