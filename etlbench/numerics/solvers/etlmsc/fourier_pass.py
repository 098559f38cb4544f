"""The compiled loops of ETLMSC's fast solver.

The module `fourier` explains the mathematics, and `spectra` explains the layout of the arrays.

A Hermitian matrix is stored as a real matrix. The real parts are on and above the diagonal, and the
imaginary part of entry (m, n), m < n, is at (n, m). The arithmetic is in float64, whatever the type
of the arrays.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.etlmsc.spectra import TILE
from etlbench.runtime.compiled import compiled
from etlbench.runtime.simd import WIDTH, broadcast, horizontal_sum, load, prefetch, store

#: This many columns of a tile are processed together, while the tile's W and Gram matrices are in
#: the CPU's cache.
GROUP = 4


def _add_gram(A: Array, columns: int, gram: Array) -> None:
    """Add A Aᴴ to gram[view, view, frequency], using the first `columns` columns of A.

    A holds Fourier coefficients as [column, view, part]. `part` runs over the real and then the
    imaginary parts of a block of TILE frequencies.
    """
    for m in range(len(gram)):
        for n in range(m, len(gram)):
            for f in range(0, TILE, WIDTH):
                real, imaginary = load(gram, (m, n, f)), load(gram, (n, m, f))
                for j in range(columns):
                    x, y = load(A, (j, m, f)), load(A, (j, m, TILE + f))
                    u, v = load(A, (j, n, f)), load(A, (j, n, TILE + f))
                    real, imaginary = real + x * u + y * v, imaginary + y * u - x * v
                store(gram, (n, m, f), imaginary)
                store(gram, (m, n, f), real)  # last, so the diagonal gets the real part


def _combine(P: Array, D: Array, b: Array, c: Array, A: Array) -> None:
    """Write P + (b − c) D into A, the array whose singular values the solver shrinks next.

    P (the input), D (the solver's state) and A have a row of Fourier coefficients for each view. b
    and c have one factor for each view.
    """
    for m in range(len(A)):
        factor = broadcast(b[m] - c[m])
        for f in range(0, 2 * TILE, WIDTH):
            store(A, (m, f), load(P, (m, f)) + factor * load(D, (m, f)))


def _update(
    P: Array, D: Array, W: Array, b: Array, A: Array, Z_sum: Array, sums: Array, ahead: int
) -> None:
    """Compute the low-rank part Z = W A, and update the solver's state D to P + b D − Z.

    This handles one block of frequencies of one column of the input P. The matrices W shrink the
    singular values of A, and b has a factor for each view. `Z_sum` gets the sum of Z over the
    views. With δ as the change of D, (‖D‖², ⟨D, δ⟩, ‖δ‖²) is added to `sums[view]`. The entries of
    P and D that lie `ahead` positions further on are loaded into the CPU's cache.
    """
    zero = broadcast(0.0)
    for m in range(len(A)):
        carried, square, product, change = broadcast(b[m]), zero, zero, zero
        for f in range(0, TILE, WIDTH):
            real = imaginary = zero
            for n in range(len(A)):
                u, v = load(W, (m, n, f)), load(W, (m, n, TILE + f))
                x, y = load(A, (n, f)), load(A, (n, TILE + f))
                real, imaginary = real + u * x - v * y, imaginary + u * y + v * x
            for part, z in ((f, real), (TILE + f, imaginary)):
                prefetch(P, (m, part + ahead))
                prefetch(D, (m, part + ahead))
                old = load(D, (m, part))
                new = load(P, (m, part)) + carried * old - z
                delta = new - old
                store(D, (m, part), new)
                store(Z_sum, (part,), z + load(Z_sum, (part,)) if m else z)
                square, product = square + new * new, product + new * delta
                change = change + delta * delta
        sums[m, 0] += horizontal_sum(square)
        sums[m, 1] += horizontal_sum(product)
        sums[m, 2] += horizontal_sum(change)


@compiled(_add_gram, _combine, _update)
def advance_columns(
    start: int,
    stop: int,
    P: Array,
    D: Array,
    W: Array,
    b: Array,
    c: Array,
    inactive_energy: Array,
    threshold: float,
    growth: float,
    joint_groups: bool,
    Z_sum: Array,
    sums: Array,
    gram: Array,
    A: Array,
) -> None:
    """Run one step of ETLMSC's fast solver, in place, for the columns `start` to `stop`.

    P (the input) and D (the solver's state) hold Fourier coefficients as [tile, column, view,
    part]. A tile is a block of frequencies, and `part` runs over their real and imaginary parts.
    The matrices W shrink the singular values of A = P + (b − c) D, which gives the low-rank Z. Only
    the tiles that W covers are processed, and each is read from memory once. `inactive_energy` has
    D's squared length in the other tiles.

    b and c are [column, view]: the errors are c D, and the scaled multiplier is b D. `threshold` is
    λ/μ, and `growth` is the factor by which the penalty μ grows. With `joint_groups`, a column's
    errors are shrunk in all views together.

    The step updates D, b and c, and writes the sum of Z over the views to `Z_sum`. With δ as the
    change of D, it writes (‖D‖², ⟨D, δ⟩, ‖δ‖²) to `sums[column, view]`. It adds the next step's A
    Aᴴ to `gram`. A is scratch space for a GROUP of columns.
    """
    _, columns, views, parts = P.shape
    for first in range(start, stop, GROUP):
        last = min(first + GROUP, stop)
        for t in range(len(W)):
            ahead = (columns if t + 1 < len(W) else GROUP - t * columns) * views * parts
            for j in range(first, last):
                _combine(P[t, j], D[t, j], b[j], c[j], A[0])
                _update(P[t, j], D[t, j], W[t], b[j], A[0], Z_sum[t, j], sums[j], ahead)

        for j in range(first, last):
            joint = 0.0
            for m in range(views):
                joint += sums[j, m, 0] + inactive_energy[j, m]
            for m in range(views):
                length = np.sqrt(joint if joint_groups else sums[j, m, 0] + inactive_energy[j, m])
                removed = threshold / length if length > threshold else 1.0
                c[j, m], b[j, m] = 1 - removed, removed / growth
        for t in range(len(W) - 1, -1, -1):  # the last tiles are still in the nearest cache
            for j in range(first, last):
                _combine(P[t, j], D[t, j], b[j], c[j], A[j - first])
            _add_gram(A, last - first, gram[t])


@compiled(_add_gram)
def scaled_gram(P: Array, factors: Array, gram: Array, A: Array) -> None:
    """Add the Gram matrix A Aᴴ of each frequency to `gram`, where A[j, m] = factors[j, m] P[j, m].

    P holds the Fourier coefficients of one block of frequencies, as [column j, view m, real and
    then imaginary parts]. `gram` is [view, view, frequency]. The argument A is scratch space.
    """
    for first in range(0, len(P), GROUP):
        count = min(GROUP, len(P) - first)
        for j in range(first, first + count):
            for m in range(len(gram)):
                factor = broadcast(factors[j, m])
                for f in range(0, 2 * TILE, WIDTH):
                    prefetch(P, (j + GROUP, m, f))
                    store(A, (j - first, m, f), factor * load(P, (j, m, f)))
        _add_gram(A, count, gram)
