"""Nearest neighbours over several views at once, in blocks: no N × N array is ever made."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, squared_row_lengths
from etlbench.runtime.threads import blocks, thread_map

#: Up to this many samples the search is exact.
EXACT_LIMIT = 20_000
#: Beyond it the search uses an inverted file: k-means splits the samples into lists of about this
#: size, and each sample probes the lists with the closest centres.
LIST_SIZE = 400
PROBES = 16
#: Dimensions that a sparse view is projected to, only to choose the lists.
SKETCH_SIZE = 128


def nearest_neighbours(views: list[Matrix], k: int) -> Array:
    """[i, rank]: the k other rows closest to each row, by the views' summed squared distances.

    The rows should be in random order.
    """
    n = views[0].shape[0]
    lengths = np.sum([squared_row_lengths(view) for view in views], axis=0)

    def closest(rows: Array, candidates: Array, parts: list[Matrix]) -> tuple[Array, Array]:
        """The distances, less a constant for each row, and indices of the k closest."""
        distances = np.tile(lengths[candidates], (len(rows), 1))
        for view, part in zip(views, parts, strict=True):
            distances -= dense((2 * view[rows]) @ part.T)
        places = np.minimum(np.searchsorted(candidates, rows), len(candidates) - 1)
        present = candidates[places] == rows
        distances[present, places[present]] = np.inf
        return _smallest(distances, np.broadcast_to(candidates, distances.shape), k)

    samples = np.arange(n)
    if n <= EXACT_LIMIT:
        found = thread_map(lambda rows: closest(samples[rows], samples, views)[1], blocks(n, 256))
        return np.vstack(found)

    # Any k + 1 rows give each sample k neighbours to start from, however short its lists are.
    first = samples[: k + 1]
    best, neighbours = closest(samples, first, [view[first] for view in views])
    probed = _probed_lists(views)
    inverted_lists = _grouped(probed[:, 0], samples)
    queries = _grouped(probed.ravel(), np.repeat(samples, probed.shape[1]))

    def search(key: int) -> list[tuple[Array, Array, Array]]:
        candidates = inverted_lists[key][inverted_lists[key] > k]
        parts = [view[candidates] for view in views]
        chunks = blocks(len(queries[key]), 2**18 // len(candidates) + 1) if len(candidates) else []
        return [(queries[key][c], *closest(queries[key][c], candidates, parts)) for c in chunks]

    for batch in blocks(len(inverted_lists), 32):
        for results in thread_map(search, list(inverted_lists)[batch]):
            for rows, distances, indices in results:
                better = distances[:, 0] < best[rows, -1]
                rows = rows[better]
                best[rows], neighbours[rows] = _smallest(
                    np.hstack([best[rows], distances[better]]),
                    np.hstack([neighbours[rows], indices[better]]),
                    k,
                )
    return neighbours


def _smallest(values: Array, indices: Array, k: int) -> tuple[Array, Array]:
    """Each row's k smallest values, rising, with their entries of `indices`."""
    k = min(k, values.shape[1])
    places = np.argpartition(values, k - 1, axis=1)[:, :k]
    order = np.argsort(np.take_along_axis(values, places, 1), axis=1, kind="stable")
    places = np.take_along_axis(places, order, 1)
    return np.take_along_axis(values, places, 1), np.take_along_axis(indices, places, 1)


def sketch(views: list[Matrix]) -> Array:
    """The views side by side, dense, with sparse ones randomly projected."""
    random = np.random.default_rng(0)
    parts = [
        view
        if isinstance(view, np.ndarray)
        else view @ random.normal(0, SKETCH_SIZE**-0.5, (view.shape[1], SKETCH_SIZE))
        for view in views
    ]
    return np.hstack(parts, dtype=np.float32)


def _probed_lists(views: list[Matrix]) -> Array:
    """[i, rank]: the lists that each row probes. The first is the one that holds it."""
    from sklearn.cluster import KMeans  # slow to import

    points = sketch(views)
    count = max(len(points) // LIST_SIZE, 1)
    model = KMeans(count, init=points[:count], max_iter=8).fit(points[: 100 * count])
    return np.vstack(
        [
            np.argsort(model.transform(points[rows]))[:, :PROBES]
            for rows in blocks(len(points), 4096)
        ]
    )


def _grouped(keys: Array, values: Array) -> dict[int, Array]:
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(values[order], starts[1:]), strict=True))
