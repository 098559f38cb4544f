"""From YAML and the command line to validated settings."""
