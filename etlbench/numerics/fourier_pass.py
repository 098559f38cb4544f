"""The fast solver's compiled loops. `fourier_solver` has the mathematics, `spectra` the layout.

Every innermost loop runs over one tile of frequencies, whose constant length lets it vectorise.
A Hermitian matrix is kept as a real one: real parts on and above the diagonal, and the
imaginary part of entry (m, n), m < n, at (n, m). Arithmetic is float64 whatever the storage.
"""

import numpy as np

from etlbench.numerics.arrays import Array
from etlbench.numerics.compiled import compiled

TILE = 64


def _add_gram(A: Array, gram: Array) -> None:
    """gram[m, n, f] += A Aᴴ, for A[m] holding a tile's real parts and then its imaginary ones."""
    for m in range(len(A)):
        for f in range(TILE):
            gram[m, m, f] += A[m, f] * A[m, f] + A[m, TILE + f] * A[m, TILE + f]
        for n in range(m + 1, len(A)):
            for f in range(TILE):
                gram[m, n, f] += A[m, f] * A[n, f] + A[m, TILE + f] * A[n, TILE + f]
            for f in range(TILE):
                gram[n, m, f] += A[m, TILE + f] * A[n, f] - A[m, f] * A[n, TILE + f]


def _combine(P: Array, D: Array, factors: Array, A: Array) -> None:
    for m in range(len(A)):
        factor = factors[m]
        for f in range(2 * TILE):
            A[m, f] = P[m, f] + factor * D[m, f]


def _multiply_row(W: Array, A: Array, z: Array) -> None:
    """z = Σ_n W[n] A[n], frequency by frequency, in complex numbers."""
    for f in range(2 * TILE):
        z[f] = 0.0
    for n in range(len(A)):
        for f in range(TILE):
            real, imaginary = W[n, f], W[n, TILE + f]
            x, y = A[n, f], A[n, TILE + f]
            z[f] += real * x - imaginary * y
            z[TILE + f] += real * y + imaginary * x


@compiled(_add_gram, _combine, _multiply_row)
def advance_columns(
    start: int,
    stop: int,
    P: Array,
    D: Array,
    W: Array,
    b: Array,
    c: Array,
    sleeping_energy: Array,
    threshold: float,
    growth: float,
    joint_groups: bool,
    Z_sum: Array,
    sums: Array,
    gram: Array,
) -> None:
    """One step for columns start..stop over the tiles that W covers, each read from memory once.

    Updates D, b and c; writes Σ_m Z[m] to Z_sum and, with δ the change of D, (‖D‖², ⟨D, δ⟩, ‖δ‖²)
    to sums[:, j, m]; and adds the next step's A Aᴴ to gram.
    """
    views = P.shape[2]
    A, z, factors = np.empty((views, 2 * TILE)), np.empty(2 * TILE), np.empty(views)
    for j in range(start, stop):
        for m in range(views):
            factors[m] = b[j, m] - c[j, m]
        for t in range(len(W)):
            _combine(P[t, j], D[t, j], factors, A)
            total = Z_sum[t, j]
            for f in range(2 * TILE):
                total[f] = 0.0
            for m in range(views):
                _multiply_row(W[t, m], A, z)
                p, d, carried = P[t, j, m], D[t, j, m], b[j, m]
                square = product = change = 0.0
                for f in range(2 * TILE):
                    new = p[f] + carried * d[f] - z[f]
                    delta = new - d[f]
                    d[f] = new
                    square += new * new
                    product += new * delta
                    change += delta * delta
                for f in range(2 * TILE):
                    total[f] += z[f]
                sums[0, j, m] += square
                sums[1, j, m] += product
                sums[2, j, m] += change

        joint = 0.0
        for m in range(views):
            joint += sums[0, j, m] + sleeping_energy[j, m]
        for m in range(views):
            length = np.sqrt(joint if joint_groups else sums[0, j, m] + sleeping_energy[j, m])
            removed = threshold / length if length > threshold else 1.0
            c[j, m], b[j, m] = 1 - removed, removed / growth
            factors[m] = b[j, m] - c[j, m]
        for t in range(len(W)):
            _combine(P[t, j], D[t, j], factors, A)
            _add_gram(A, gram[t])


@compiled(_add_gram)
def scaled_gram(P: Array, factors: Array, gram: Array) -> None:
    """Add A Aᴴ of one tile to gram, for A[j, m] = factors[j, m] P[j, m]."""
    A = np.empty((P.shape[1], 2 * TILE))
    for j in range(len(P)):
        for m in range(len(A)):
            factor = factors[j, m]
            for f in range(2 * TILE):
                A[m, f] = factor * P[j, m, f]
        _add_gram(A, gram)


@compiled()
def pack_spectra(
    block: Array, scales: Array, first: int, m: int, tiles: Array, energy: Array, peak: Array
) -> None:
    """Store the half spectra in `block` as view m's columns from `first` on."""
    for row in range(len(block)):
        for t in range(len(tiles)):
            out = tiles[t, first + row, m]
            total = largest = 0.0
            for f in range(TILE):
                value = block[row, t * TILE + f] if t * TILE + f < block.shape[1] else 0j
                out[f], out[TILE + f] = value.real * scales[t, f], value.imag * scales[t, f]
                power = value.real * value.real + value.imag * value.imag
                total += power * scales[t, f] * scales[t, f]
                largest = power if power > largest else largest
            energy[t, first + row, m], peak[t, first + row, m] = total, largest
