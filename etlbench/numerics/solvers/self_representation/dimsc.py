"""DiMSC's solver: min Σ_v ‖X_v − X_v Z_v‖² + λ_S tr(Z_v L_v Z_vᵀ) + λ_V Σ_{w<v} HSIC(Z_v, Z_w).

Given the other views, Z_v solves the Sylvester equation A Z + Z B = A, where A = X_vᵀ X_v and B =
λ_S L_v + λ_V Σ_{w≠v} H Z_wᵀ Z_w H, and H is the centring matrix. Because B1 = 0, the equation is
often singular, and a general solver would add rounding noise. For X_v = U Σ Rᵀ, the solution of
least norm is Z = R C, where row i of C solves c (σ_i² I + B) = σ_i² r_iᵀ.
"""

from collections.abc import Iterator

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.self_representation.factors import ViewSVD, symmetrised
from etlbench.runtime.iterations import in_parts

#: Conjugate gradients end at this relative residual, or give up after this many steps.
TOLERANCE, MAX_STEPS = 1e-4, 60


class DiMSCSolver:
    """DiMSC's solver, which updates the self-representation Z_v of one view at a time.

    With `iterative`, the solver tries conjugate gradients in place of each N × N
    eigendecomposition.
    """

    def __init__(
        self, factors: list[ViewSVD], lambda_s: float, lambda_v: float, iterative: bool
    ) -> None:
        """Store each view's SVD, and the weights of smoothness (`lambda_s`) and of diversity.

        With `iterative`, conjugate gradients are tried before an eigendecomposition.
        """
        self.factors, self.iterative = factors, iterative
        self.lambda_s, self.lambda_v = lambda_s, lambda_v

    def steps(self) -> Iterator[float]:
        """Update every view's coefficients again and again, and yield 0 after each pass.

        Other solvers yield how far their constraint is violated, but DiMSC has no constraint.
        """
        self.C = [self._solve(svd, [], np.zeros_like(svd.R.T)) for svd in self.factors]
        while True:
            for v, svd in enumerate(in_parts(self.factors)):
                self.C[v] = self._solve(svd, self.C[:v] + self.C[v + 1 :], self.C[v])
            yield 0.0

    def is_within(self, tol: float) -> bool:
        """Return False always, because the authors' code runs a fixed number of passes."""
        return False

    def affinity(self) -> Array:
        """Return the N × N affinity Σ_v (|Z_v| + |Z_v|ᵀ), where Z_v holds view v's coefficients."""
        return symmetrised(svd.R @ C for svd, C in zip(self.factors, self.C, strict=True))

    def _solve(self, view: ViewSVD, others: list[Array], start: Array) -> Array:
        """Return the best coefficients for one view, while the other views' are held fixed.

        The N × N coefficients Z are stored as a (rank, N) matrix C, with Z = view.R @ C. `others`
        has the C of each other view, and `start` is a first guess of the result.
        """
        X = self.lambda_s**0.5 * view.sigma * view.R.T
        B = X.T @ X
        np.negative(B, out=B)
        if others:
            centred = self.lambda_v**0.5 * _centred(np.vstack(others))
            B += centred.T @ centred
        a, rows = view.sigma**2, view.R.T
        solution = _by_gradients(a, _with_zero_sums(B), rows, start) if self.iterative else None
        if solution is None:
            solution = _by_eigenvectors(a, _with_zero_sums(B.astype(float, copy=False)), rows)
        return solution.astype(rows.dtype, copy=False)


def _centred(rows: Array) -> Array:
    """Return the matrix with each row's mean subtracted."""
    return rows - rows.mean(axis=1, keepdims=True)


def _with_zero_sums(B: Array) -> Array:
    """Change the diagonal of B, in place, so that each row sums to zero, and return B.

    In DiMSC's equation, this fills in the degrees on the diagonal of the graph Laplacian.
    """
    B[np.diag_indices_from(B)] -= B.sum(axis=1, dtype=np.float64)
    return B


def _by_eigenvectors(a: Array, B: Array, rows: Array) -> Array:
    """Solve c (a[i] I + B) = a[i] rows[i] for each i, and return the solutions c as rows.

    B is a symmetric N × N matrix. The equations are solved by its eigendecomposition.
    """
    b, Q = np.linalg.eigh(B)
    # Negative features can make a + b vanish.
    gains = np.divide(a, a + b, out=np.zeros(rows.shape), where=abs(a + b) > 1e-12 * a)
    return (rows @ Q * gains) @ Q.T


def _by_gradients(a: Array, B: Array, rows: Array, start: Array) -> Array | None:
    """Solve c (a[i] I + B) = a[i] rows[i] for each i by conjugate gradients, starting at `start`.

    Return the solutions c as rows, or None if the symmetric matrix B is indefinite or convergence
    is slow.

    B is dominated by its diagonal, which serves as the preconditioner. B's rows sum to zero, so c
    has the same mean as rows[i], and only the centred part of c is iterated on. During the
    iteration that part is divided by a[i], which may be tiny.
    """

    def dots(first: Array, second: Array) -> Array:
        """Return the inner product of each row of `first` with the same row of `second`."""
        return np.einsum("ij,ij->i", first, second)[:, None]

    if B.diagonal().min() <= 0:
        return None
    solution, inverse = _centred(start) / a, 1 / (a + B.diagonal())
    residual = _centred(rows) - (a * solution + solution @ B if start.any() else 0)
    direction, last = np.zeros_like(rows), np.ones_like(a)
    for _ in range(MAX_STEPS):
        is_open = dots(residual, residual) > TOLERANCE**2  # the r_i have length 1
        if not is_open.any():
            return a * solution + rows.mean(axis=1, keepdims=True)
        descent = _centred(inverse * residual)
        size = np.where(is_open, dots(residual, descent), 1)
        direction = is_open * (descent + size / last * direction)
        image = a * direction + direction @ B
        curvature = np.where(is_open, dots(direction, image), 1)
        if curvature.min() <= 0:
            return None
        solution += size / curvature * direction
        residual, last = _centred(residual - size / curvature * image), size
    return None
