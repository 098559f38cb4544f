"""The spectra of the transition matrices' columns, in the fast solver's layout.

A tensor is stored as [tile of frequencies, column j, view m, the tile's real then imaginary parts].
Bins are scaled so that a fibre's length is the plain length of its stored numbers (Parseval).
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.fft

from etlbench.numerics.arrays import Array, Matrix
from etlbench.numerics.fourier_pass import TILE, pack_spectra
from etlbench.numerics.kernels import Width, kernel
from etlbench.numerics.threads import blocks, thread_map


class Spectra(NamedTuple):
    tiles: Array
    #: [tile, j, m]: the sum of a fibre's squares within the tile.
    energy: Array
    #: [tile, j, m]: the largest squared modulus within the tile, of the unscaled DFT.
    peak: Array
    #: The fibres' length, N.
    length: int

    def columns(self, chosen: Array) -> "Spectra":
        tiles, energy, peak = (np.take(part, chosen, axis=1) for part in self[:3])
        return Spectra(tiles, energy, peak, self.length)


def bin_scales(length: int) -> Array:
    """[tile, frequency]: what the bins of a half spectrum are multiplied by. Padding gets 1."""
    bins = length // 2 + 1
    scales = np.ones(-(-bins // TILE) * TILE)
    scales[:bins] = 1 / length
    scales[1 : (length + 1) // 2] *= 2  # these stand for their conjugates too
    return np.sqrt(scales).reshape(-1, TILE)


def transition_spectra(views: list[Matrix], width: Width, dtype: str = "float64") -> Spectra:
    """Transform the columns of every P_m, holding one view's kernel at a time."""
    n = views[0].shape[0]
    scales = bin_scales(n)
    shape = (len(scales), n, len(views))
    spectra = Spectra(np.empty((*shape, 2 * TILE), dtype), np.empty(shape), np.empty(shape), n)

    def transform(m: int, similarities: Array, inverse_degrees: Array, columns: slice) -> None:
        # The kernel is symmetric, so column j of P is its row j divided by the degrees.
        block = scipy.fft.rfft(similarities[columns] * inverse_degrees)
        pack_spectra(block, scales, columns.start, m, *spectra[:3])

    for m, view in enumerate(views):
        similarities = kernel(view, width, dtype)
        inverse_degrees = 1 / similarities.sum(axis=1)
        thread_map(partial(transform, m, similarities, inverse_degrees), blocks(n, 32))
        del similarities
    return spectra


def to_fibres(tiles: Array, length: int) -> Array:
    """[..., i] from the leading tiles [tile, ..., part]; the other tiles count as zero."""
    parts = np.moveaxis(tiles, 0, -2)
    spectrum = np.empty(parts[..., :TILE].shape, np.result_type(tiles, np.complex64))
    scales = bin_scales(length)[: len(tiles)]
    spectrum.real, spectrum.imag = parts[..., :TILE] / scales, parts[..., TILE:] / scales
    return scipy.fft.irfft(spectrum.reshape(*spectrum.shape[:-2], -1), length)
