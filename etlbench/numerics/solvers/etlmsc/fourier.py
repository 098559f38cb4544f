"""ETLMSC's fast solver for min ‖Z‖_⊛ + λ‖E‖₂,₁ subject to P = Z + E.

The solver stays in the Fourier domain, and each step equals a step of the solver in `plain`.

A fibre is one column of one view's matrix. A fibre lies along the axis of the discrete Fourier
transform (DFT), so shrinking the fibre is a scaling that can be computed from its spectrum. Let D =
P − Z + Y/μ. The plain solver's E is then c D, and its next Y/μ is b D, where each fibre has one
number c, and b = (1 − c) μ/μ_next. A step is

    A = P + (b − c) D,    Z = W A,    D ← P + b D − Z,

where the M × M matrix W of each frequency comes from A Aᴴ.

A frequency at which W has always been zero is *inactive*. At such a frequency, each fibre of D is a
multiple of the fibre of P, so D is neither stored nor updated. At the paper's λ, most high
frequencies stay inactive.
"""

from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Factored, aligned
from etlbench.numerics.linalg.proximal import may_survive, shrinkage_matrices
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.fourier_pass import GROUP, advance_columns, scaled_gram
from etlbench.numerics.solvers.etlmsc.spectra import (
    TILE,
    Spectra,
    bin_scales,
    fibre_blocks,
    to_factors,
    to_fibres,
)
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import blocks, thread_map

#: If the columns whose error bound exceeds the tolerance have at most this many entries in total,
#: their exact error is computed.
EXACT_ENTRIES = 2**20
#: Z* is kept as two factors if its rank is at most this share of N. For a higher rank, the spectral
#: step is quicker on the whole matrix.
LOW_RANK_SHARE = 1 / 12


class FourierSolution(NamedTuple):
    """The result of ETLMSC's fast solver: the learned matrix, and how the solver converged."""

    #: Z*, the sum of Z over the views.
    affinity: Array | Factored
    #: An upper bound of the error after each step.
    errors: list[float]
    converged: bool
    #: How many of the N // 2 + 1 frequencies of Z are not zero.
    n_frequencies: int
    #: Whether E is zero, so that Z is P.
    has_no_errors: bool


def solve_fourier(spectra: Spectra, options: AdmmOptions) -> FourierSolution:
    """Run ETLMSC's fast solver, and return the learned matrix with the history of its errors.

    `spectra` holds the Fourier transform of the views' transition matrices, and is not changed.
    These matrices are split into a low-rank Z and errors E. The learned matrix is Z summed over the
    views. It is N × N, or has fewer columns if `spectra` has only a sample of the columns.
    """
    state = State(spectra, options)
    weights: list[Array] = []
    errors: list[float] = []
    for mu, next_mu in counted(options.penalties(), usual=22):
        weights.append(state.shrinkage(1 / mu))
        bounds = state.advance(weights[-1], mu, next_mu)
        errors.append(_error_bound(bounds, spectra, options, weights))
        if errors[-1] < options.tol:
            break
    converged = errors[-1] < options.tol
    frequencies = np.flatnonzero(weights[-1][..., :TILE].any(axis=(1, 2)))
    has_no_errors = converged and not state.c.any()
    Z_sum = state.Z_sum[: state.active]
    del state  # frees D before Z* is allocated
    affinity = _from_spectra(Z_sum, frequencies, spectra.length)
    return FourierSolution(affinity, errors, converged, len(frequencies), has_no_errors)


def _from_spectra(Z_sum: Array, frequencies: Array, n: int) -> Array | Factored:
    """Return the learned matrix with `n` rows, from the Fourier transforms `Z_sum` of its columns.

    `frequencies` has the indices of the non-zero frequencies, each of which adds 2 to the rank. If
    the rank is low, the matrix is returned as two factors.
    """
    columns = Z_sum.shape[1]
    if columns == n and 2 * len(frequencies) <= LOW_RANK_SHARE * n:
        return to_factors(Z_sum, frequencies, n)
    transposed = np.zeros((columns, n), Z_sum.dtype)

    def transform_back(some: slice) -> None:
        """Store the inverse FFTs of some columns of `Z_sum` as rows of `transposed`."""
        transposed[some] = to_fibres(Z_sum[:, some], n)

    thread_map(transform_back, fibre_blocks(columns, n) if len(Z_sum) else [])
    return transposed.T


class State:
    """The fast solver's variables for some columns: D, and each fibre's factors b and c.

    Once the W of each step is known, the columns do not interact. So a state may hold any subset of
    the columns.
    """

    def __init__(self, spectra: Spectra, options: AdmmOptions) -> None:
        """Set up the solver's variables, all zero, for the Fourier-transformed input `spectra`."""
        self.spectra, self.options = spectra, options
        tiles, columns, views, _ = spectra.tiles.shape
        # Pages of inactive tiles are never touched, so they take no memory.
        self.D = aligned(spectra.tiles.shape, spectra.tiles.dtype)
        self.Z_sum = aligned((tiles, columns, 2 * TILE), self.D.dtype)
        self.active = 0
        self.gram = np.empty((0, views, views, TILE))
        self.b, self.c, self.multiple, self.residual_bound = np.zeros((4, columns, views))
        self.inactive_energy = spectra.energy.sum(axis=0)

    def shrinkage(self, threshold: float) -> Array:
        """Return an M × M matrix for each frequency, to shrink that frequency's singular values.

        The array is [tile, view, view, part]. A tile is a block of frequencies, and `part` runs
        over their real and then their imaginary parts. The last tiles are left out if their
        matrices have been zero in all steps, including this one.
        """
        P = self.spectra.tiles
        _, columns, views, _ = P.shape
        shrink = self.options.shrink_for_share(columns / self.spectra.length)
        factors = 1 + (self.b - self.c) * self.multiple
        # The Frobenius norm bounds the singular values, so most inactive tiles need not be read.
        norms = np.sqrt(np.einsum("tjm,jm->t", self.spectra.peak[self.active :], factors**2))
        candidates = self.active + np.flatnonzero(may_survive(norms, views, threshold, shrink))
        gram = np.zeros((max(candidates + 1, default=self.active), *self.gram.shape[1:]))
        gram[: self.active] = self.gram
        thread_map(lambda t: scaled_gram(P[t], factors, gram[t], self._scratch()), candidates)

        packed = np.moveaxis(gram, -1, 1)
        packed = packed / bin_scales(self.spectra.length)[: len(gram), :, None, None] ** 2
        lower = np.tril(packed.mT) - 1j * np.tril(packed, -1)  # eigh reads only this triangle
        W = np.moveaxis(shrinkage_matrices(lower, threshold, shrink), 1, -1)
        needed = max([self.active, *(np.flatnonzero(W.any(axis=(1, 2, 3))) + 1)])
        parts = aligned((needed, *W.shape[1:3], 2 * TILE))
        return np.concatenate([W[:needed].real, W[:needed].imag], axis=-1, out=parts)

    def advance(self, W: Array, mu: float, next_mu: float) -> Array:
        """Run one ADMM step, and return for each column of Z a bound on the stopping criterion.

        W has the matrices from `shrinkage`, which shrink the singular values. `mu` and `next_mu`
        are the penalties of this step and of the next.
        """
        self._activate(len(W))
        last_b, last_c, last_multiple = self.b.copy(), self.c.copy(), self.multiple
        self.multiple = 1 + self.b * self.multiple
        inactive_energy = self.multiple**2 * self.inactive_energy
        sums = np.zeros((*self.b.shape, 3))
        rule = (self.options.lam / mu, next_mu / mu, self.options.joint_groups)

        def advance(columns: slice) -> Array:
            """Run the step on these columns, and return their part of the next Gram matrices."""
            gram = aligned((self.active, *self.gram.shape[1:]))
            arrays = (self.spectra.tiles, self.D, W, self.b, self.c, inactive_energy)
            results = (self.Z_sum, sums, gram, self._scratch())
            advance_columns(columns.start, columns.stop, *arrays, *rule, *results)
            return gram

        # The blocks do not depend on the number of threads, so the rounding errors do not either.
        columns = len(self.b)
        size = max(min(256, 2**19 // self.spectra.length), columns // 32, 25)
        self.gram = np.sum(thread_map(advance, blocks(columns, size)), axis=0)

        # By Cauchy-Schwarz, no entry of a fibre exceeds its length times the square root of the
        # share of the frequencies that it uses.
        share = np.sqrt(min(1, 2 * TILE * self.active / self.spectra.length))

        def bound(new: Array, old: Array) -> Array:
            """Return an upper bound of the entries of |new × D − old × (the previous step's D)|.

            D is the solver's state. `new`, `old` and the result have a number for each column and
            view.
            """
            square = (new - old) ** 2 * sums[..., 0] + old**2 * sums[..., 2]
            square += 2 * (new - old) * old * sums[..., 1]
            active = np.sqrt(np.maximum(square, 0))
            inactive = abs(new * self.multiple - old * last_multiple) * np.sqrt(
                self.inactive_energy
            )
            return np.minimum(share * active + inactive, np.hypot(active, inactive))

        # With R = P − Z − E, the change of Z is (the last R) − (ΔE + R).
        change_of_Z = self.residual_bound + bound(np.ones_like(last_b), last_b + last_c)
        self.residual_bound = bound(1 - self.c, last_b)
        return np.max([change_of_Z, bound(self.c, last_c), self.residual_bound], axis=(0, 2))

    def fibres_of_D(self) -> Array:
        """Return the solver's state D after an inverse FFT, as a [column, view, row] array.

        D is P − Z + Y/μ: the input, minus its low-rank part, plus the scaled multiplier.
        """
        tiles = self.spectra.tiles * self.multiple[..., None]
        tiles[: self.active] = self.D[: self.active]
        return to_fibres(tiles, self.spectra.length)

    def _scratch(self) -> Array:
        """Return a temporary array in which the compiled loops process GROUP columns at a time."""
        return aligned((GROUP, *self.D.shape[2:]))

    def _activate(self, tiles: int) -> None:
        """Begin to store the solver's state D in the first `tiles` blocks of frequencies.

        In a block that was not stored so far, D is computed as a multiple of the input.
        """
        if tiles > self.active:
            P, multiple = self.spectra.tiles, self.multiple[..., None]
            thread_map(lambda t: np.multiply(P[t], multiple, self.D[t]), range(self.active, tiles))
            self.active = tiles
            self.inactive_energy = self.spectra.energy[tiles:].sum(axis=0)


def _error_bound(
    bounds: Array, spectra: Spectra, options: AdmmOptions, weights: list[Array]
) -> float:
    """Return an upper bound of the error that the solver compares with its tolerance in this step.

    The result is the largest of `bounds`, which has a bound for each column. A tighter bound is
    returned if it is cheap to compute and lies below the tolerance. Computing it repeats all steps
    so far, with their shrinkage matrices `weights`.
    """
    exceeds = bounds >= options.tol
    entries = np.count_nonzero(exceeds) * spectra.tiles.shape[2] * spectra.length
    far_off = bounds.max() > 4 * np.sqrt(spectra.length) * options.tol
    if not 0 < entries <= EXACT_ENTRIES or far_off:
        return float(bounds.max())
    # The worst few columns nearly always show that it is too early to stop.
    worst_first = np.argsort(-bounds)[: np.count_nonzero(exceeds)]
    error = float(bounds[~exceeds].max(initial=0))
    for columns in filter(len, np.split(worst_first, [4])):
        error = max(error, _exact_error(spectra.columns(columns), options, weights))
        if error >= options.tol:
            return float(bounds.max())
    return error


def _exact_error(spectra: Spectra, options: AdmmOptions, weights: list[Array]) -> float:
    """Return the exact error of the latest step, for the columns that `spectra` holds.

    The error is the largest entry of the residual P − Z − E, or of the change in Z or E. All steps
    so far are repeated on these columns, with each step's shrinkage matrices from `weights`.
    """
    state = State(spectra, options)
    P = to_fibres(spectra.tiles, spectra.length)
    Z = E = scaled_Y = last_Z = last_E = np.zeros_like(P)
    for step, (W, penalties) in enumerate(zip(weights, options.penalties(), strict=False)):
        state.advance(W, *penalties)
        if step >= len(weights) - 3:  # the first of the three gives only the next step's Y/μ
            D = state.fibres_of_D()
            last_Z, last_E = Z, E
            Z, E, scaled_Y = P + scaled_Y - D, state.c[..., None] * D, state.b[..., None] * D
    return float(np.abs([Z - last_Z, E - last_E, P - Z - E]).max())
