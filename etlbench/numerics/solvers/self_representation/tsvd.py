"""t-SVD-MSC's solver: min λ‖E‖₂,₁ + ‖Z‖_⊛ subject to X_v = X_v Z_v + E_v.

The solver works in a real, orthonormal Fourier basis, where rows 2f and 2f + 1 hold the real and
the imaginary part of frequency f. This basis preserves lengths and inner products, so the loop
needs no FFT. Tensors are [row, view, column].
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import scipy.fft

from etlbench.numerics.linalg.arrays import Array, largest_row_sum
from etlbench.numerics.linalg.proximal import shrinkage_matrices
from etlbench.numerics.solvers.etlmsc.spectra import bin_scales
from etlbench.numerics.solvers.self_representation.factors import ViewSVD, symmetrised
from etlbench.numerics.solvers.self_representation.reconstruction import Reconstruction, penalties
from etlbench.runtime.threads import blocks, thread_map


class TSVDSolver:
    """t-SVD-MSC's ADMM solver, which keeps the tensor Z in a real Fourier basis."""

    def __init__(self, factors: list[ViewSVD], lam: float) -> None:
        """Set up the solver from each view's SVD, and the weight `lam` of the errors."""
        self.fit, self.lam, self.n = Reconstruction(factors), lam, len(factors[0].R)
        self.R = [to_bins(svd.R) for svd in factors]
        shape, dtype = (len(self.R[0]), len(factors), self.n), self.R[0].dtype
        # G is the thresholded copy of Z, and U is the multiplier of Z = G, divided by ρ.
        self.Z, self.G, self.U = (np.zeros(shape, dtype) for _ in range(3))
        #: The rows at which G is not zero. At a small λ, these are only the low frequencies.
        self.active = np.zeros(shape[0], bool)

    def steps(self) -> Iterator[float]:
        """Run ADMM steps without end, and yield the residual ‖Z − G‖ / ‖Z‖ after each.

        Z is the learned tensor of coefficients. G is its copy with thresholded singular values.
        """
        centres, coordinates = ([np.zeros_like(X) for X in self.fit.X] for _ in range(2))
        for (mu, rho), (_, next_rho) in pairwise(penalties()):
            moves, carried = self.fit.sweep(centres, mu, rho, self.lam), rho / next_rho
            threshold = partial(self._threshold, moves, 1 / rho, carried)
            gap, size = np.sum(thread_map(threshold, blocks(len(self.Z), 128)), axis=0)
            yield float(np.sqrt(gap / (size or 1)))
            # The next U is carried × (the last G + R · move − G), so Rᵀ U needs no product.
            rows = slice(None) if self.active.mean() > 0.8 else self.active
            for v, (R, move) in enumerate(zip(self.R, moves, strict=True)):
                last, coordinates[v] = coordinates[v], R[rows].T @ self.G[rows, v]
                last += move
                last *= -carried
                centres[v] = np.add(last, (1 + carried) * coordinates[v], out=last)

    def _threshold(
        self, moves: list[Array], threshold: float, carried: float, rows: slice
    ) -> tuple[float, float]:
        """Finish an ADMM step in some rows, and return these rows' parts of ‖Z − G‖² and ‖Z‖².

        The coefficients Z change by each view's `moves`. Their low-rank copy G gets its singular
        values lowered by `threshold`. The scaled multiplier U is multiplied by `carried`, which is
        this step's penalty divided by the next step's.
        """
        Z, G, U = self.Z[rows], self.G[rows], self.U[rows]
        target = np.empty_like(Z)  # Z + U, which is G + R · move
        for v, (R, move) in enumerate(zip(self.R, moves, strict=True)):
            np.matmul(R[rows], move, out=target[:, v])
        if was_active := self.active[rows].any():
            target += G
        np.subtract(target, U, out=Z)
        slices = target.reshape(len(Z) // 2, -1, self.n)
        weights = _real_shrinkage(
            slices, _scales(self.n)[rows.start // 2 : rows.stop // 2], threshold
        )
        self.active[rows] = np.repeat(weights.any(axis=(1, 2)), 2)
        gap = Z
        if was_active or weights.any():
            np.matmul(weights, slices, out=G.reshape(slices.shape))
            target -= G
            gap = Z - G
        np.multiply(target, carried, out=U)
        return float(np.vdot(gap, gap)), float(np.vdot(Z, Z))

    def is_within(self, tol: float) -> bool:
        """Return whether the solver has converged: both constraints hold to within `tol`.

        The test is on the row sums of |X − XZ − E|, and of |Z − G|, where G is Z's low-rank copy.
        """
        for v in self.fit.views:
            sums = np.zeros(self.n)
            for columns in blocks(self.n, 128):  # the first blocks nearly always decide
                sums += abs(from_bins(self.Z[:, v, columns] - self.G[:, v, columns], self.n)).sum(1)
                if sums.max() > tol:
                    return False
        return self.fit.residual_norm(largest_row_sum) <= tol

    def affinity(self) -> Array:
        """Return the N × N affinity Σ_v (|Z_v| + |Z_v|ᵀ), where Z_v holds view v's coefficients."""
        total = np.empty((self.n, self.n), self.Z.dtype)

        def add_views(columns: slice) -> None:
            """Write these columns of Σ_v |Z_v|, the sum over the views, into `total`."""
            total[:, columns] = sum(abs(from_bins(Z[:, columns], self.n)) for Z in views)

        views = self.Z.swapaxes(0, 1)
        thread_map(add_views, blocks(self.n, 64))
        return symmetrised([total])


def _real_shrinkage(slices: Array, scales: Array, threshold: float) -> Array:
    """Return a real (2M, 2M) matrix for each complex matrix in `slices`, to shrink it with.

    A slice A + iB has M rows, and is stored as A above B. Multiplying the stored slice by its
    matrix lowers the singular values by `threshold`. `scales` has the factor by which each slice
    was scaled; the threshold applies to the unscaled slice.
    """
    m, gram = slices.shape[1] // 2, (slices @ slices.mT) / scales[..., None] ** 2
    hermitian = gram[:, :m, :m] + gram[:, m:, m:] + 1j * (gram[:, m:, :m] - gram[:, :m, m:])
    W = shrinkage_matrices(hermitian, threshold)
    return np.block([[W.real, -W.imag], [W.imag, W.real]]).astype(slices.dtype)


def to_bins(matrix: Array) -> Array:
    """Return each column of an (N, k) matrix in the real, orthonormal Fourier basis.

    The result is (2 (N // 2 + 1), k). Rows 2f and 2f + 1 hold the real and the imaginary part of
    frequency f.
    """
    spectrum = scipy.fft.rfft(matrix, axis=0) * _scales(len(matrix)).astype(matrix.dtype)
    return np.stack([spectrum.real, spectrum.imag], axis=1).reshape(-1, matrix.shape[1])


def from_bins(bins: Array, length: int) -> Array:
    """Return the (length, k) matrix whose columns have the Fourier coefficients `bins`.

    Rows 2f and 2f + 1 of `bins` hold the real and the imaginary part of frequency f. This is the
    inverse of `to_bins`.
    """
    spectrum = (bins[::2] + 1j * bins[1::2]) / _scales(length).astype(bins.dtype)
    return scipy.fft.irfft(spectrum, length, axis=0)


def _scales(length: int) -> Array:
    """Return the (length // 2 + 1, 1) factors that make the real FFT orthonormal."""
    return bin_scales(length).reshape(-1, 1)[: length // 2 + 1]
