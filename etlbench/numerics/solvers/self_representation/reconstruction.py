"""The data term that LTMSC and t-SVD-MSC share: min λ‖E‖₂,₁ subject to X_v = X_v Z_v + E_v.

X_v has a column per sample. The tensor norm acts on a copy G of Z, and reaches the Z step only
through its proximal centre G − W/ρ, where W is the multiplier of Z = G.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.numerics.linalg.proximal import shrink_factors


class Factors(NamedTuple):
    """The skinny SVD X = U Σ Rᵀ. `sigma` is a column, so `sigma * R.T` is X in U's coordinates."""

    U: Array
    sigma: Array
    R: Array


def factorise(view: Matrix, cutoff: float = 1e-12) -> Factors:
    """Factors of the view's transpose, without singular values below `cutoff` × the largest."""
    U, sigma, Rt = np.linalg.svd(dense(view).T, full_matrices=False)
    kept = sigma > cutoff * sigma[0]
    return Factors(U[:, kept], sigma[kept, None], Rt[kept].T)


def symmetrised(representations: Iterable[Array]) -> Array:
    """Σ_v (|Z_v| + |Z_v|ᵀ)."""
    total = np.asarray(sum(np.abs(Z) for Z in representations))
    return total + total.T


def penalties() -> Iterator[tuple[float, float]]:
    """μ for the fit and ρ for the tensor constraint, step by step."""
    mu = rho = 1e-4
    while True:
        yield mu, rho
        mu, rho = min(2 * mu, 1e11), min(2 * rho, 1e13)


class Reconstruction:
    """The Z, E and Y steps of the tensor methods, with ℓ2,1 errors over the stacked views.

    E_v and Y_v never leave the range of U_v, and lengths do not change under it, so both are
    kept in its coordinates: exact, and cheaper where there are more features than samples.
    With `rotate`, an isometry of columns, Z and the proximal centres are kept in its coordinates.
    """

    def __init__(self, views: list[Matrix], rotate: Callable[[Array], Array] | None = None) -> None:
        self.factors = [factorise(view) for view in views]
        self.X = [factors.sigma * factors.R.T for factors in self.factors]
        if rotate:
            self.factors = [factors._replace(R=rotate(factors.R)) for factors in self.factors]
        self.Z = np.zeros((len(views), len(self.factors[0].R), views[0].shape[0]))
        self.residuals = [X.copy() for X in self.X]  # X − XZ
        self.E = [np.zeros_like(X) for X in self.X]
        self.Y = [np.zeros_like(X) for X in self.X]

    def sweep(self, centres: Array, mu: float, rho: float, lam: float) -> None:
        """The released codes' order: after each view's Z, all of E and that view's Y."""
        for v, centre in enumerate(centres):
            self._update_Z(v, centre, mu, rho)
            self._update_E(mu, lam)
            self._update_Y(v, mu)

    def step(self, centres: Array, mu: float, rho: float, lam: float) -> None:
        """Textbook ADMM's order: all of Z, then E, then Y."""
        for v, centre in enumerate(centres):
            self._update_Z(v, centre, mu, rho)
        self._update_E(mu, lam)
        for v in range(len(centres)):
            self._update_Y(v, mu)

    def residual_norm(self, norm: Callable[[Array], float]) -> float:
        """The largest norm of X_v − X_v Z_v − E_v, in the features' own coordinates."""
        parts = zip(self.factors, self.residuals, self.E, strict=True)
        return max(norm(factors.U @ (residual - E)) for factors, residual, E in parts)

    def _update_Z(self, v: int, centre: Array, mu: float, rho: float) -> None:
        """Minimise μ‖X − XZ − E + Y/μ‖² + ρ‖Z − centre‖². Z − centre lies in the span of R."""
        _, sigma, R = self.factors[v]
        residual = self.X[v] - sigma * (R.T @ centre)
        move = (residual - self.E[v] + self.Y[v] / mu) * (sigma / (rho / mu + sigma**2))
        np.matmul(R, move, out=self.Z[v])
        self.Z[v] += centre
        self.residuals[v] = residual - sigma * move

    def _update_E(self, mu: float, lam: float) -> None:
        for part, Y, E in zip(self.residuals, self.Y, self.E, strict=True):
            np.add(part, np.divide(Y, mu, out=E), out=E)
        lengths = np.sqrt(sum(np.einsum("ij,ij->j", E, E) for E in self.E))
        factors = shrink_factors(lengths, lam / mu)
        for E in self.E:
            E *= factors

    def _update_Y(self, v: int, mu: float) -> None:
        self.Y[v] += mu * (self.residuals[v] - self.E[v])
