"""Speed and memory, each measured beside its target. Run `make bench` on a quiet machine."""
