"""The first and the last step of ETLMSC, for users who write a solver of their own."""

import warnings
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from etlbench.errors import CollapseWarning, InputError
from etlbench.methods.plugins.results import checked_matrix
from etlbench.numerics.graph import spectral
from etlbench.numerics.graph.kernels import Bandwidth, transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import check_views, require_every_view, unpacked


def transition_tensor(views: Sequence[Any], sigma_ratio: float = 1) -> Array:
    """Return ETLMSC's input P: the views' transition matrices, stacked along the last axis.

    A view's matrix is its Gaussian kernel exp(−d²/σ²), with each row scaled to sum 1.

    Parameters
    ----------
    views : list of arrays of shape (n_samples, n_features)
        Dense or sparse. Row i of every view describes sample i.
    sigma_ratio : float, default=1
        The kernel's bandwidth σ, as a multiple of the view's mean distance.

    Returns
    -------
    P : ndarray of shape (n_samples, n_samples, n_views)
        P[i, j, m] is the probability of a step from sample i to sample j in view m.

    Examples
    --------
    >>> import etlbench
    >>> P = etlbench.transition_tensor([[[0], [1], [9]], [[0, 0], [1, 1], [5, 7]]])
    >>> P.shape
    (3, 3, 2)
    >>> P[0, :, 0].round(2)
    array([0.51, 0.48, 0.  ])
    """
    if not (isinstance(sigma_ratio, Real) and 0 < sigma_ratio < np.inf):
        raise InputError(f"sigma_ratio must be a positive number, not {sigma_ratio!r}.")
    checked = check_views(unpacked(views), 1)
    require_every_view(checked, "transition_tensor")
    return np.moveaxis(transition_matrices(checked, Bandwidth("mean", sigma_ratio)), 0, -1)


def markov_embedding(Z: Any, n_clusters: int) -> Array:
    """Return the spectral embedding of a transition matrix: the points on which k-means is run.

    This is ETLMSC's spectral step.

    Let π be the leading left eigenvector of Z, and Π the diagonal matrix of π. The points are the
    rows of the leading eigenvectors of the symmetric part of Π^½ Z Π^−½, scaled to length 1. The
    leading eigenvectors have the eigenvalues of largest magnitude. If Z is zero or of rank one, the
    function warns that Z holds no clusters, and all points are zero.

    Parameters
    ----------
    Z : array of shape (n_samples, n_samples)
        A transition matrix, or a multiple of one such as a sum over the views. Its rows need
        only have roughly equal sums.
    n_clusters : int
        The number of eigenvectors.

    Returns
    -------
    embedding : ndarray of shape (n_samples, n_clusters)
        A row for each sample.

    Examples
    --------
    >>> import etlbench
    >>> from sklearn import cluster, datasets
    >>> X, y = datasets.make_blobs(90, 40, centers=3, random_state=0)
    >>> P = etlbench.transition_tensor([X[:, :20], X[:, 20:]])
    >>> points = etlbench.markov_embedding(P.sum(axis=2), 3)
    >>> etlbench.score(y, cluster.KMeans(3, random_state=0).fit_predict(points))["acc"]
    1.0
    """
    shape = np.shape(Z)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"Z must be a square matrix, but has the shape {shape}. Sum a tensor over its views."
        )
    if not (isinstance(n_clusters, Integral) and 1 <= n_clusters <= shape[0]):
        raise InputError(f"n_clusters must be from 1 to {shape[0]}, not {n_clusters!r}.")
    matrix = checked_matrix(Z, shape[0], shape[0])
    embedding, in_use = spectral.markov_embedding(matrix, n_clusters, magnitude=True)
    if in_use < min(2, n_clusters):
        message = "Z is zero or of rank one, so its clusters mean nothing."
        warnings.warn(message, CollapseWarning, stacklevel=2)
        embedding[:] = 0
    return embedding
