"""Planning, running and storing the experiments of `run`, `sweep`, `audit` and `compare`."""
