"""What a command gives: the tables that it prints, the files that it saves, and its JSON."""
