"""A neighbour graph drawn in the plane, by the forces that UMAP and LargeVis use.

scikit-learn's t-SNE would take longer than the clustering that the map is to show.
"""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array

STEPS = 200
#: The numbers of neighbours that attract each sample, and of random samples that repel it, in a
#: step.
PULLS, PUSHES = 3, 5


def force_layout(graph: sparse.csr_array, start: Array) -> Array:
    """Return (N, 2) positions at which to draw the samples of an N × N neighbour graph.

    Neighbours attract each other, and random pairs repel each other. The first two columns of
    `start`, such as principal coordinates, give the initial positions.
    """
    n, random = len(start), np.random.default_rng(0)
    plane = np.pad(start[:, :2], [(0, 0), (0, 2 - start[:, :2].shape[1])]) @ [1, 1j]
    positions = 4 * plane / (plane.std() or 1) + random.normal(0, 0.05, (n, 2)) @ [1, 1j]
    running = np.append(0, np.cumsum(graph.data))
    firsts, totals = running[graph.indptr[:-1]], np.diff(running[graph.indptr])
    for rate in np.linspace(1, 0, STEPS, endpoint=False):
        drawn = np.searchsorted(running, firsts + totals * random.random((PULLS, n)), "right") - 1
        near = positions[graph.indices[np.minimum(drawn, graph.nnz - 1)]] - positions
        far = positions - positions[random.integers(n, size=(PUSHES, n))]
        pull = near / (1 + abs(near) ** 2)
        push = far / ((0.1 + abs(far) ** 2) * (1 + abs(far) ** 2))
        positions += rate * (pull.sum(axis=0) + 0.5 * push.sum(axis=0))
    return np.column_stack([positions.real, positions.imag])
