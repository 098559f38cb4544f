"""The stored results: experiments, which say what was run, and the cache of records.

docs/reference/stored-files.md describes the formats of the files.
"""
