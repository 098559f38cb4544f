"""Computing and scoring jobs: in this process, in child processes, or on a Dask cluster."""
