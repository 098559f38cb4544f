"""Pictures to views, with a file for each feature."""
