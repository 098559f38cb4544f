"""What the ADMM solvers of RMSC and ETLMSC share: the penalty schedule, and the result."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import Shrink, shrunk_values, soft_thresholding


class AdmmOptions(NamedTuple):
    lam: float
    tol: float = 1e-6
    max_iter: int = 200
    first_mu: float = 1e-3
    largest_mu: float = 1e8
    #: Whether all views' fibres of one column form one group of the ℓ2,1 norm.
    joint_groups: bool = False
    growth: float = 2
    #: ETLMSC's rule for the singular values.
    shrink: Shrink = soft_thresholding

    def shrink_for_share(self, share: float) -> Shrink:
        """Return `shrink` for a tensor that holds only this share of the columns.

        Its singular values are smaller than the whole tensor's by the square root of the share.
        `shrink` is given them at the whole tensor's size, so that a penalty keeps its meaning.
        """
        if share == 1:
            return self.shrink
        unit = share**0.5
        return lambda values, threshold: unit * shrunk_values(values / unit, threshold, self.shrink)

    def penalties(self) -> Iterator[tuple[float, float]]:
        """Each step's μ, with the next step's."""
        mu = self.first_mu
        for _ in range(self.max_iter):
            next_mu = min(self.growth * mu, self.largest_mu)
            yield mu, next_mu
            mu = next_mu

    def idle_steps(self, norm: float, length: float) -> tuple[int, float]:
        """How many first steps leave the low-rank part and E zero; and the sum of their μ.

        While both are zero, the multiplier is the input times the sum of the μ so far. So the
        low-rank part stays zero until that sum times `norm`, a bound of the input's singular
        values, passes 1. E stays zero until the sum times `length`, a bound of the lengths of its
        groups, passes λ. The solver's last step is never counted.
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
