"""ETLMSC's decomposition P = Z + E, exactly as the paper states it.

This is the algorithm to read, the source of the exact error, and the test of the fast solvers.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry
from etlbench.numerics.linalg.proximal import shrink_groups
from etlbench.numerics.solvers.admm import Settings, Solution
from etlbench.runtime.iterations import counted


def solve_plain(P: Array, settings: Settings, rotated: bool = True) -> Solution:
    """Minimise the tensor nuclear norm of Z plus λ‖E‖₂,₁, for P[m, i, j].

    Where P holds only a sample of the columns j, its singular values are smaller by the root of
    their share, and so is their threshold.
    """
    unit = np.sqrt(P.shape[2] / P.shape[1])
    axis = 1 if rotated else 0
    group = (0, axis) if settings.joint_groups and rotated else axis
    Z = E = Y = np.zeros_like(P)
    errors = []
    for mu, _ in counted(settings.penalties()):
        last_Z, last_E = Z, E
        Z = shrink_tensor(P - E + Y / mu, unit / mu, axis)
        E = shrink_groups(P - Z + Y / mu, settings.lam / mu, group)
        residual = P - Z - E
        Y = Y + mu * residual
        errors.append(max(map(largest_entry, (Z - last_Z, E - last_E, residual))))
        if errors[-1] < settings.tol:
            break
    return Solution(Z.sum(axis=0), errors, errors[-1] < settings.tol)


def shrink_tensor(tensor: Array, threshold: float, axis: int) -> Array:
    """Transform along `axis`, lower each slice's singular values, and transform back."""
    slices = np.moveaxis(np.fft.rfft(tensor, axis=axis), axis, 0)
    U, s, Vh = np.linalg.svd(slices, full_matrices=False)
    slices = (U * np.maximum(s - threshold, 0)[:, None]) @ Vh
    return np.fft.irfft(np.moveaxis(slices, 0, axis), tensor.shape[axis], axis=axis)
