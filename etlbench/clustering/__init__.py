"""The `cluster` command: a user's own data, from the fit to the page that explains it."""
