"""From experiments to numbers: ranks, tests and verdicts. No sentences."""
