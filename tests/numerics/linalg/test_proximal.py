import numpy as np
import pytest

from etlbench.numerics.linalg import proximal
from etlbench.numerics.linalg.low_rank import WarmShrinker
from etlbench.numerics.linalg.proximal import project_on_simplex
from etlbench.numerics.solvers.self_representation.tsvd import from_bins, to_bins
from etlbench.tensor import tubal_shrinkage


def by_svd(matrix, threshold):
    U, s, Vh = np.linalg.svd(matrix, full_matrices=False)
    return (U * np.maximum(s - threshold, 0)) @ Vh


@pytest.mark.parametrize("n", [5, 6])
def test_tensor_shrinkage_is_that_of_the_block_circulant_matrix(n):
    tensor = np.random.default_rng(0).standard_normal((3, n, 4))
    circulant = np.block([[tensor[:, (row - col) % n] for col in range(n)] for row in range(n)])
    expected = by_svd(circulant, 3.0)[:, :4].reshape(n, 3, 4).swapaxes(0, 1)
    assert 0 < abs(expected).max() < abs(tensor).max()
    shrunk = tubal_shrinkage(tensor.swapaxes(1, 2), 3.0).swapaxes(1, 2)
    np.testing.assert_allclose(shrunk, expected, atol=1e-12)


@pytest.mark.parametrize("n", [5, 6])
def test_the_bins_keep_the_norm_and_give_the_tensor_back(n):
    tensor = np.random.default_rng(0).standard_normal((3, n, 4))
    bins = np.array([to_bins(matrix) for matrix in tensor])
    assert np.linalg.norm(bins) == pytest.approx(np.linalg.norm(tensor))
    np.testing.assert_allclose([from_bins(matrix, n) for matrix in bins], tensor, atol=1e-12)


def test_weighted_group_thresholding_meets_its_optimality_conditions():
    random = np.random.default_rng(0)
    weights = np.logspace(-1, 3, 9)[:, None]
    matrix = random.standard_normal((9, 40)) * np.r_[0, np.logspace(-3, 2, 39)]
    shrunk = proximal.weighted_group_thresholding(matrix, weights, 2.0)
    kept = shrunk.any(axis=0)
    assert list(kept) == list(np.linalg.norm(matrix / weights, axis=0) > 2) and 5 < kept.sum() < 35
    scaled = weights * shrunk[:, kept]
    gradient = weights * scaled / np.linalg.norm(scaled, axis=0)
    np.testing.assert_allclose((matrix - shrunk)[:, kept], 2 * gradient, rtol=1e-6)


@pytest.mark.parametrize("shape", [(7, 20), (20, 7)])
@pytest.mark.parametrize("threshold", [1e-9, 4, 100])
def test_singular_value_shrinkage(shape, threshold):
    matrix = np.random.default_rng(0).standard_normal(shape)
    actual = proximal.svd_thresholding(matrix, threshold)
    np.testing.assert_allclose(actual, by_svd(matrix, threshold), atol=1e-12)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_warm_shrinker_is_exact_as_the_rank_grows(imaginary):
    random, n = np.random.default_rng(0), 640
    U, V = (
        np.linalg.qr(random.normal(size=(n, n)) + imaginary * random.normal(size=(n, n)))[0]
        for _ in "UV"
    )
    values = np.arange(1.0, n + 1) ** -2
    values[1:4] = 0.2  # a repeated value
    matrix, shrink = (U * values) @ V, WarmShrinker()
    assert shrink._iterate(matrix, 0.1) is not None  # so the partial path is under test
    for threshold in (2, 0.1, 0.02, 1e-4):
        expected = (U * np.maximum(values - threshold, 0)) @ V
        np.testing.assert_allclose(shrink(matrix, threshold), expected, atol=1e-11)


def test_simplex_projection_meets_its_optimality_conditions():
    rows = np.random.default_rng(0).standard_normal((20, 9))
    projected = rows.copy()
    for row in projected:
        project_on_simplex(row)
    np.testing.assert_allclose(projected.sum(axis=1), 1)
    for row, point in zip(rows, projected, strict=True):
        shifts = (row - point)[point > 0]
        assert np.ptp(shifts) < 1e-12 and (row[point == 0] <= shifts[0]).all() and point.min() >= 0


def test_groups_are_shortened_or_zeroed():
    shrunk = proximal.group_thresholding(np.array([[3.0, 0.3, 0], [4.0, 0.4, 0]]), 1, axis=0)
    np.testing.assert_allclose(shrunk, [[2.4, 0, 0], [3.2, 0, 0]])
