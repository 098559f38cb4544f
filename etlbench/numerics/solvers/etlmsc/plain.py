"""ETLMSC's decomposition P = Z + E, exactly as the paper states it.

This is the algorithm to read, the source of the exact error, and the test of the fast solvers.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry
from etlbench.numerics.linalg.proximal import shrink_groups
from etlbench.runtime.iterations import counted


class Settings(NamedTuple):
    lam: float
    tol: float = 1e-6
    max_iter: int = 200
    first_mu: float = 1e-3
    largest_mu: float = 1e8
    #: Whether all views' fibres of one column form one group of the ℓ2,1 norm.
    joint_groups: bool = False
    growth: float = 2

    def penalties(self) -> Iterator[tuple[float, float]]:
        """Each step's μ, with the next step's."""
        mu = self.first_mu
        for _ in range(self.max_iter):
            next_mu = min(self.growth * mu, self.largest_mu)
            yield mu, next_mu
            mu = next_mu

    def idle_steps(self, norm: float, length: float) -> tuple[int, float]:
        """How many first steps leave both shrunk parts zero, and the sum of their μ.

        Until then, each step shrinks a fixed matrix times that sum, by 1 and by λ. `norm` bounds
        its singular values, and `length` its errors' groups. The last step is never counted.
        """
        steps, total = 0, 0.0
        for mu, _ in islice(self.penalties(), self.max_iter - 1):
            if (total + mu) * norm > 1 or (total + mu) * length > self.lam:
                break
            steps, total = steps + 1, total + mu
        return steps, total


class Solution(NamedTuple):
    #: Z*, the sum of Z over the views.
    affinity: Array
    #: The error after each step, or an upper bound of it.
    errors: list[float]
    converged: bool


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
