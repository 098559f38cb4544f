"""Arrays in, arrays out: kernels, proximal operators, solvers, the spectral step."""
