"""From what a command asks for to its jobs. Nothing here computes."""
