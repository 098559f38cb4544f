"""The data term that LTMSC and t-SVD-MSC share: min λ‖E‖₂,₁ subject to X_v = X_v Z_v + E_v.

X_v = U Σ Rᵀ has rank r, and a column for each sample. The tensor norm acts on a copy G of Z. It
affects the Z step only through the proximal centre G − W/ρ, where W is the multiplier of Z = G. The
Z step moves Z_v from its centre within the span of R: Z_v = centre + R · move. E_v and its
multiplier Y_v always stay in the span of U. So all arrays here are r × N, and the caller holds the
N × N tensors.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import shrink_factors
from etlbench.numerics.solvers.self_representation.factors import ViewSVD
from etlbench.runtime.compiled import compiled


def penalties() -> Iterator[tuple[float, float]]:
    """Yield each ADMM step's penalties (μ, ρ), without end. Both double each time, up to a limit.

    μ is for the constraint X = XZ + E. ρ is for the constraint that Z equals its low-rank copy.
    """
    mu = rho = 1e-4
    while True:
        yield mu, rho
        mu, rho = min(2 * mu, 1e11), min(2 * rho, 1e13)


class Reconstruction:
    """The ADMM updates of Z, the errors E and the multiplier Y, for X_v = X_v Z_v + E_v.

    `sweep` and `step` take Rᵀ · centre for each view, and return each view's move. Both are (rank,
    N) arrays, and the new Z_v is centre + R · move.
    """

    def __init__(self, factors: list[ViewSVD]) -> None:
        """Set up the variables from each view's SVD, with zero errors and zero multipliers."""
        self.factors = factors
        self.X = [svd.sigma * svd.R.T for svd in factors]
        self.residuals = [X.copy() for X in self.X]  # X − XZ
        self.E, self.Y, self.moves = ([np.zeros_like(X) for X in self.X] for _ in range(3))
        self.views = range(len(factors))

    def sweep(self, centres: Iterable[Array], mu: float, rho: float, lam: float) -> list[Array]:
        """Run one ADMM step view by view, as the authors' code does; return how each view moved.

        After each view's coefficients Z_v, all errors E and that view's multiplier Y are updated.
        `mu` and `rho` are the penalties, and `lam` is the weight of the errors.

        Z_v is pulled towards a matrix called its centre. With R as the view's right singular
        vectors, `centres` has Rᵀ · centre for each view. The result has a (rank, N) matrix `move`
        for each view, such that Z_v = centre + R · move.
        """
        squares = [self._squares(v, mu) for v in self.views]
        for v, centre in enumerate(centres):
            self._update_Z(v, centre, mu, rho)
            squares[v] = self._squares(v, mu)
            # Until the last view, only the E of this view and of the next view are read.
            self._update_E([v, v + 1] if v + 1 in self.views else self.views, squares, mu, lam)
            _update_Y(self.Y[v], self.residuals[v], self.E[v], mu)
            squares[v] = self._squares(v, mu)
        return self.moves

    def step(self, centres: Iterable[Array], mu: float, rho: float, lam: float) -> list[Array]:
        """Run one textbook ADMM step: update all coefficients Z, then errors, then multipliers.

        `mu` and `rho` are the penalties, and `lam` is the weight of the errors. With R as a view's
        right singular vectors, `centres` has Rᵀ · centre for each view, where Z_v is pulled towards
        the centre. The result has each view's (rank, N) `move`, such that Z_v = centre + R · move.
        """
        for v, centre in enumerate(centres):
            self._update_Z(v, centre, mu, rho)
        self._update_E(self.views, [self._squares(v, mu) for v in self.views], mu, lam)
        for v in self.views:
            _update_Y(self.Y[v], self.residuals[v], self.E[v], mu)
        return self.moves

    def residual_norm(self, norm: Callable[[Array], float]) -> float:
        """Return the largest `norm` of X_v − X_v Z_v − E_v over the views.

        Each residual is first transformed back to the view's original features.
        """
        parts = zip(self.factors, self.residuals, self.E, strict=True)
        return max(norm(factors.U @ (residual - E)) for factors, residual, E in parts)

    def _update_Z(self, v: int, centre: Array, mu: float, rho: float) -> None:
        """Update the coefficients of view `v`, by setting `moves[v]` and `residuals[v]`.

        The coefficients are pulled towards `centre`. `mu` and `rho` are the ADMM penalties.
        """
        state = (self.X[v], self.E[v], self.Y[v], self.residuals[v], self.moves[v])
        _move(self.factors[v].sigma.ravel(), centre, *state, mu, rho)

    def _squares(self, v: int, mu: float) -> Array:
        """Return the squared length of each sample's error in view `v`, before it is shrunk.

        That error is the sample's column of X − XZ + Y/μ, where Y is the multiplier.
        """
        return _column_squares(self.residuals[v], self.Y[v], mu)

    def _update_E(self, views: Iterable[int], squares: list[Array], mu: float, lam: float) -> None:
        """Update the errors E of the `views`, by shortening each sample's error by lam / mu.

        A sample's error is one vector over all views. `squares` has its squared length in each
        view.
        """
        kept = shrink_factors(np.sqrt(np.sum(squares, axis=0)), lam / mu)
        for v in views:
            _scale_columns(self.residuals[v], self.Y[v], mu, kept, self.E[v])


@compiled()
def _move(
    sigma: Array,
    centre: Array,
    X: Array,
    E: Array,
    Y: Array,
    residual: Array,
    move: Array,
    mu: float,
    rho: float,
) -> None:
    """Update one view's coefficients Z, by minimising μ‖X − XZ − E + Y/μ‖² + ρ‖Z − centre‖².

    X is the view, with the singular values `sigma`. E holds the errors, and Y is the multiplier. Z
    − centre is written into `move`, and X − XZ into `residual`. All matrices are (rank, N)
    coordinates in the view's singular vectors.
    """
    for i in range(len(X)):
        s, inverse = float(sigma[i]), 1 / mu
        gain = s / (rho / mu + s * s)
        for j in range(X.shape[1]):
            before = X[i, j] - s * centre[i, j]
            step = gain * (before - E[i, j] + inverse * Y[i, j])
            move[i, j], residual[i, j] = step, before - s * step


@compiled()
def _column_squares(residual: Array, Y: Array, mu: float) -> Array:
    """Return the squared length of each column of residual + Y/μ."""
    squares, inverse = np.zeros(Y.shape[1]), 1 / mu
    for i in range(len(Y)):
        for j in range(Y.shape[1]):
            squares[j] += (residual[i, j] + inverse * Y[i, j]) ** 2
    return squares


@compiled()
def _scale_columns(residual: Array, Y: Array, mu: float, kept: Array, E: Array) -> None:
    """Write residual + Y/μ into E, with each column j multiplied by `kept[j]`."""
    inverse = 1 / mu
    for i in range(len(Y)):
        for j in range(Y.shape[1]):
            E[i, j] = kept[j] * (residual[i, j] + inverse * Y[i, j])


@compiled()
def _update_Y(Y: Array, residual: Array, E: Array, mu: float) -> None:
    """Add μ (residual − E) to the multiplier Y, in place."""
    for i in range(len(Y)):
        for j in range(Y.shape[1]):
            Y[i, j] += mu * (residual[i, j] - E[i, j])
