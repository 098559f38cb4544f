"""Putting views on one scale, and judging without labels how much each should count."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.graph.kernels import squared_distances
from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths, unit_rows

#: Weights are judged on the first this many rows, which should be in random order.
SAMPLE = 1500
NEAR = 10
#: Columns whose standard deviations differ by more than this factor are taken for different units.
MIXED_UNITS = 30
#: A view counts in full once its agreement with another is this far above chance.
CLEAR_AGREEMENT = 0.15
#: An agreement of this size needs no further evidence.
STRONG_AGREEMENT = 0.5


def normalise(view: Matrix) -> Matrix:
    """Unit rows for a sparse view; else centred columns, with Pareto scaling or z-scores.

    Where the columns share a unit their variances are informative, so each is divided only by the
    square root of its standard deviation (Pareto scaling).
    """
    if not isinstance(view, np.ndarray):
        return unit_rows(view)
    view = view[:, view.max(axis=0) > view.min(axis=0)]
    view = view - view.mean(axis=0)
    view /= abs(view).max()
    stds = np.maximum(view.std(axis=0), 1e-150)
    low, middle, high = np.percentile(stds, [10, 50, 90])
    mixed = high > MIXED_UNITS * low or stds.max() > 10 * MIXED_UNITS * middle
    return view / (stds if mixed else np.sqrt(stds))


class ViewAgreement(NamedTuple):
    """How far the views agree on which samples are neighbours."""

    #: [v, w]: how close view v finds the neighbours of view w, from 0 for chance to 1 for its own.
    matrix: Array
    #: For each view: whether it agrees with some other beyond chance, and its reliability, from 0
    #: to 1.
    is_related: Array
    reliability: Array
    #: Each view's standard deviation of squared distances, relative to their mean.
    spreads: Array

    @classmethod
    def assumed(cls, n_views: int) -> "ViewAgreement":
        """Where too few samples are in all views to tell."""
        ones = np.ones(n_views)
        return cls(1 - np.eye(n_views), ones > 0, ones, ones)

    @property
    def best(self) -> Array:
        """Each view's agreement with the other that suits it best, in either direction."""
        return np.maximum(self.matrix, self.matrix.T).max(axis=1)

    @property
    def mutual(self) -> float:
        """The mean over pairs of related views of their agreement in the weaker direction."""
        related = self.matrix[self.is_related][:, self.is_related]
        return float(np.minimum(related, related.T).sum() / len(related) / (len(related) - 1))


def agreement_of(views: list[Matrix]) -> ViewAgreement:
    samples = [view[:SAMPLE] for view in views]
    squares = [*map(_relative_squares, samples)]
    neighbours = [*map(_nearest, squares)]
    closeness = np.array([[_closeness(square, near) for near in neighbours] for square in squares])
    own = np.maximum(closeness.diagonal(), 1e-12)
    matrix = closeness / own[:, None] * (1 - np.eye(len(own)))
    chance = 1.5 / np.sqrt(len(squares[0]))
    reliability = (np.maximum(matrix, matrix.T).max(axis=1) - chance) / CLEAR_AGREEMENT
    is_related = reliability >= 0.25
    if not is_related.any():
        # Rely on those whose neighbours are closer than with permuted columns.
        permuted = [_relative_squares(permute_columns(sample)) for sample in samples]
        reliability = own - [_closeness(square, _nearest(square)) for square in permuted]
        reliability = reliability if reliability.max() >= 0.02 else np.ones(len(own))
    elif np.maximum(matrix, matrix.T).max(axis=1).min() < STRONG_AGREEMENT:
        is_related &= _is_significant(closeness, squares, neighbours)
    reliability = np.clip(reliability / min(reliability.max(), 1), 0, 1)
    return ViewAgreement(matrix, is_related, reliability, np.array([s.std() for s in squares]))


def scale_factors(views: list[Matrix], weights: Array, agreement: ViewAgreement) -> Array:
    """What to multiply each view by, for it to have that weight in the summed distances."""
    # A view whose distances vary widely would decide the neighbours alone.
    weights = weights / np.sqrt(np.maximum(agreement.spreads, 1e-3))
    return np.sqrt(weights / np.maximum([_variance(view) for view in views], 1e-300))


def _variance(view: Matrix) -> float:
    return float(squared_row_lengths(view).mean() - np.square(view.mean(axis=0)).sum())


def _relative_squares(view: Matrix) -> Array:
    if not _variance(view) > 0:
        return np.zeros((view.shape[0],) * 2)
    squares = squared_distances(view)[0]
    return squares / (squares.mean() or 1)


def _nearest(squares: Array) -> Array:
    count = min(NEAR, max(len(squares) // 4, 1))
    apart = squares + np.diag(np.full(len(squares), np.inf))
    return np.argpartition(apart, count - 1, axis=1)[:, :count]


def _closeness(squares: Array, neighbours: Array) -> float:
    """How much closer than an arbitrary pair the given pairs are: 0 for not at all, 1 for equal."""
    arbitrary = squares.mean() * len(squares) / (len(squares) - 1)
    return float(arbitrary - np.take_along_axis(squares, neighbours, 1).mean())


def _is_significant(closeness: Array, squares: list[Array], neighbours: list[Array]) -> Array:
    """A permutation test. Where a few samples are everyone's neighbours, chance reaches further."""
    random = np.random.default_rng(0)
    orders = [random.permutation(len(squares[0])) for _ in range(20)]
    spread = np.array(
        [
            [np.std([square[o[:, None], o[near]].mean() for o in orders]) for near in neighbours]
            for square in squares
        ]
    )
    is_beyond = (closeness > 4 * spread) & ~np.eye(len(squares), dtype=bool)
    return np.asarray((is_beyond | is_beyond.T).any(axis=1))


def permute_columns(view: Matrix) -> Matrix:
    """Each column permuted independently, which keeps its values and destroys the clusters."""
    random = np.random.default_rng(0)
    if isinstance(view, np.ndarray):
        return random.permuted(view, axis=0)
    entries = view.tocoo()
    rows = random.integers(view.shape[0], size=entries.nnz)
    return unit_rows(sparse.csr_array((entries.data, (rows, entries.col)), view.shape))
