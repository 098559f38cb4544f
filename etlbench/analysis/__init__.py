"""Computes ranks, tests and verdicts from experiments. `report/` puts them into words."""
