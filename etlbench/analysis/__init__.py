"""From records to numbers: which records count, ranks, tests and verdicts. No sentences."""
