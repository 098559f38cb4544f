"""The machine that the code runs on: compiled loops, threads, memory and captured output."""
