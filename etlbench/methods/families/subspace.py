"""The base class of the methods that write each sample as a combination of the other samples."""

import warnings
from collections.abc import Iterator
from typing import Any, ClassVar, Protocol

from etlbench.methods.base import MultiViewClusterer
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, Matrix
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from etlbench.numerics.linalg.settling import SettlingMonitor
from etlbench.numerics.linalg.singular import leading_share
from etlbench.numerics.solvers.self_representation.factors import ViewSVD, factorise
from etlbench.runtime.iterations import run_until

#: float32 cannot meet a smaller `tol`.
LEAST_SINGLE_TOL = 1e-4
#: Samples are nearly parallel if one direction holds this share of their squared lengths. Z then
#: has rank one, and does not change for many steps, until the other directions enter.
PARALLEL = 0.99
#: An eigenvector of the normalised affinity whose eigenvalue is below this is unreliable. It comes
#: from the small part that the solver has yet to remove or add, so it may still change after it
#: seems to have settled.
FAINT = 0.01


class Solver(Protocol):
    """The interface of an iterative solver that learns the self-representation matrices Z."""

    def steps(self) -> Iterator[float]:
        """Run the solver's steps without end, and yield the residual ‖Z − G‖ / ‖Z‖ after each.

        Z holds the learned coefficients. G is the copy of Z whose singular values are thresholded.
        The residual is 1 while G is zero.
        """

    def is_within(self, tol: float) -> bool:
        """Return whether the last step meets the stopping test of the authors' code at `tol`."""

    def affinity(self) -> Array:
        """Return the N × N affinity of the samples, from the coefficients learned so far."""


class SubspaceClusterer(MultiViewClusterer):
    """The base class of methods that learn an N × N self-representation Z_v of each view.

    The affinity Σ_v (|Z_v| + |Z_v|ᵀ) is clustered by the spectral method of Ng, Jordan and Weiss.
    """

    order_dependent = False
    is_random = False
    kmeans_starts = 20
    #: The test for settling starts once ‖Z − G‖ / ‖Z‖ is below this. An earlier test would mislead:
    #: the embedding is also constant in the first steps, while the threshold removes every singular
    #: value.
    watched_below: ClassVar[float] = 0.1

    stop: str
    dtype: str

    def _choose_stop(self, samples: list[Matrix]) -> None:
        """Decide whether the solver may stop early (`_settles`), and its precision (`_dtype`).

        These normally follow the parameters `stop` and `dtype`. But if the samples are nearly
        parallel, the embedding would seem to stop changing too early. The method then warns, and
        runs to its tolerance in float64.
        """
        self._settles, self._dtype = self.stop == "settled", self.dtype
        if self._settles and min(map(leading_share, samples)) > PARALLEL:
            self._settles, self._dtype = False, "float64"
            warnings.warn(
                f"{type(self).__name__} ran to its tolerance in float64, as its samples are nearly "
                "parallel. Features far from the origin do that; preprocess=zscore may help.",
                stacklevel=2,
            )

    def _factorised(self, samples: list[Matrix], cutoff: float = 1e-12) -> list[ViewSVD]:
        """Choose the stopping rule and the precision, and return the skinny SVD of each view.

        `samples` has a matrix for each view. Singular values below `cutoff` times the largest are
        left out.
        """
        self._choose_stop(samples)
        return [factorise(view, self._dtype, cutoff) for view in samples]

    def _run(self, solver: Solver, tol: float, limit: int, usual: tuple[int, int]) -> Array:
        """Run the solver for at most `limit` steps, and return the N × N affinity.

        This sets `n_iter_` and `converged_`. `usual` has two expected numbers of steps, for the
        progress display: until the embedding stops changing, and until the solver reaches `tol`.
        """
        settles, monitor, affinity, values = self._settles, SettlingMonitor(), None, None
        tol = max(tol, LEAST_SINGLE_TOL) if self._dtype == "float32" else tol

        def has_ended(residual: float) -> bool:
            """Return whether to stop: the embedding no longer changes, or `tol` is reached.

            The embedding is checked only with `stop="settled"`, and once `residual` is small.
            """
            nonlocal affinity, values
            affinity = vectors = None
            if settles and residual < self.watched_below:
                affinity = solver.affinity()
                values, vectors = leading_eigenpairs(normalise_degrees(affinity), self.n_clusters)
            return monitor.has_settled(vectors) or solver.is_within(tol)

        steps = map(has_ended, solver.steps())
        self.n_iter_, self.converged_ = run_until(steps, limit, usual[not settles])
        if values is not None and values[-1] < FAINT:
            self._doubt_stop(f"its affinity has fewer than {self.n_clusters} clear eigenvectors")
        return solver.affinity() if affinity is None else affinity

    def _doubt_stop(self, cause: str) -> None:
        """Set `stop_in_doubt_`, and warn that `stop="settled"` may have ended the fit too early.

        `cause` is the reason that the warning gives.
        """
        self.stop_in_doubt_ = True
        message = f"{type(self).__name__} stopped once settled, but {cause}"
        warnings.warn(f"{message}. Try stop=tol, which may give other clusters.", stacklevel=2)

    def _embed(self, affinity: Any) -> Array:
        """Return the affinity's spectral embedding. Warn if the affinity is all zeros."""
        if not affinity.any():
            self._report_collapse("the learned matrix is zero. Raise lambda.")
        return embed(normalise_degrees(affinity), self.n_clusters)
