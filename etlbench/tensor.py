"""The tensor algebra of the t-SVD, as the ETLMSC paper defines it.

A tensor is a real array of shape (n₁, n₂, n₃). The discrete Fourier transform (DFT) runs along the
last axis, and is not normalised. A *frontal slice* is the n₁ × n₂ matrix at one index of that axis.
A *fibre* is the vector along that axis at one position (i, j).
"""

import numpy as np
from numpy.typing import ArrayLike

from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import (
    Shrink,
    group_thresholding,
    shrunk_values,
    soft_thresholding,
)

__all__ = [
    "l21_shrinkage",
    "nuclear_norm",
    "rotate",
    "t_product",
    "t_svd",
    "t_transpose",
    "tubal_shrinkage",
    "unrotate",
]


def rotate(P: ArrayLike) -> Array:
    """Return the rotated tensor A, with A[j, m, i] = P[i, j, m].

    After the rotation, the DFT runs over the samples i in place of the views m.

    Parameters
    ----------
    P : array of shape (n_samples, n_samples, n_views)
        The views' transition matrices, as frontal slices.

    Returns
    -------
    A : ndarray of shape (n_samples, n_views, n_samples)
        The result shares its memory with `P`, as a transposed array does.

    Examples
    --------
    >>> import numpy as np
    >>> from etlbench import tensor
    >>> tensor.rotate(np.zeros((5, 5, 2))).shape
    (5, 2, 5)
    """
    return _as_tensor(P, "P").transpose(1, 2, 0)


def unrotate(A: ArrayLike) -> Array:
    """Return the tensor P of which A is the rotation, with P[i, j, m] = A[j, m, i].

    Parameters
    ----------
    A : array of shape (n_samples, n_views, n_samples)
        A rotated tensor.

    Returns
    -------
    P : ndarray of shape (n_samples, n_samples, n_views)
        The result shares its memory with `A`, as a transposed array does.

    Examples
    --------
    >>> import numpy as np
    >>> from etlbench import tensor
    >>> P = np.arange(18.0).reshape(3, 3, 2)
    >>> np.array_equal(tensor.unrotate(tensor.rotate(P)), P)
    True
    """
    return _as_tensor(A, "A").transpose(2, 0, 1)


def t_product(A: ArrayLike, B: ArrayLike) -> Array:
    """Return the t-product A * B: a matrix product whose entries multiply by circular convolution.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The left factor.
    B : array of shape (n2, n4, n3)
        The right factor.

    Returns
    -------
    product : ndarray of shape (n1, n4, n3)
        After the DFT, each frontal slice is the matrix product of the slices of A and B.

    Examples
    --------
    >>> from etlbench import tensor
    >>> tensor.t_product([[[1, 2, 3]]], [[[0, 1, 0]]]).round(6)
    array([[[3., 1., 2.]]])
    """
    left, right = _as_tensor(A, "A"), _as_tensor(B, "B")
    if left.shape[1] != right.shape[0] or left.shape[2] != right.shape[2]:
        raise InputError(
            f"the t-product needs the shapes (n1, n2, n3) and (n2, n4, n3), and got {left.shape} "
            f"and {right.shape}."
        )
    return _from_slices(_fourier_slices(left) @ _fourier_slices(right), left.shape[2])


def t_transpose(A: ArrayLike) -> Array:
    """Return the transpose that goes with the t-product.

    Each frontal slice is transposed, and the slices after the first are put in reverse order.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The tensor.

    Returns
    -------
    transpose : ndarray of shape (n2, n1, n3)
        A new array.

    Examples
    --------
    >>> from etlbench import tensor
    >>> tensor.t_transpose([[[1, 2, 3]]])
    array([[[1., 3., 2.]]])
    """
    tensor = _as_tensor(A, "A")
    return tensor.transpose(1, 0, 2)[:, :, -np.arange(tensor.shape[2])]


def t_svd(A: ArrayLike) -> tuple[Array, Array, Array]:
    """Return the t-SVD of A in the economy size: real tensors U, S and V with A = U * S * Vᵀ.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The tensor. Below, k is the smaller of n1 and n2.

    Returns
    -------
    U : ndarray of shape (n1, k, n3)
        Orthogonal under the t-product.
    S : ndarray of shape (k, k, n3)
        Each frontal slice is diagonal. The DFT of its fibres gives the singular values.
    V : ndarray of shape (n2, k, n3)
        Orthogonal under the t-product.

    Examples
    --------
    >>> import numpy as np
    >>> from etlbench import tensor
    >>> A = np.random.default_rng(0).normal(size=(4, 3, 6))
    >>> U, S, V = tensor.t_svd(A)
    >>> np.allclose(tensor.t_product(tensor.t_product(U, S), tensor.t_transpose(V)), A)
    True
    """
    tensor = _as_tensor(A, "A")
    length, slices = tensor.shape[2], _fourier_slices(tensor)
    U, values, Vh = np.linalg.svd(slices, full_matrices=False)
    # These slices are their own conjugates. Their factors must be real, or U and V would not be.
    real = [0, length // 2] if length % 2 == 0 else [0]
    U[real], values[real], Vh[real] = np.linalg.svd(slices[real].real, full_matrices=False)
    S = values[:, :, None] * np.eye(values.shape[1], dtype=values.dtype)
    return _from_slices(U, length), _from_slices(S, length), _from_slices(Vh.conj().mT, length)


def nuclear_norm(A: ArrayLike) -> float:
    """Return the t-SVD nuclear norm: the sum of the singular values of all slices of A's DFT.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The tensor.

    Returns
    -------
    norm : float
        As in the paper, the sum is not divided by n3.

    Examples
    --------
    >>> from etlbench import tensor
    >>> tensor.nuclear_norm([[[3, 1]]])  # the DFT of (3, 1) is (4, 2)
    6.0
    """
    slices = np.moveaxis(np.fft.fft(_as_tensor(A, "A")), -1, 0)
    return float(np.linalg.svd(slices, compute_uv=False).sum())


def tubal_shrinkage(A: ArrayLike, threshold: float, shrink: Shrink | None = None) -> Array:
    """Return A with each singular value of each slice of its DFT lowered by the threshold.

    The result minimises threshold / n3 × `nuclear_norm(Z)` + ½‖Z − A‖². This is ETLMSC's step for
    the low-rank part Z.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The tensor.
    threshold : float
        How much is subtracted from each singular value. A smaller value becomes zero.
    shrink : callable or None, default=None
        A function that replaces the subtraction, as in `ETLMSC.shrink`. It is called as
        `shrink(singular_values, threshold)`, with a row of values in descending order for each
        frequency, and returns the new values.

    Returns
    -------
    Z : ndarray of shape (n1, n2, n3)
        A new array.

    Examples
    --------
    >>> from etlbench import tensor
    >>> tensor.tubal_shrinkage([[[3, 1]]], 2)  # the DFT goes from (4, 2) to (2, 0)
    array([[[1., 1.]]])
    """
    tensor = _as_tensor(A, "A")
    _check_threshold(threshold)
    U, values, Vh = np.linalg.svd(_fourier_slices(tensor), full_matrices=False)
    values = shrunk_values(values, threshold, shrink or soft_thresholding)
    return _from_slices((U * values[:, None]) @ Vh, tensor.shape[2])


def l21_shrinkage(A: ArrayLike, threshold: float) -> Array:
    """Return A with each fibre along the last axis shortened by the threshold.

    This is the proximal operator of the ℓ2,1 norm, and ETLMSC's step for the errors E.

    Parameters
    ----------
    A : array of shape (n1, n2, n3)
        The tensor.
    threshold : float
        How much is subtracted from each fibre's Euclidean length. A shorter fibre becomes zero.

    Returns
    -------
    E : ndarray of shape (n1, n2, n3)
        A new array.

    Examples
    --------
    >>> from etlbench import tensor
    >>> tensor.l21_shrinkage([[[3, 4]]], 2.5)  # the length goes from 5 to 2.5
    array([[[1.5, 2. ]]])
    """
    tensor = _as_tensor(A, "A")
    _check_threshold(threshold)
    return group_thresholding(tensor, float(threshold), axis=-1) if threshold else tensor.copy()


def _as_tensor(values: ArrayLike, name: str) -> Array:
    """Return the values as a float32 or float64 array with three axes, or raise an InputError."""
    tensor = np.asarray(values)
    if tensor.ndim != 3 or tensor.dtype.kind not in "biuf" or not tensor.size:
        raise InputError(
            f"{name} must be a real array with three axes, but has the shape {tensor.shape} and "
            f"the type {tensor.dtype}."
        )
    return tensor if tensor.dtype == np.float32 else tensor.astype(np.float64, copy=False)


def _check_threshold(threshold: float) -> None:
    """Raise an InputError unless the threshold is a finite number of at least 0."""
    if not 0 <= threshold < np.inf:
        raise InputError(f"the threshold must be a finite number of at least 0, not {threshold}.")


def _fourier_slices(tensor: Array) -> Array:
    """Return the first n3 // 2 + 1 frontal slices of the DFT, stacked along the first axis.

    The remaining slices are complex conjugates of these slices.
    """
    return np.moveaxis(np.fft.rfft(tensor), -1, 0)


def _from_slices(slices: Array, length: int) -> Array:
    """Return the real tensor of shape (n1, n2, `length`) from its Fourier transform.

    `slices` holds the first `length // 2 + 1` frontal slices of the transform, along its first
    axis.
    """
    return np.fft.irfft(np.moveaxis(slices, 0, -1), length)
