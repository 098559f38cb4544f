"""Finding, downloading and reading data sets, from the catalogue or from a user's own files."""
