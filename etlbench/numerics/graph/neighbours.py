"""Nearest neighbours over several views at once, found in blocks without any N × N array."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, squared_row_lengths
from etlbench.runtime.threads import blocks, thread_map

#: Up to this many samples the search is exact.
EXACT_LIMIT = 20_000
#: With more samples, the search uses an inverted file: k-means splits the samples into lists of
#: about LIST_SIZE, and each sample searches the PROBES lists with the closest centres.
LIST_SIZE = 400
PROBES = 16
#: The number of dimensions to which `sketch` projects a sparse view. The search uses the projection
#: only to choose the lists.
SKETCH_SIZE = 128


def nearest_neighbours(views: list[Matrix], k: int) -> Array:
    """Return the (N, k) indices of each sample's k nearest other samples, nearest first.

    The distance is the sum of the views' squared distances. Above EXACT_LIMIT samples the search is
    approximate. The rows should be in random order.
    """
    n = views[0].shape[0]
    lengths = np.sum([squared_row_lengths(view) for view in views], axis=0)

    def closest(rows: Array, candidates: Array, parts: list[Matrix]) -> tuple[Array, Array]:
        """Return the distances and the indices of the k closest candidates for each of `rows`.

        `rows` and `candidates` are indices of samples, and `parts` has the candidates' rows of each
        view. Each distance is squared, minus the row's own squared length, which changes no
        ranking.
        """
        distances = np.tile(lengths[candidates], (len(rows), 1))
        for view, part in zip(views, parts, strict=True):
            distances -= dense((2 * view[rows]) @ part.T)
        positions = np.minimum(np.searchsorted(candidates, rows), len(candidates) - 1)
        present = candidates[positions] == rows
        distances[present, positions[present]] = np.inf
        return _smallest(distances, np.broadcast_to(candidates, distances.shape), k)

    samples = np.arange(n)
    if n <= EXACT_LIMIT:
        by_block = thread_map(
            lambda rows: closest(samples[rows], samples, views)[1], blocks(n, 256)
        )
        return np.vstack(by_block)

    # Any k + 1 rows give each sample k neighbours to start from, however short its lists are.
    first = samples[: k + 1]
    best, neighbours = closest(samples, first, [view[first] for view in views])
    probed = _probed_lists(views)
    inverted_lists = _grouped(probed[:, 0], samples)
    queries = _grouped(probed.ravel(), np.repeat(samples, probed.shape[1]))

    def search(key: int) -> list[tuple[Array, Array, Array]]:
        """Find neighbours in the k-means group `key`, for the samples that are near that group.

        Return (the samples' indices, the distances, the neighbours' indices) for each block of
        samples.
        """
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
    """Return each row's k smallest values in ascending order, and their entries of `indices`."""
    k = min(k, values.shape[1])
    columns = np.argpartition(values, k - 1, axis=1)[:, :k]
    order = np.argsort(np.take_along_axis(values, columns, 1), axis=1, kind="stable")
    columns = np.take_along_axis(columns, order, 1)
    return np.take_along_axis(values, columns, 1), np.take_along_axis(indices, columns, 1)


def sketch(views: list[Matrix]) -> Array:
    """Return the views side by side as one dense float32 array, with a row for each sample.

    A sparse view is first projected randomly to SKETCH_SIZE columns.
    """
    random = np.random.default_rng(0)
    parts = [
        view
        if isinstance(view, np.ndarray)
        else view @ random.normal(0, SKETCH_SIZE**-0.5, (view.shape[1], SKETCH_SIZE))
        for view in views
    ]
    return np.hstack(parts, dtype=np.float32)


def _probed_lists(views: list[Matrix]) -> Array:
    """Split the samples into groups by k-means, and return the groups nearest to each sample.

    The result has a row of up to PROBES group indices for each sample, starting with the sample's
    own group. The approximate search looks for neighbours only in these groups.
    """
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
    """Return a dictionary from each distinct key to the array of the values that have that key."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(values[order], starts[1:]), strict=True))
