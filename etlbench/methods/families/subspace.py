"""What the methods that write each sample as a combination of the others share."""

from collections.abc import Iterator
from typing import Any, ClassVar, Protocol

from etlbench.methods.base import MultiViewClusterer
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from etlbench.numerics.linalg.settling import Watch
from etlbench.runtime.iterations import run_until

#: float32 cannot meet a smaller `tol`.
LEAST_SINGLE_TOL = 1e-4


class Solver(Protocol):
    def steps(self) -> Iterator[float]:
        """Each yields ‖Z − G‖ / ‖Z‖, for the copy G of Z that is thresholded: 1 while G is zero."""

    def is_within(self, tol: float) -> bool:
        """The released code's stopping test."""

    def affinity(self) -> Array:
        """From the current Z."""


class SubspaceClusterer(MultiViewClusterer):
    """Clusters Σ_v (|Z_v| + |Z_v|ᵀ) as Ng, Jordan and Weiss do."""

    order_dependent = False
    is_random = False
    kmeans_starts = 20
    #: The embedding is watched once ‖Z − G‖ / ‖Z‖ is below this. It also stands still in the first
    #: steps, while the threshold removes every singular value.
    watched_below: ClassVar[float] = 0.1

    stop: str
    dtype: str

    def _run(self, solver: Solver, tol: float, limit: int, usual: tuple[int, int]) -> Array:
        """`usual` is the number of steps to expect until it settles, and to the tolerance."""
        settles, watch, affinity = self.stop == "settled", Watch(), None
        tol = max(tol, LEAST_SINGLE_TOL) if self.dtype == "float32" else tol

        def has_ended(residual: float) -> bool:
            nonlocal affinity
            affinity = vectors = None
            if settles and residual < self.watched_below:
                affinity = solver.affinity()
                vectors = leading_eigenpairs(normalise_degrees(affinity), self.n_clusters)[1]
            return watch.has_settled(vectors) or solver.is_within(tol)

        steps = map(has_ended, solver.steps())
        self.n_iter_, self.converged_ = run_until(steps, limit, usual[not settles])
        return solver.affinity() if affinity is None else affinity

    def _embed(self, affinity: Any) -> Array:
        if not affinity.any():
            self._report_collapse("the learned matrix is zero. Raise lambda.")
        return embed(normalise_degrees(affinity), self.n_clusters)
