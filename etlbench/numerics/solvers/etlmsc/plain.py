"""ETLMSC's solver, exactly as the paper states it: ADMM for

    min ‖Z‖_⊛ + λ‖E‖₂,₁  subject to  P = Z + E,

where ‖·‖_⊛ is the t-SVD nuclear norm. This is the algorithm to read, the source of the exact
error, and the test of the fast solvers.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry
from etlbench.numerics.linalg.proximal import group_thresholding
from etlbench.numerics.solvers.admm import AdmmOptions, Solution
from etlbench.runtime.iterations import counted


def solve_plain(P: Array, options: AdmmOptions, rotated: bool = True) -> Solution:
    """Decompose the stacked transition matrices P[view m, row i, column j].

    The paper rotates the tensor so that the DFT runs over i. Without the rotation it runs over m.
    Where P holds only a sample of the columns, its singular values are smaller by the square root
    of the sampled share, and so is their threshold.
    """
    unit = np.sqrt(P.shape[2] / P.shape[1])
    axis = 1 if rotated else 0
    group = (0, axis) if options.joint_groups and rotated else axis
    Z = E = Y = np.zeros_like(P)
    errors = []
    for mu, _ in counted(options.penalties(), usual=22):  # μ ← min(ρμ, μ_max)
        last_Z, last_E = Z, E
        # The Z subproblem, by tubal shrinkage: the proximal operator of the t-SVD nuclear norm.
        Z = tensor_thresholding(P - E + Y / mu, unit / mu, axis)
        # The E subproblem, by shrinking each fibre: the proximal operator of the ℓ2,1 norm.
        E = group_thresholding(P - Z + Y / mu, options.lam / mu, group)
        # The update of the Lagrange multiplier.
        residual = P - Z - E
        Y = Y + mu * residual
        # The convergence conditions, on ‖ΔZ‖_∞, ‖ΔE‖_∞ and ‖P − Z − E‖_∞.
        errors.append(max(map(largest_entry, (Z - last_Z, E - last_E, residual))))
        if errors[-1] < options.tol:
            break
    return Solution(Z.sum(axis=0), errors, errors[-1] < options.tol)


def tensor_thresholding(tensor: Array, threshold: float, axis: int) -> Array:
    """The DFT along `axis`, singular value thresholding of each slice, and the inverse DFT."""
    slices = np.moveaxis(np.fft.rfft(tensor, axis=axis), axis, 0)
    U, s, Vh = np.linalg.svd(slices, full_matrices=False)
    slices = (U * np.maximum(s - threshold, 0)[:, None]) @ Vh
    return np.fft.irfft(np.moveaxis(slices, 0, axis), tensor.shape[axis], axis=axis)
