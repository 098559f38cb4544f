"""What the ADMM solvers of RMSC and ETLMSC share: the penalty schedule, and the result."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from etlbench.numerics.linalg.arrays import Array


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
