"""Searching for the best setting of a method, for `compare --tune` and for `audit`."""
