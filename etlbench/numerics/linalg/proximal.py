"""Proximal operators, which are independent of the solvers that call them."""

from collections.abc import Callable

import numpy as np

from etlbench.errors import MethodError
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.singular import left_singular_pairs
from etlbench.runtime.threads import cached_rows, thread_map

#: The proximal operator of a penalty on singular values, as `ETLMSC.shrink` describes it.
Shrink = Callable[[Array, float], Array]


def soft_thresholding(values: Array, threshold: float) -> Array:
    """Return the values lowered by the threshold, but not below 0.

    Applied to singular values, this is the proximal operator of the nuclear norm.
    """
    return np.maximum(values - threshold, 0)


def shrunk_values(values: Array, threshold: float, shrink: Shrink) -> Array:
    """Return `shrink(values, threshold)`, after checking that these are valid singular values.

    A MethodError is raised unless the result is real, finite, not negative and of the same shape.
    """
    result = np.asarray(shrink(values.copy(), threshold))  # `shrink` may work in place
    if result.dtype.kind not in "fiu":
        fault, advice = f"values of the type {result.dtype}", "Return an array of real numbers."
    elif result.shape != values.shape:
        fault = f"the shape {result.shape} for singular values of the shape {values.shape}"
        advice = "Return one value for each singular value."
    elif not np.isfinite(result).all():
        fault = "NaN or Inf"
        advice = "Look for a division by zero, or a power of zero or of a negative number."
    elif (result < 0).any():
        fault, advice = f"the negative value {result.min():.3g}", "End with np.maximum(values, 0)."
    else:
        return result.astype(values.dtype, copy=False)
    raise MethodError(f"`shrink` returned {fault}, at the threshold {threshold:.3g}. {advice}")


def may_survive(bounds: Array, count: int, threshold: float, shrink: Shrink) -> Array:
    """Return for each of several matrices whether it may still be non-zero after shrinking.

    Matrix i has `count` singular values, none of which exceeds `bounds[i]`. The values are shrunk
    by `shrink(values, threshold)`. A larger value never gives a smaller result, so a matrix becomes
    zero if `shrink` turns its bound into zero.
    """
    surviving = bounds > 0
    if surviving.any():
        largest = np.repeat(bounds[surviving][:, None], count, axis=1)
        surviving[bounds > 0] = shrunk_values(largest, threshold, shrink).any(axis=1)
    return surviving


def shrink_factors(lengths: Array, threshold: float) -> Array:
    """Return max(1 − threshold / length, 0) for each of the `lengths`.

    Multiplying a vector by its factor shortens the vector by `threshold`, or makes it zero.
    """
    return 1 - threshold / np.maximum(lengths, threshold)


def group_thresholding(values: Array, threshold: float, axis: int | tuple[int, ...]) -> Array:
    """Return the array with each vector along `axis` shortened by `threshold`, down to zero.

    This is group soft thresholding, the proximal operator of the ℓ2,1 norm.
    """
    lengths = np.sqrt(np.square(values).sum(axis=axis, keepdims=True))
    return values * shrink_factors(lengths, threshold)


def project_on_simplex(row: Array) -> None:
    """Replace a vector, in place, by the nearest vector that is not negative and sums to 1.

    This is Michelot's algorithm, which finds the shift in a few passes without sorting.
    """
    shift, last_count = -np.inf, len(row) + 1
    while True:
        total, count = 0.0, 0
        for j in range(len(row)):
            total += row[j] if row[j] > shift else 0.0
            count += row[j] > shift
        if count >= last_count:
            break
        shift, last_count = (total - 1) / count, count
    for j in range(len(row)):
        row[j] = max(row[j] - shift, 0.0)


def shrinkage_matrices(grams: Array, threshold: float, shrink: Shrink = soft_thresholding) -> Array:
    """Return the matrices W that shrink the singular values of A, given the Gram matrices A Aᴴ.

    `grams` and the result are (..., M, M). The product W A is A with its singular values shrunk.
    With A = U diag(s) Vᴴ, W is U diag(shrink(s) / s) Uᴴ.
    """
    weights = np.zeros_like(grams)
    norms = np.sqrt(np.trace(grams, axis1=-2, axis2=-1).real)
    chosen = may_survive(norms, grams.shape[-1], threshold, shrink)
    if chosen.any():
        squares, vectors = np.linalg.eigh(grams[chosen])
        # A square below this is rounding error, and may even be negative.
        floor = np.maximum(np.finfo(float).eps ** 2 * squares[:, -1:], np.finfo(squares.dtype).tiny)
        descending = np.sqrt(np.maximum(squares, floor))[:, ::-1]
        factors = (shrunk_values(descending, threshold, shrink) / descending)[:, ::-1]
        weights[chosen] = (vectors * factors[:, None]) @ vectors.conj().mT
    return weights


def weighted_group_thresholding(matrix: Array, weights: Array, threshold: float) -> Array:
    """Return the (r, N) matrix with each column shrunk towards zero, in a weighted norm.

    This is the proximal operator of threshold × Σ ‖weights × column‖, where `weights` is (r, 1) and
    positive. A column c becomes c × a / (a + threshold × weights²). Here a is the weighted length
    of the new column, which Moré and Sorensen's Newton iteration finds by starting from 0.
    """
    shifts, shrunk = threshold * np.square(weights, dtype=float), np.empty_like(matrix)

    def shrink(part: slice) -> None:
        """Shrink the columns `part` of the matrix, and write them into `shrunk`."""
        squares = np.square(weights * matrix[:, part], dtype=float)
        lengths = np.zeros(squares.shape[1])
        for _ in range(50):
            inverses = 1 / (lengths + shifts)
            terms = squares * inverses**2
            total, slope = terms.sum(axis=0), np.einsum("ij,ij->j", terms, inverses)
            if (excess := np.maximum(np.sqrt(total) - 1, 0)).max() < 1e-8:
                break
            lengths += np.divide(total * excess, slope, out=excess, where=excess > 0)
        shrunk[:, part] = matrix[:, part] * lengths * inverses

    thread_map(shrink, cached_rows(*matrix.T.shape))
    return shrunk


def svd_thresholding(matrix: Array, threshold: float) -> Array:
    """Return the matrix with its singular values lowered by `threshold`, but not below 0.

    This is the proximal operator of the nuclear norm. The result is accurate to about 1e-8 of the
    largest singular value.
    """
    if matrix.shape[0] > matrix.shape[1]:
        return svd_thresholding(matrix.T, threshold).T
    if np.linalg.norm(matrix) <= threshold:
        return np.zeros_like(matrix)
    return threshold_from_pairs(matrix, *left_singular_pairs(matrix, threshold), threshold)


def threshold_from_pairs(matrix: Array, values: Array, vectors: Array, threshold: float) -> Array:
    """Return the matrix with its singular values lowered by `threshold`, from a known SVD.

    `values` must include all singular values above the threshold, and the columns of `vectors` are
    their left singular vectors.
    """
    kept = values > threshold
    basis = vectors[:, kept]
    scaled = basis * shrink_factors(values[kept], threshold)
    return np.linalg.multi_dot([scaled, basis.conj().T, matrix])
