"""ETLMSC's solvers. Read `plain` first: `fourier` and `unrotated` are tested against it."""
