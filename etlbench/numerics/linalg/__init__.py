"""Linear algebra: arrays, eigensolvers, SVDs, the FFT and proximal operators."""
