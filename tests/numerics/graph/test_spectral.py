import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

from etlbench.numerics.graph import neighbours
from etlbench.numerics.graph.kmeans import kmeans, kmeans_for_seeds
from etlbench.numerics.graph.spectral import normalise_degrees, stationary_distribution
from etlbench.numerics.linalg import eigen
from etlbench.numerics.linalg.block_lanczos import block_lanczos_pairs
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from tests.helpers import blobs


@pytest.mark.parametrize("magnitude, expected", [(False, [3, 2, 1]), (True, [3, -2.5, 2])])
@pytest.mark.parametrize("n", [30, 700])
def test_leading_eigenvalues(n, magnitude, expected):
    random = np.random.default_rng(0)
    Q = np.linalg.qr(random.standard_normal((n, n)))[0]
    matrix = (Q * [3, 2, 1, -2.5, *random.uniform(-0.5, 0.5, n - 4)]) @ Q.T
    values, vectors = leading_eigenpairs(matrix, 3, magnitude)
    np.testing.assert_allclose(values, expected)
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-10)


def test_every_copy_of_a_repeated_eigenvalue_is_found():
    components = np.random.default_rng(0).random((14, 50, 50)) ** 40
    graph = normalise_degrees(block_diag(*(components + components.mT)))
    np.testing.assert_allclose(leading_eigenpairs(graph, 14)[0], 1)


@pytest.mark.parametrize("n", [20, 200])
def test_a_reversible_chain_rests_in_proportion_to_its_degrees(n):
    weights = np.random.default_rng(0).random((n, n))
    degrees = (weights + weights.T).sum(axis=1)
    found = stationary_distribution((weights + weights.T) / degrees[:, None])
    np.testing.assert_allclose(found, degrees / degrees.sum())


def test_the_stationary_distribution_is_kept_positive():
    assert stationary_distribution(np.tile([0.7, 0.4, -0.1, 0], (4, 1))).min() > 0


@pytest.mark.parametrize("limit, recall", [(10_000, 1), (100, 0.95)])
def test_nearest_neighbours(monkeypatch, limit, recall):
    monkeypatch.setattr(neighbours, "EXACT_LIMIT", limit)
    monkeypatch.setattr(neighbours, "LIST_SIZE", 15)
    order = np.random.default_rng(0).permutation(1500)
    views = [view[order] for view in blobs(1500)[0]]
    truth = np.argsort(cdist(np.hstack(views), np.hstack(views)))[:, 1:9]
    found = neighbours.nearest_neighbours(views, 8)
    assert all(len({i, *row}) == 9 for i, row in enumerate(found))
    assert np.mean([np.isin(a, b) for a, b in zip(truth, found, strict=True)]) >= recall


@pytest.mark.parametrize("magnitude", [False, True])
@pytest.mark.parametrize("rank", [25, 500])
def test_block_lanczos_finds_the_leading_pairs(magnitude, rank):
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal((500, rank)))[0]
    spectrum = (-0.9) ** np.arange(rank)
    matrix = (Q * spectrum) @ Q.T
    values, vectors = block_lanczos_pairs(matrix, 12, magnitude, 1e-12)
    np.testing.assert_allclose(values, spectrum[:12] if magnitude else spectrum[:24:2])
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-11)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(12), atol=1e-11)


def test_block_lanczos_leaves_a_much_repeated_eigenvalue_to_others():
    spectrum = np.array([1.0] * 24 + [0.5**k for k in range(1, 777)])
    assert block_lanczos_pairs(np.diag(spectrum), 24, False, 1e-12) is None
    np.testing.assert_allclose(leading_eigenpairs(np.diag(spectrum), 24)[0], 1)


def test_seeds_on_threads_give_the_serial_partitions():
    points = np.random.default_rng(0).random((1000, 25))
    serial = [kmeans(points, 25, seed, 2) for seed in range(4)]
    np.testing.assert_array_equal(kmeans_for_seeds(points, 25, range(4), 2, False), serial)


@pytest.mark.parametrize("rank", [1, 4])
def test_a_matrix_of_low_rank_needs_no_lanczos(monkeypatch, rank):
    vectors = np.linalg.qr(np.random.default_rng(0).normal(size=(700, rank)))[0]
    values = np.array([1, -0.1, 1e-3, -1e-8])[:rank]
    monkeypatch.delattr(eigen, "_lanczos_pairs")
    found, basis = eigen.leading_eigenpairs(vectors * values @ vectors.T, 6, magnitude=True)
    np.testing.assert_allclose(found, np.pad(values, (0, 6 - rank)), atol=1e-14)
    np.testing.assert_allclose(abs(basis[:, :rank].T @ vectors), np.eye(rank), atol=1e-6)
