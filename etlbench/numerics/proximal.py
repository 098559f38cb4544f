"""Proximal operators. They know nothing of the solvers that call them."""

import numpy as np
import scipy.fft

from etlbench.numerics.arrays import Array
from etlbench.numerics.singular import left_singular_pairs
from etlbench.numerics.threads import blocks, thread_count, thread_map


def shrink_factors(lengths: Array, threshold: float) -> Array:
    """What a vector of each length is multiplied by when it is shortened by `threshold`."""
    return 1 - threshold / np.maximum(lengths, threshold)


def shrink_groups(values: Array, threshold: float, axis: int | tuple[int, ...]) -> Array:
    """The operator of the ℓ2,1 norm, whose groups run along `axis`."""
    lengths = np.sqrt(np.square(values).sum(axis=axis, keepdims=True))
    return values * shrink_factors(lengths, threshold)


def project_rows_on_simplex(rows: Array) -> Array:
    descending = np.sort(rows, axis=1)[:, ::-1]
    shifts = (np.cumsum(descending, axis=1) - 1) / np.arange(1, rows.shape[1] + 1)
    # The shifts rise for as long as the next entry exceeds them, so the wanted one is the largest.
    return np.maximum(rows - shifts.max(axis=1, keepdims=True), 0)


def shrinkage_matrices(grams: Array, threshold: float) -> Array:
    """For a stack of Gram matrices A Aᴴ, the W for which W A has A's singular values lowered."""
    weights = np.zeros_like(grams)
    live = np.trace(grams, axis1=-2, axis2=-1).real > threshold**2
    squares, vectors = np.linalg.eigh(grams[live])
    factors = shrink_factors(np.sqrt(np.maximum(squares, 0)), threshold)
    weights[live] = (vectors * factors[:, None]) @ vectors.conj().mT
    return weights


def shrink_singular_values(matrix: Array, threshold: float) -> Array:
    """The operator of the nuclear norm, exact to about 1e-8 of the largest singular value."""
    if matrix.shape[0] > matrix.shape[1]:
        return shrink_singular_values(matrix.T, threshold).T
    if np.linalg.norm(matrix) <= threshold:
        return np.zeros_like(matrix)
    return lower_along(matrix, *left_singular_pairs(matrix, threshold), threshold)


def lower_along(matrix: Array, values: Array, vectors: Array, threshold: float) -> Array:
    """Lower the singular values, given all pairs whose value exceeds the threshold."""
    kept = values > threshold
    basis = vectors[:, kept]
    scaled = basis * shrink_factors(values[kept], threshold)
    return np.linalg.multi_dot([scaled, basis.conj().T, matrix])


def shrink_tubal(tensor: Array, threshold: float) -> Array:
    """The operator of the t-SVD nuclear norm of tensor[m, i, j], with the DFT over i."""
    workers = thread_count()
    spectrum = scipy.fft.rfft(tensor, axis=1, workers=workers)

    def shrink(frequencies: slice) -> None:
        slices = np.ascontiguousarray(spectrum[:, frequencies].swapaxes(0, 1))
        weights = shrinkage_matrices(slices @ slices.conj().mT, threshold)
        spectrum[:, frequencies] = (weights @ slices).swapaxes(0, 1)

    thread_map(shrink, blocks(spectrum.shape[1], 16))
    return scipy.fft.irfft(spectrum, tensor.shape[1], axis=1, workers=workers, overwrite_x=True)
