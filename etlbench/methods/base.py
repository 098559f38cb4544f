"""What the estimators share: validate, learn an affinity, embed, assign."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from importlib.util import find_spec
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state

from etlbench.datasets.indexes import aligned_by_index
from etlbench.datasets.missing import with_cells_filled
from etlbench.datasets.preprocessing import NOT_FOR_KERNELS, Preprocess, preprocessed
from etlbench.errors import INSTALL_DEEP, CollapseWarning, InputError, MethodError
from etlbench.methods.parameters import Count, SearchSpace, check_parameters
from etlbench.methods.plugins.results import (
    RANK_ONE,
    checked_affinity,
    checked_embedding,
    embed_affinity,
    has_rank_one,
)
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.linalg.arrays import Array, Factored, Matrix
from etlbench.runtime.compiled import working_time
from etlbench.views import Views, as_matrix, check_views, require_every_view, unpacked

#: The steps of a fit that a subclass can write.
STEPS = ("learn_affinity", "learn_embedding")


class _SignatureOfInit:
    """A class's `__signature__`. Without it, `inspect` may take that of `__new__`."""

    def __get__(self, estimator: object, owner: Any) -> inspect.Signature:
        _, *parameters = inspect.signature(owner.__init__).parameters.values()
        return inspect.Signature(parameters)


@dataclass(repr=False, eq=False)
class MultiViewClusterer(ClusterMixin, BaseEstimator):
    """The base of every built-in method, and of a new one.

    A subclass writes one function: `learn_affinity` or `learn_embedding`. `fit` validates the
    views, calls that function, embeds an affinity spectrally, and runs k-means. Further parameters
    are the fields of a dataclass, or the arguments of an `__init__` as in scikit-learn.

    A subclass of a built-in method may override those functions too, and `super()` then gives the
    built-in method's result. If the built-in method has no such step, `fit` refuses the subclass.

    The class may also set `display_name`, `search_space`, `order_dependent`, `takes_missing_views`
    and `is_random`, as any plug-in may. With `is_random = False`, a benchmark fits it only once.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        Applied to each view first: unit rows, standardised features, log(1 + x), or equal totals
        and then log.
    random_state : int, RandomState or None, default=None
        Seeds k-means. A random method should draw from it too.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster, from 0.
    affinity_matrix_ : array of shape (n_samples, n_samples)
        What `learn_affinity` returned, if that is the function.
    embedding_ : ndarray of shape (n_samples, n_dimensions)
        The points that k-means clusters.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from sklearn import datasets, metrics
    >>> import etlbench
    >>> @dataclass
    ... class MeanKernel(etlbench.MultiViewClusterer):
    ...     gamma: float = 0.01
    ...
    ...     def learn_affinity(self, views):
    ...         return sum(metrics.pairwise.rbf_kernel(view, gamma=self.gamma) for view in views)
    >>> X, y = datasets.make_blobs(90, 40, centers=3, random_state=0)
    >>> labels = MeanKernel(n_clusters=3, random_state=0).fit_predict([X[:, :20], X[:, 20:]])
    >>> etlbench.score(y, labels)["acc"]
    1.0
    """

    #: Part of a record's name: raise it when the method's results change.
    version: ClassVar[int] = 1
    #: k-means keeps the best of this many starts.
    kmeans_starts: ClassVar[int] = 1
    #: Whether permuting the samples changes more than the order of the result. None is unknown.
    order_dependent: ClassVar[bool | None] = None
    #: Whether ties are broken by the order, so that the result varies with it but gains nothing.
    order_breaks_ties: ClassVar[bool] = False
    #: Whether `labels_` come from a rule of the method's own, not from k-means on `embedding_`.
    assigns_labels: ClassVar[bool] = False
    #: Whether a benchmark fits it again for each seed. False where `random_state` only seeds the
    #: k-means at the end, which the benchmark repeats on one embedding.
    is_random: ClassVar[bool] = True
    #: Whether the method clusters the one view that its parameter `view` names, counting from 1.
    single_view: ClassVar[bool] = False
    #: Whether a view may lack samples, which are then its rows of NaN.
    takes_missing_views: ClassVar[bool] = False
    #: Whether its fit imports PyTorch, which is optional.
    needs_torch: ClassVar[bool] = False
    #: What `compare --tune` searches, under the parameters' names in configs.
    search_space: ClassVar[SearchSpace | None] = None
    #: The values of `sweep --lambda`. Without any, it tries multiples of the current one.
    lambda_grid: ClassVar[tuple[float, ...]] = ()
    #: For a parameter, another one which leaves it without effect if that is set.
    overridden_by: ClassVar[Mapping[str, str]] = {}
    #: Those of the `STEPS` that a subclass may override.
    _replaceable: ClassVar[tuple[str, ...]] = STEPS

    n_clusters: Count = 8
    _: KW_ONLY
    preprocess: Preprocess = "none"
    #: Whatever scikit-learn takes as one.
    random_state: Any = None

    __signature__ = _SignatureOfInit()

    def __new__(cls, *_: Any, **arguments: Any) -> Self:
        # A benchmark must tell a parameter that was asked for from one left at the same default.
        estimator = super().__new__(cls)
        estimator.__dict__["_stated"] = frozenset(arguments)
        return estimator

    def set_params(self, **params: Any) -> Self:
        """Set parameters, as scikit-learn's estimators do."""
        self.__dict__["_stated"] |= params.keys()
        return super().set_params(**params)

    def __sklearn_clone__(self) -> Self:
        clone = super().__sklearn_clone__()
        clone.__dict__["_stated"] = self.__dict__["_stated"]
        return clone

    def fit(self, X: Sequence[Any], y: None = None) -> Self:
        """Cluster `X`, a list of (n_samples, n_features) views. `y` is ignored.

        A view may be dense, sparse or a data frame. Frames that share ids are aligned by index.
        """
        check_parameters(self)
        self._refuse_unused_steps()
        if self.needs_torch:
            require_torch(type(self).__name__)
        views = self._views(X)
        if not self.takes_missing_views:
            require_every_view(views, type(self).__name__)
        self.n_iter_, self.converged_, self.collapsed_ = 0, True, False
        self.stop_in_doubt_ = False
        self._cluster(views)
        if self._overrides("fit"):  # it may go on to change the result
            self._as_fitted = np.copy(getattr(self, "embedding_", ())), self.labels_.copy()
        if not self.converged_:
            message = f"{type(self).__name__} stopped at its limit of {self.n_iter_} iterations."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def learn_affinity(self, views: list[Matrix]) -> Any:
        """Return an (n_samples, n_samples) affinity, dense or sparse. A subclass writes this.

        `views` are float64 arrays or CSR arrays, with a row for each sample. A subclass of ETLMSC,
        UR-ETLMSC or RMSC must return roughly a transition matrix, as those methods do.
        """
        affinity = self._learn_affinity(check_views(views, self.n_clusters))
        return affinity.toarray() if isinstance(affinity, Factored) else affinity

    def learn_embedding(self, views: list[Matrix]) -> Any:
        """Return the (n_samples, n_dimensions) points for k-means. A subclass may write this."""
        return self._embedding_by_affinity(check_views(views, self.n_clusters))

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """An estimate of the most memory that `fit` needs beyond its input."""
        raise NotImplementedError

    def cpu_seconds(self, n_samples: int, dims: list[int]) -> float:
        """An estimate of a fit's time on one core, for a method that is slow; or else 0."""
        return 0

    @classmethod
    def _formerly_fixed(cls, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return the parameters that an earlier release did not have, with the values it used.

        At those values they are left out of a job's id, so that stored runs keep their ids.
        """
        return {}

    def _views(self, X: Sequence[Any]) -> Views:
        if self.preprocess != "none" and getattr(self, "kernel", None) == "precomputed":
            raise InputError(NOT_FOR_KERNELS)
        X = [*X.values()] if isinstance(X, Mapping) else unpacked(X)
        if isinstance(X, list | tuple) and not isinstance(X, Views):
            X = [_without_masked_cells(view, number) for number, view in enumerate(X, 1)]
            X = aligned_by_index(X, self.takes_missing_views)
        return preprocessed(check_views(X, self.n_clusters), self.preprocess)

    @classmethod
    def _overrides(cls, name: str) -> bool:
        """Return whether the method of this name is a subclass's, and not etlbench's own."""
        owner = next(ancestor for ancestor in cls.__mro__ if name in vars(ancestor))
        return not owner.__module__.startswith(("etlbench.", "sklearn."))

    def _refuse_unused_steps(self) -> None:
        for step in STEPS:
            if self._overrides(step) and step not in self._replaceable:
                parent = next(
                    kind for kind in type(self).__mro__ if kind.__module__.startswith("etlbench.")
                )
                cure = "".join(f"Override {other} instead. " for other in self._replaceable)
                raise MethodError(
                    f"{type(self).__name__} overrides {step}, but {parent.__name__} has no such "
                    f"step that could be replaced. {cure}To write a new method, derive it from "
                    "etlbench.MultiViewClusterer."
                )

    def _has_only_new_labels(self) -> bool:
        """Return whether a subclass's `fit` has changed `labels_`, and left `embedding_` alone."""
        if not hasattr(self, "_as_fitted"):
            return False
        embedding, labels = self._as_fitted
        is_same_embedding = np.array_equal(embedding, getattr(self, "embedding_", ()))
        return is_same_embedding and not np.array_equal(labels, self.labels_)

    def _cluster(self, views: Views) -> None:
        if self._overrides("learn_embedding"):
            start = working_time()
            learned = self.learn_embedding([view.copy() for view in views])
            self.embedding_ = checked_embedding(learned, views.n_samples)
            self.affinity_seconds_ = working_time() - start
        else:
            self.embedding_ = self._embedding_by_affinity(views)
        self.labels_ = self._assign(self.embedding_)

    def _embedding_by_affinity(self, views: Views) -> Array:
        """Learn `affinity_matrix_`, time that step, and return the affinity's embedding."""
        start = working_time() + views.seconds_saved
        if is_overridden := self._overrides("learn_affinity"):
            learned = self.learn_affinity([view.copy() for view in views])
            affinity: Matrix | Factored = self._checked_affinity(learned, views.n_samples)
        else:
            affinity = self._learn_affinity(views)
        self.affinity_seconds_ = working_time() + views.seconds_saved - start
        self._keep_affinity(affinity)
        return self._embed_overridden(affinity) if is_overridden else self._embed(affinity)

    def _keep_affinity(self, affinity: Any) -> None:
        self.affinity_matrix_ = affinity

    def _learn_affinity(self, views: Views) -> Matrix | Factored:
        """Return a built-in method's affinity. Iterative methods set `n_iter_` and `converged_`."""
        raise NotImplementedError(f"{type(self).__name__} needs learn_affinity or learn_embedding.")

    def _checked_affinity(self, learned: Any, n_samples: int) -> Array:
        return checked_affinity(learned, n_samples)

    def _embed_overridden(self, affinity: Any) -> Array:
        """Embed a subclass's affinity. Unlike ours, it may be asymmetric or have negative parts."""
        if self.n_clusters > 1 and has_rank_one(affinity):
            self._report_collapse(RANK_ONE)
            return np.zeros((len(affinity), self.n_clusters))
        return self._embed((abs(affinity) + abs(affinity).T) / 2)

    def _embed(self, affinity: Any) -> Array:
        """The (n_samples, n_clusters) points for k-means."""
        return embed_affinity(affinity, self.n_clusters)

    def _assign(self, embedding: Array) -> Array:
        return kmeans(embedding, self.n_clusters, self._seed(), self.kmeans_starts)

    def _seed(self) -> int:
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**31))

    def _report_collapse(self, cause: str) -> None:
        self.collapsed_ = True
        message = f"{type(self).__name__} collapsed, so its clusters mean nothing: {cause}"
        warnings.warn(message, CollapseWarning, stacklevel=2)


class FactoredClusterer(MultiViewClusterer):
    """Finds `embedding_` and `labels_` with no N × N array. The affinity is built on demand."""

    order_dependent = False
    assigns_labels = True
    _replaceable = ()

    def __getattr__(self, name: str) -> Array:
        # Not a property: scikit-learn's `dir` evaluates those, and this one is N × N.
        if name != "affinity_matrix_":
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.embedding_ @ self.embedding_.T

    def _cluster(self, views: Views) -> None:
        start = working_time()
        with config_context(transform_output="default"):  # the user may have asked for frames
            self.embedding_, self.labels_ = self._solve(views)
        self.affinity_seconds_ = working_time() - start

    def _solve(self, views: Views) -> tuple[Array, Array]:
        raise NotImplementedError


def _without_masked_cells(view: Any, number: int) -> Any:
    """As `cluster` takes a masked array: a masked row is absent, and a masked cell gets a mean."""
    if not (isinstance(view, np.ma.MaskedArray) and view.mask.any()):
        return view
    name, notes = f"view {number}", list[str]()
    filled = with_cells_filled(as_matrix(view, name), name, None, notes)[0]
    for note in notes:
        warnings.warn(note, stacklevel=5)
    return filled


def require_torch(method: str) -> None:
    if not find_spec("torch"):
        raise InputError(f"{method} needs PyTorch. To get it, {INSTALL_DEEP}")


def require_samples(views: Views, least: int, parameter: str) -> None:
    if views.n_samples < least:
        raise InputError(
            f"it needs at least {least} samples with this `{parameter}`, and has "
            f"{views.n_samples}. Lower `{parameter}`."
        )


def pick_view(views: Views, number: int | None) -> Matrix:
    """The view of a single-view method: the first, unless `number` names another."""
    if number and number > len(views):
        raise InputError(f"view = {number} is not allowed: the data has {len(views)} views.")
    return views[(number or 1) - 1]
