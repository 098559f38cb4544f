"""The outputs of a command: the tables that it prints, the files that it saves, and its JSON."""
