"""`compare --tune`: the settings to try, which data sets may inform which, and the search."""
