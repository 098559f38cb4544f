"""IMVC-CBG's solver: min Σ_v α_v² ‖X_v − diag(o_v) Z Cᵀ W_vᵀ‖² + λ‖Z‖².

X_v has a row for each sample, which is zero if the view lacks the sample. o_v marks the samples
that the view has. Each row of the anchor graph Z lies on the simplex. The anchors C and the
projections W_v are orthogonal.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths
from etlbench.numerics.linalg.proximal import project_on_simplex
from etlbench.runtime.compiled import compiled


class Iterate(NamedTuple):
    """The state of IMVC-CBG's solver after one pass."""

    #: The anchor graph Z, of shape (samples, anchors).
    graph: Array
    #: The views' weights α, which sum to 1.
    weights: Array
    objective: float


def iterates(
    views: list[Matrix], present: Array, n_clusters: int, n_anchors: int, lam: float
) -> Iterator[Iterate]:
    """Run IMVC-CBG's passes without end, and yield the graph, weights and objective after each.

    `present` is an (M, N) boolean array that says which samples each view has. A view's row for a
    missing sample must be zero.
    """
    weights = np.full(len(views), 1 / len(views))
    Z = np.eye(present.shape[1], n_anchors)
    projections = [np.eye(view.shape[1], n_clusters) for view in views]
    squared_norms = [squared_row_lengths(view).sum() for view in views]
    residuals = np.empty(len(views))
    while True:
        G = sum(a**2 * (X @ W) for a, X, W in zip(weights, views, projections, strict=True))
        C = polar(np.transpose(G) @ Z)
        Z = G @ C / (lam + weights**2 @ present)[:, None]
        _project_rows(Z)

        coded = Z @ C.T
        for v, (X, W) in enumerate(zip(views, projections, strict=True)):
            # The squared residual is expanded, so that a sparse view stays sparse.
            correlation, observed = X.T @ coded, coded[present[v]]
            fitted = np.vdot(observed.T @ observed, W.T @ W)
            square = squared_norms[v] - 2 * np.vdot(W, correlation) + fitted
            residuals[v] = np.sqrt(max(square, np.finfo(float).eps))
            projections[v] = polar(correlation)  # for the next pass
        weights = (1 / residuals) / (1 / residuals).sum()
        yield Iterate(Z, weights, float(weights**2 @ residuals**2 + lam * np.vdot(Z, Z)))


def polar(matrix: Array) -> Array:
    """Return the nearest matrix of the same shape that has orthonormal rows or columns."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


@compiled(project_on_simplex)
def _project_rows(matrix: Array) -> None:
    """Replace each row, in place, by the nearest vector that is not negative and sums to 1."""
    for i in range(len(matrix)):
        project_on_simplex(matrix[i])
