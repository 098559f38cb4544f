"""From configs to records: plans, runs, sweeps and audits."""
