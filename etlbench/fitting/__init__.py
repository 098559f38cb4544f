"""One fit of one method: its parameters, its memory, its progress and its partitions."""
