"""Tools for using the machine: compiled loops, threads, processes, memory and progress output."""
