"""Turning a command into a plan, which lists the jobs to compute. No method is fitted here."""
