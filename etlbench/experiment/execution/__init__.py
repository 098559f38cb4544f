"""One fit and its protocol: here, on processes or on Dask, within memory and with progress."""
