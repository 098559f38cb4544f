"""ETLMSC's public parts, against the paper's definitions."""

import numpy as np
import pytest

import etlbench
from etlbench import tensor
from etlbench.errors import CollapseWarning
from tests.helpers import blobs

lengths = pytest.mark.parametrize("length", [1, 2, 5, 6])


def random_tensor(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def block_circulant(A):
    n = A.shape[2]
    return np.block([[A[:, :, (row - column) % n] for column in range(n)] for row in range(n)])


@lengths
def test_the_product_is_that_of_the_block_circulant_matrices(length):
    A, B = random_tensor(3, 4, length), random_tensor(4, 2, length)
    product = block_circulant(tensor.t_product(A, B))
    np.testing.assert_allclose(product, block_circulant(A) @ block_circulant(B), atol=1e-12)


@lengths
def test_the_transpose_is_that_of_the_block_circulant_matrix(length):
    A = random_tensor(3, 4, length)
    assert np.array_equal(block_circulant(tensor.t_transpose(A)), block_circulant(A).T)


@lengths
@pytest.mark.parametrize("shape", [(3, 5), (5, 3)])
def test_the_t_svd_has_orthogonal_factors_and_gives_the_tensor_back(shape, length):
    A = random_tensor(*shape, length)
    U, S, V = map(block_circulant, factors := tensor.t_svd(A))
    np.testing.assert_allclose(U @ S @ V.T, block_circulant(A), atol=1e-12)
    for factor in (U, V):
        np.testing.assert_allclose(factor.T @ factor, np.eye(3 * length), atol=1e-12)
    assert not factors[1][~np.eye(3, dtype=bool)].any()


@lengths
def test_the_nuclear_norm_is_that_of_the_block_circulant_matrix(length):
    A = random_tensor(3, 4, length)
    values = np.linalg.svd(block_circulant(A), compute_uv=False)
    assert tensor.nuclear_norm(A) == pytest.approx(values.sum())


@lengths
def test_the_shrinkage_is_that_of_the_block_circulant_matrix(length):
    A = random_tensor(3, 4, length)
    U, values, Vh = np.linalg.svd(block_circulant(A), full_matrices=False)
    for shrink, shrunk in [(None, np.maximum(values - 2, 0)), (np.power, values**2)]:
        result = block_circulant(tensor.tubal_shrinkage(A, 2, shrink))
        np.testing.assert_allclose(result, (U * shrunk) @ Vh, atol=1e-10)


def test_l21_shrinkage_shortens_each_fibre():
    A = [[[3, 4], [0.3, 0.4], [0, 0]]]
    np.testing.assert_allclose(tensor.l21_shrinkage(A, 1), [[[2.4, 3.2], [0, 0], [0, 0]]])
    assert np.array_equal(tensor.l21_shrinkage(A, 0), A)


def test_the_rotation_moves_the_rows_to_the_last_axis():
    P = random_tensor(4, 5, 2)
    assert tensor.rotate(P)[3, 1, 2] == P[2, 3, 1]
    assert np.array_equal(tensor.unrotate(tensor.rotate(P)), P)


def test_algorithm_2_written_with_the_parts_is_etlmsc():
    views, _ = blobs(60, noise=1)
    model = etlbench.ETLMSC(3, lam=0.06, sigma_ratio=0.7).fit(views)
    P = tensor.rotate(etlbench.transition_tensor(views, sigma_ratio=0.7))
    E = Y = np.zeros_like(P)
    for mu in 1e-3 * 2.0 ** np.arange(model.n_iter_):
        Z = tensor.tubal_shrinkage(P - E + Y / mu, 1 / mu)
        E = tensor.l21_shrinkage(P - Z + Y / mu, 0.06 / mu)
        Y = Y + mu * (P - Z - E)
    points = etlbench.markov_embedding(tensor.unrotate(Z).sum(axis=2), 3)
    np.testing.assert_allclose(points @ points.T, model.embedding_ @ model.embedding_.T, atol=1e-7)


def test_the_embedding_of_a_rank_one_matrix_is_a_collapse():
    with pytest.warns(CollapseWarning):
        assert not etlbench.markov_embedding(np.full((6, 6), 1 / 6), 2).any()


@pytest.mark.parametrize(
    "call, said",
    [
        (lambda: tensor.rotate(np.eye(3)), "three axes"),
        (lambda: tensor.t_svd(np.ones((2, 2, 2), complex)), "real array"),
        (lambda: tensor.t_product(np.ones((2, 2, 4)), np.ones((2, 2, 5))), "needs the shapes"),
        (lambda: tensor.l21_shrinkage(np.ones((2, 2, 2)), -1), "at least 0"),
        (lambda: etlbench.markov_embedding(np.ones((4, 4, 2)), 2), "over its views"),
        (lambda: etlbench.transition_tensor(blobs()[0], 0), "positive"),
    ],
)
def test_bad_input_is_refused(call, said):
    with pytest.raises(etlbench.InputError, match=said):
        call()
