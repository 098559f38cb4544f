"""The options, the penalty schedule and the result of the ADMM solvers of RMSC and ETLMSC."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import Shrink, shrunk_values, soft_thresholding


class AdmmOptions(NamedTuple):
    """The options of an ADMM solver: the weight λ of the errors, when to stop, and the penalty μ.

    μ starts at `first_mu`, and is multiplied by `growth` in each step, up to `largest_mu`.
    """

    lam: float
    tol: float = 1e-6
    max_iter: int = 200
    first_mu: float = 1e-3
    largest_mu: float = 1e8
    #: Whether all views' fibres of one column form one group of the ℓ2,1 norm.
    joint_groups: bool = False
    growth: float = 2
    #: The function with which ETLMSC shrinks the singular values.
    shrink: Shrink = soft_thresholding

    def shrink_for_share(self, share: float) -> Shrink:
        """Return the function that shrinks singular values, adapted to a sample of the columns.

        `share` is the fraction of the tensor's columns that were sampled. Sampling multiplies the
        singular values by about √share. The returned function undoes that factor, calls
        `self.shrink`, and applies the factor again.
        """
        if share == 1:
            return self.shrink
        unit = share**0.5
        return lambda values, threshold: unit * shrunk_values(values / unit, threshold, self.shrink)

    def penalties(self) -> Iterator[tuple[float, float]]:
        """Yield the ADMM penalty μ for each of `max_iter` steps, paired with the next step's μ."""
        mu = self.first_mu
        for _ in range(self.max_iter):
            next_mu = min(self.growth * mu, self.largest_mu)
            yield mu, next_mu
            mu = next_mu

    def idle_steps(self, norm: float, length: float) -> tuple[int, float]:
        """Return how many initial ADMM steps can be skipped, and the sum of their penalties μ.

        A step can be skipped if it leaves both the low-rank part and the errors E at zero. `norm`
        is an upper bound of the input's singular values. `length` is an upper bound of the lengths
        of the input's groups, which are the vectors that E's penalty shrinks as a whole.

        While both parts are zero, the multiplier is the input times the sum of the μ so far. So the
        low-rank part stays zero until that sum times `norm` exceeds 1. E stays zero until the sum
        times `length` exceeds λ. The solver's last step is never counted.
        """
        steps, total = 0, 0.0
        for mu, _ in islice(self.penalties(), self.max_iter - 1):
            if (total + mu) * norm > 1 or (total + mu) * length > self.lam:
                break
            steps, total = steps + 1, total + mu
        return steps, total


class Solution(NamedTuple):
    """The result of an ADMM solver: the learned N × N matrix, and how the solver converged."""

    #: The learned matrix. For ETLMSC this is Z*, the sum of Z over the views, and for RMSC it is P.
    affinity: Array
    #: The error after each step, or an upper bound of it.
    errors: list[float]
    converged: bool
