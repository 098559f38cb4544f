"""Validation of the result of a plug-in, which may be labels, an embedding or an affinity."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.errors import CollapseWarning, MethodError
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense

RANK_ONE = "its affinity has rank one, so it holds no clusters. Try other parameters."


def checked_labels(values: Any, n_samples: int) -> Array:
    """Return a plug-in's clusters as a vector of length `n_samples`, or raise a MethodError.

    The values may have any type. Floats must be whole numbers, and are renumbered from 0.
    """
    labels = np.asarray(dense(values) if sparse.issparse(values) else values)
    if labels.size != n_samples or n_samples not in labels.shape:
        raise MethodError(
            f"its labels have the size {_size(labels)}, for {n_samples} samples. Give one label "
            "for each sample; a matrix must be given as an embedding or an affinity."
        )
    if labels.dtype.kind in "fc" and (_real(labels, "labels") % 1).any():
        raise MethodError("its labels are not whole numbers. Give those values as an embedding.")
    return (
        np.unique(labels.ravel(), return_inverse=True)[1]
        if labels.dtype.kind == "f"
        else labels.ravel()
    )


def checked_embedding(values: Any, n_samples: int) -> Array:
    """Return a plug-in's embedding as a real, finite (n_samples, n_dimensions) array.

    Any other result raises a MethodError.
    """
    embedding = _real(values, "embedding")
    if embedding.ndim != 2 or len(embedding) != n_samples or not embedding.size:
        is_transposed = embedding.ndim == 2 and embedding.shape[1] == n_samples
        raise MethodError(
            f"its embedding has the size {_size(embedding)}, for {n_samples} samples. "
            + ("Transpose it." if is_transposed else "Give a matrix with a row for each sample.")
        )
    return embedding


def checked_matrix(values: Any, n_samples: int, n_columns: int) -> Array:
    """Return an affinity as a dense array of real, finite numbers, or raise an error."""
    affinity = _real(values, "affinity")
    if affinity.shape != (n_samples, n_columns):
        raise MethodError(
            f"its affinity has the size {_size(affinity)}, not {n_samples} × {n_columns}. Give a "
            "row and a column for each sample."
        )
    return affinity


def checked_affinity(values: Any, n_samples: int) -> Array:
    """Return a plug-in's affinity as a dense, real, finite (n_samples, n_samples) array.

    Any other result raises a MethodError, and so does an affinity that links no two samples.
    """
    affinity = checked_matrix(values, n_samples, n_samples)
    if np.count_nonzero(affinity) == np.count_nonzero(affinity.diagonal()):
        raise MethodError("its affinity links no two samples. Try other parameters.")
    return affinity


def embed_affinity(affinity: Array, n_clusters: int) -> Array:
    """Return the (N, n_clusters) normalised spectral embedding of |A| + |A|ᵀ, for an affinity A.

    If A has rank one, and so holds no clusters, warn and return zeros.
    """
    if n_clusters > 1 and has_rank_one(affinity):
        warnings.warn(f"The method collapsed: {RANK_ONE}", CollapseWarning, stacklevel=2)
        return np.zeros((len(affinity), n_clusters))
    return embed(normalise_degrees(abs(affinity) + abs(affinity).T), n_clusters)


def has_rank_one(affinity: Array) -> bool:
    """Return whether all rows of the affinity are multiples of one row, up to rounding errors."""
    row, column = np.unravel_index(abs(affinity).argmax(), affinity.shape)
    largest = affinity[row, column]
    tolerance = (1e-6 if affinity.dtype == np.float32 else 1e-11) * abs(largest)
    pattern = affinity[row] / largest if largest else affinity[row]
    return all(abs(other - other[column] * pattern).max() <= tolerance for other in affinity)


def _real(values: Any, kind: str) -> Array:
    """Return `values` as a dense array of real, finite numbers, or raise a MethodError.

    `kind` names the result in the message, such as "embedding".
    """
    array = np.asarray(dense(values) if sparse.issparse(values) else values)
    if array.dtype.kind not in "biufc":
        raise MethodError(f"its {kind} is a {type(values).__name__}, not an array of numbers.")
    if count := np.count_nonzero(~np.isfinite(array)):
        raise MethodError(
            f"{count} of the {array.size} values of its {kind} are not finite (NaN or Inf). Look "
            "for a division by zero, or try other parameters."
        )
    if array.dtype.kind == "c" and array.imag.any():
        raise MethodError(
            f"the values of its {kind} are complex, with imaginary parts up to "
            f"{abs(array.imag).max():.1g}. Take the real part at the step that makes them."
        )
    return array.real if array.dtype.kind in "fc" else array.astype(float)


def _size(array: Array) -> str:
    """Return an array's shape as text, such as "90 × 3"."""
    return " × ".join(map(str, array.shape)) or "1"
