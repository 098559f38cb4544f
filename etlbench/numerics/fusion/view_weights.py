"""Scaling of the views, and estimation without labels of how much each view should count."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.graph.kernels import squared_distances
from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths, unit_rows

#: The weights are computed from this many first rows. The rows should be in random order.
SAMPLE = 1500
#: The number of nearest neighbours on which the views are compared.
NEAR = 10
#: If the columns' standard deviations differ by more than this factor, the columns are assumed to
#: have different units.
MIXED_UNITS = 30
#: A view gets full weight once its agreement with another view is this far above chance.
CLEAR_AGREEMENT = 0.15
#: An agreement of this size needs no further evidence.
STRONG_AGREEMENT = 0.5


def normalise(view: Matrix) -> Matrix:
    """Return a view scaled so that distances between its rows are meaningful.

    A sparse view gets rows of length 1. A dense view loses its constant columns, and the other
    columns are centred. Columns that seem to have different units become z-scores. Columns that
    share a unit have informative variances, so each is divided only by the square root of its
    standard deviation (Pareto scaling).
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

    #: Entry [v, w] says how close the neighbours of view w are in view v. 0 means as close as
    #: random pairs, and 1 means as close as view v's own neighbours.
    matrix: Array
    #: For each view: whether it agrees with some other view beyond chance, and its reliability from
    #: 0 to 1.
    is_related: Array
    reliability: Array
    #: Each view's standard deviation of squared distances, relative to their mean.
    spreads: Array

    @classmethod
    def assumed(cls, n_views: int) -> "ViewAgreement":
        """Return the result that says that all views agree fully and are fully reliable.

        It replaces a measurement if too few samples are present in every view.
        """
        ones = np.ones(n_views)
        return cls(1 - np.eye(n_views), ones > 0, ones, ones)

    @property
    def best(self) -> Array:
        """For each view, its highest agreement on the nearest neighbours with any other view.

        Agreement is not symmetric, so the higher of a pair's two values is used. The shape is (M,).
        """
        return np.maximum(self.matrix, self.matrix.T).max(axis=1)

    @property
    def mutual(self) -> float:
        """The mean agreement on the nearest neighbours, over pairs of views.

        Only views that agree with another view beyond chance are included. Agreement is not
        symmetric, so the lower of a pair's two values is used.
        """
        related = self.matrix[self.is_related][:, self.is_related]
        return float(np.minimum(related, related.T).sum() / len(related) / (len(related) - 1))


def agreement_of(views: list[Matrix]) -> ViewAgreement:
    """Measure how far the views agree on the nearest neighbours, and how reliable each view is.

    All views must have the same samples, in random order. Only the first SAMPLE rows are used.
    """
    samples = [view[:SAMPLE] for view in views]
    squares = [*map(_relative_squares, samples)]
    neighbours = [*map(_nearest, squares)]
    closeness = np.array([[_closeness(square, near) for near in neighbours] for square in squares])
    self_closeness = np.maximum(closeness.diagonal(), 1e-12)
    matrix = closeness / self_closeness[:, None] * (1 - np.eye(len(self_closeness)))
    chance = 1.5 / np.sqrt(len(squares[0]))
    reliability = (np.maximum(matrix, matrix.T).max(axis=1) - chance) / CLEAR_AGREEMENT
    is_related = reliability >= 0.25
    if not is_related.any():
        # No views agree. Rely on the views whose neighbours are closer than they would be with
        # permuted columns.
        permuted = [_relative_squares(permute_columns(sample)) for sample in samples]
        reliability = self_closeness - [_closeness(square, _nearest(square)) for square in permuted]
        reliability = reliability if reliability.max() >= 0.02 else np.ones(len(self_closeness))
    elif np.maximum(matrix, matrix.T).max(axis=1).min() < STRONG_AGREEMENT:
        is_related &= _is_significant(closeness, squares, neighbours)
    reliability = np.clip(reliability / min(reliability.max(), 1), 0, 1)
    return ViewAgreement(matrix, is_related, reliability, np.array([s.std() for s in squares]))


def scale_factors(views: list[Matrix], weights: Array, agreement: ViewAgreement) -> Array:
    """Return a factor for each view by which to multiply its features.

    After this scaling, each view counts in the summed squared distances as `weights` says. The
    factors allow for each view's variance, and for the spread of its distances in `agreement`.
    """
    # A view whose distances vary widely would decide the neighbours alone.
    weights = weights / np.sqrt(np.maximum(agreement.spreads, 1e-3))
    return np.sqrt(weights / np.maximum([_variance(view) for view in views], 1e-300))


def _variance(view: Matrix) -> float:
    """Return the sum of the variances of the view's columns."""
    return float(squared_row_lengths(view).mean() - np.square(view.mean(axis=0)).sum())


def _relative_squares(view: Matrix) -> Array:
    """Return the N × N squared distances between the rows, divided by their mean."""
    if not _variance(view) > 0:
        return np.zeros((view.shape[0],) * 2)
    squares = squared_distances(view)[0]
    return squares / (squares.mean() or 1)


def _nearest(squares: Array) -> Array:
    """Return the indices of up to NEAR nearest neighbours of each row, from squared distances."""
    count = min(NEAR, max(len(squares) // 4, 1))
    apart = squares + np.diag(np.full(len(squares), np.inf))
    return np.argpartition(apart, count - 1, axis=1)[:, :count]


def _closeness(squares: Array, neighbours: Array) -> float:
    """Return how much closer the given neighbours are than arbitrary pairs of samples.

    `squares` has the N × N squared distances divided by their mean, and `neighbours` has a row of
    indices for each sample. The result is 0 if the neighbours are no closer, and about 1 if their
    distances are zero.
    """
    arbitrary = squares.mean() * len(squares) / (len(squares) - 1)
    return float(arbitrary - np.take_along_axis(squares, neighbours, 1).mean())


def _is_significant(closeness: Array, squares: list[Array], neighbours: list[Array]) -> Array:
    """Return for each view whether its agreement with another view passes a permutation test.

    `closeness[v, w]` says how close view w's neighbours are in view v. `squares` and `neighbours`
    have each view's squared distances and its neighbours' indices. The test is needed because
    chance agreement is higher if a few samples are neighbours of all the others.
    """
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
    """Return a copy with each column permuted independently, which destroys any clusters.

    In a sparse view, each entry moves to a random row, and the rows are then scaled to length 1.
    """
    random = np.random.default_rng(0)
    if isinstance(view, np.ndarray):
        return random.permuted(view, axis=0)
    entries = view.tocoo()
    rows = random.integers(view.shape[0], size=entries.nnz)
    return unit_rows(sparse.csr_array((entries.data, (rows, entries.col)), view.shape))
