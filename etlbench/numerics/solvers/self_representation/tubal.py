"""The t-SVD nuclear norm in a real, orthonormal Fourier basis.

Rows 2f and 2f + 1 hold the real and the imaginary part of frequency f. Lengths and products keep
their values there, so a solver can stay in this basis, and needs no FFT in its loop.
"""

import numpy as np
import scipy.fft

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import shrinkage_matrices
from etlbench.numerics.solvers.etlmsc.spectra import bin_scales


def to_bins(matrix: Array) -> Array:
    """Transform each column."""
    spectrum = scipy.fft.rfft(matrix, axis=0) * _scales(len(matrix))
    return np.stack([spectrum.real, spectrum.imag], axis=1).reshape(-1, matrix.shape[1])


def from_bins(bins: Array, length: int) -> Array:
    return scipy.fft.irfft((bins[::2] + 1j * bins[1::2]) / _scales(length), length, axis=0)


def shrink_bins(block: Array, first_row: int, length: int, threshold: float) -> Array:
    """Singular value thresholding of each frequency's slice of block[view, rows, column]."""
    slices = (block[:, ::2] + 1j * block[:, 1::2]).swapaxes(0, 1)
    scales = _scales(length)[first_row // 2 :][: len(slices), None]
    weights = shrinkage_matrices(slices @ slices.conj().mT / scales**2, threshold)
    slices = (weights @ slices).swapaxes(0, 1)
    return np.stack([slices.real, slices.imag], axis=2).reshape(block.shape)


def _scales(length: int) -> Array:
    return bin_scales(length).reshape(-1, 1)[: length // 2 + 1]
