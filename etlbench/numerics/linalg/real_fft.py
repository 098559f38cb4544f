"""Real FFTs of rows, twice as quick as SciPy's where the length has a large prime factor.

For such a length, like the 8677 samples of Caltech-101, SciPy computes a complex FFT of each row
anyway. Here one complex FFT transforms two rows at once, as its real and imaginary parts.
"""

from functools import cache

import numpy as np
import scipy.fft

from etlbench.numerics.linalg.arrays import Array

LARGEST_EASY_FACTOR = 100


def rfft(rows: Array) -> Array:
    """Return the FFT of each row of a real (rows, n) array, as a (rows, n // 2 + 1) array."""
    length, pairs = rows.shape[1], len(rows) // 2
    if len(rows) % 2 or _is_easy(length):
        return scipy.fft.rfft(rows)
    both = np.empty((pairs, length), np.result_type(rows, np.complex64))
    both.real, both.imag = rows[:pairs], rows[pairs:]
    both = scipy.fft.fft(both, overwrite_x=True)
    bins = length // 2 + 1
    spectra = np.empty((len(rows), bins), both.dtype)
    first, second = spectra[:pairs], spectra[pairs:]
    np.conjugate(both[:, 0], out=second[:, 0])
    np.conjugate(both[:, :-bins:-1], out=second[:, 1:])
    second -= both[:, :bins]
    second *= 0.5
    np.add(both[:, :bins], second, out=first)
    second *= 1j
    return spectra


def irfft(spectra: Array, length: int) -> Array:
    """Return the real (rows, length) array whose `rfft` is `spectra`.

    Frequencies that `spectra` lacks count as zero, and frequencies above length / 2 are ignored.
    """
    pairs = len(spectra) // 2
    if len(spectra) % 2 or _is_easy(length):
        return scipy.fft.irfft(spectra, length)
    bins = min(spectra.shape[1], length // 2 + 1)
    first, second = spectra[:pairs, :bins], 1j * spectra[pairs:, :bins]
    both = np.zeros((pairs, length), spectra.dtype)
    both[:, :-bins:-1] = (first - second)[:, 1:].conj()
    both[:, :bins] = first + second
    both = scipy.fft.ifft(both, overwrite_x=True)
    return np.vstack([both.real, both.imag])


@cache
def _is_easy(length: int) -> bool:
    """Return whether `length` has only small prime factors, for which SciPy's real FFT is quick."""
    for factor in range(2, LARGEST_EASY_FACTOR):
        while length % factor == 0:
            length //= factor
    return length == 1
