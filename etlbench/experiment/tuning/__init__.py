"""Searches for settings: that of `compare --tune`, and that of the audit."""
