"""IMVC-CBG's solver: min Σ_v α_v² ‖X_v − diag(o_v) Z Cᵀ W_vᵀ‖² + λ‖Z‖².

X_v has a row for each sample, of zeros where the view lacks it, and o_v marks the others. Each row
of the anchor graph Z lies on the simplex. The anchors C and the projections W_v are orthogonal.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths
from etlbench.numerics.linalg.proximal import project_on_simplex
from etlbench.runtime.compiled import compiled


class Iterate(NamedTuple):
    #: Z, which is samples × anchors.
    graph: Array
    #: α, with a sum of 1.
    weights: Array
    objective: float


def iterates(
    views: list[Matrix], present: Array, n_clusters: int, n_anchors: int, lam: float
) -> Iterator[Iterate]:
    """The state after each pass. `present` is [view, sample]."""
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
    """The nearest matrix with orthonormal rows or columns."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


@compiled(project_on_simplex)
def _project_rows(matrix: Array) -> None:
    for i in range(len(matrix)):
        project_on_simplex(matrix[i])
