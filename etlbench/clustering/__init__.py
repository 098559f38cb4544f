"""The `cluster` command: clustering a user's own data, and writing a page about the result."""
