"""The leading eigenpairs of a symmetric matrix: dense, by Lanczos or by block Lanczos."""

from collections.abc import Callable

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.block_lanczos import block_lanczos_pairs

#: Up to this size a dense eigensolver is quick, and needs no care with close eigenvalues.
DENSE_LIMIT = 600
#: Block Lanczos is quicker for at least MANY eigenvectors of a matrix with at least LARGE rows.
MANY, LARGE = 40, 3000


def leading_eigenpairs(matrix: Array, count: int, magnitude: bool = False) -> tuple[Array, Array]:
    """Return the `count` largest eigenvalues of a symmetric matrix, and (N, count) eigenvectors.

    The values are in descending order. With `magnitude`, they are ranked by absolute value. The
    signs of the vectors are set by `fix_signs`.
    """
    n = len(matrix)
    tol = 100 * np.finfo(matrix.dtype).eps if matrix.dtype == np.float64 else 1e-7
    in_blocks = count >= MANY and n >= max(LARGE, 8 * count)
    pairs = block_lanczos_pairs(matrix, count, magnitude, max(tol, 1e-12)) if in_blocks else None
    if pairs is None and n > max(DENSE_LIMIT, 8 * count):
        pairs = _low_rank_pairs(matrix, count) if magnitude else None
        pairs = pairs or _lanczos_pairs(matrix, count, magnitude, tol)
    if pairs is None:
        pairs = scipy.linalg.eigh(matrix, driver="evd")
    values, vectors = pairs
    order = np.argsort(-(abs(values) if magnitude else values), kind="stable")[:count]
    return values[order], fix_signs(vectors[:, order])


def leading_left_vectors(tall: Array, count: int) -> Array:
    """Return at most `count` leading left singular vectors of a tall matrix, as columns.

    The vectors of a zero singular value are arbitrary, and are left out.
    """
    squares, right = leading_eigenpairs(tall.T @ tall, count)
    kept = squares >= 1e-10 * squares[0]
    return tall @ (right[:, kept] / np.sqrt(squares[kept]))


def fix_signs(vectors: Array) -> Array:
    """Return the columns, each with the sign that makes its largest absolute entry positive."""
    return vectors * np.sign(vectors[abs(vectors).argmax(axis=0), range(vectors.shape[1])])


def as_operator(n: int, multiply: Callable[[Array], Array]) -> LinearOperator:
    """Return SciPy's n × n LinearOperator for a function that multiplies a vector by a matrix."""
    return LinearOperator((n, n), matvec=lambda x: multiply(x.ravel()), dtype=np.float64)


def _low_rank_pairs(matrix: Array, count: int) -> tuple[Array, Array] | None:
    """Return `count` eigenpairs that include all non-zero eigenvalues, for a low-rank matrix.

    The result is None unless the matrix is float64 and its rank is below `count`. Lanczos would
    spend a long time on the zero eigenvalues, for which no relative tolerance can be met.
    """
    if matrix.dtype != np.float64:
        return None
    image = np.random.default_rng(0).standard_normal((count, len(matrix))) @ matrix
    basis, sizes, _ = np.linalg.svd(image.T, full_matrices=False)
    if sizes[-1] > 1e-13 * sizes[0]:
        return None
    values, rotation = np.linalg.eigh(basis.T @ matrix @ basis)
    return values, basis @ rotation


def _lanczos_pairs(
    matrix: Array, count: int, magnitude: bool, tol: float
) -> tuple[Array, Array] | None:
    """Return `count` or more leading eigenvalues and eigenvectors of a symmetric matrix.

    With `magnitude`, eigenvalues are ranked by absolute value. The result is None if the Lanczos
    iteration does not converge to the tolerance `tol`.
    """
    n = len(matrix)
    symv = scipy.linalg.get_blas_funcs("symv", (matrix,))  # reads half of the matrix
    columns = matrix if matrix.flags.f_contiguous else matrix.T
    # The shift makes the tolerance absolute, which eigenvalues near zero need.
    shift = 0 if magnitude else float(abs(matrix.sum(axis=0)).mean())
    random = np.random.default_rng(0)
    values, vectors = np.empty(0), np.empty((n, 0))

    def multiply(x: Array) -> Array:
        """Multiply x by the shifted matrix, with the eigenvectors found so far projected out."""
        x = x - vectors @ (x @ vectors)
        y = symv(1.0, columns, x) + shift * x
        return y - vectors @ (y @ vectors)

    def find(k: int, tol: float) -> tuple[Array, Array]:
        """Return the `k` leading eigenpairs of the shifted matrix that have not been found yet."""
        start, which = random.standard_normal(n), "LM" if magnitude else "LA"
        size = min(n, max(2 * k + 1, 40))
        return eigsh(
            as_operator(n, multiply), k, which=which, v0=start, ncv=size, tol=tol, maxiter=60
        )

    try:
        values, vectors = find(count, tol)
        # Lanczos can miss copies of a repeated eigenvalue, so search again in the space that is
        # orthogonal to the vectors found.
        while abs(find(1, 1e-3)[0][0]) > np.sort(abs(values))[-count] * (1 + 100 * tol):
            value, vector = find(1, tol)
            values, vectors = np.append(values, value), np.hstack([vectors, vector])
    except ArpackError:
        return None
    return values - shift, vectors
