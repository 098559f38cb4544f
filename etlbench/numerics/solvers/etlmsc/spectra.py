"""The Fourier transforms of the transition matrices' columns, in the fast solver's layout.

A fibre is one column of one view's matrix. A tile is a block of TILE consecutive frequencies. A
tensor is stored as [tile, column j, view m, part], where `part` runs over the tile's real parts and
then its imaginary parts. The frequencies are scaled so that a fibre's Euclidean length equals the
Euclidean length of its stored numbers (Parseval's theorem).
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from etlbench.numerics.graph.kernels import Bandwidth, inverse_degrees, kernel
from etlbench.numerics.linalg.arrays import Array, Factored, Matrix, aligned
from etlbench.numerics.linalg.real_fft import irfft, rfft
from etlbench.runtime.compiled import compiled
from etlbench.runtime.threads import blocks, thread_map

TILE = 64


class Spectra(NamedTuple):
    """The Fourier transform of each column of each view's transition matrix.

    The frequencies are stored in tiles, which are blocks of TILE consecutive frequencies.
    """

    #: [tile, column j, view m, the tile's real parts and then its imaginary parts].
    tiles: Array
    #: [tile, j, m]: the sum of a fibre's squares within the tile.
    energy: Array
    #: [tile, j, m]: the largest squared modulus within the tile, of the unscaled DFT.
    peak: Array
    #: The fibres' length, N.
    length: int

    def columns(self, chosen: Array) -> "Spectra":
        """Return a copy that has only the columns with the `chosen` indices."""
        tiles, energy, peak = (np.take(part, chosen, axis=1) for part in self[:3])
        return Spectra(tiles, energy, peak, self.length)


def bin_scales(length: int) -> Array:
    """Return the factors that make the real FFT of a vector of this length keep its norm.

    There is a factor for each frequency. The frequencies are arranged in rows of TILE each, and the
    last row is padded with 1.
    """
    bins = length // 2 + 1
    scales = np.ones(-(-bins // TILE) * TILE)
    scales[:bins] = 1 / length
    scales[1 : (length + 1) // 2] *= 2  # these stand for their conjugates too
    return np.sqrt(scales).reshape(-1, TILE)


def transition_spectra(
    views: list[Matrix],
    bandwidth: Bandwidth,
    dtype: str = "float64",
    anchors: Sequence[int] | None = None,
) -> Spectra:
    """Return the Fourier transforms of the columns of each view's transition matrix.

    With `anchors`, only the columns with these indices are computed. Only one view's kernel is in
    memory at a time.
    """
    n = views[0].shape[0]
    chosen = None if anchors is None else np.array(anchors)
    scales = bin_scales(n)
    shape = (len(scales), n if chosen is None else len(chosen), len(views))
    spectra = Spectra(aligned((*shape, 2 * TILE), dtype), np.empty(shape), np.empty(shape), n)

    def transform(m: int, similarities: Array, row_factors: Array, columns: slice) -> None:
        """Store the FFTs of some columns of view `m`'s transition matrix in `spectra`.

        The columns are the rows of the kernel `similarities`, multiplied by `row_factors`.
        """
        # The kernel is symmetric, so column j of P is its row j divided by the degrees.
        block = rfft(similarities[columns] * row_factors)
        pack_spectra(block, scales, columns.start, m, *spectra[:3])

    for m, view in enumerate(views):
        similarities = kernel(view, bandwidth, dtype, chosen)
        work = partial(transform, m, similarities, inverse_degrees(similarities))
        thread_map(work, fibre_blocks(shape[1], n))
        del similarities, work
    return spectra


def fibre_blocks(columns: int, length: int) -> list[slice]:
    """Return slices that split `columns` columns into blocks, for one FFT call on each block.

    `length` is the number of entries in a column. A block has enough columns to use the CPU's
    vector instructions fully, and few enough to take little memory.
    """
    return blocks(columns, 32 if length < 20_000 else 4)


def to_fibres(tiles: Array, length: int) -> Array:
    """Return the real vectors of this `length` whose Fourier transforms are stored in `tiles`.

    `tiles` is [tile, ..., part], and the result is (..., length). A tile is a block of TILE
    frequencies, and `part` runs over their real and then their imaginary parts. If the last tiles
    are missing, their frequencies count as zero.
    """
    parts = np.moveaxis(tiles, 0, -2)
    spectrum = np.empty(parts[..., :TILE].shape, np.result_type(tiles, np.complex64))
    scales = bin_scales(length)[: len(tiles)]
    spectrum.real, spectrum.imag = parts[..., :TILE] / scales, parts[..., TILE:] / scales
    return irfft(spectrum.reshape(-1, len(tiles) * TILE), length).reshape(*tiles.shape[1:-1], -1)


def to_factors(tiles: Array, frequencies: Array, length: int) -> Factored:
    """Return a matrix as two low-rank factors, given the Fourier transforms of its columns.

    The matrix has `length` rows. `tiles` holds the transforms as [block of TILE frequencies,
    column, real and then imaginary parts]. Only the frequencies with the indices `frequencies` may
    be non-zero. The left factor holds their cosines and sines.
    """
    tile, within = np.divmod(frequencies, TILE)
    angles = 2 * np.pi / length * (np.outer(range(length), frequencies) % length)
    scales = bin_scales(length)[tile, within]
    waves = np.hstack([scales * np.cos(angles), -scales * np.sin(angles)])
    return Factored(waves, np.vstack([tiles[tile, :, within], tiles[tile, :, TILE + within]]).T)


@compiled()
def pack_spectra(
    block: Array, scales: Array, first: int, m: int, tiles: Array, energy: Array, peak: Array
) -> None:
    """Copy the real FFTs in the rows of `block`, times `scales`, into the solver's array `tiles`.

    Row r becomes column `first + r` of view `m`. A tile is a block of TILE frequencies. For each
    tile, `energy` gets the sum of the squared magnitudes after scaling, and `peak` gets the largest
    squared magnitude before scaling.
    """
    for row in range(len(block)):
        for t in range(len(tiles)):
            out = tiles[t, first + row, m]
            total = largest = 0.0
            for f, value in enumerate(block[row, t * TILE : (t + 1) * TILE]):  # padding stays zero
                out[f], out[TILE + f] = value.real * scales[t, f], value.imag * scales[t, f]
                power = value.real * value.real + value.imag * value.imag
                total += power * scales[t, f] * scales[t, f]
                largest = power if power > largest else largest
            energy[t, first + row, m], peak[t, first + row, m] = total, largest
