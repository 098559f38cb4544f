"""The format of records, the keys that name them, and their store."""
