"""One reader per file format. Each returns what the file holds, without interpreting it."""
