"""The base classes of the estimators.

A fit validates the views, learns an affinity, embeds the affinity, and assigns the clusters.
"""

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

#: The steps of a fit that a subclass can implement.
STEPS = ("learn_affinity", "learn_embedding")


class _SignatureOfInit:
    """A descriptor that gives a class the signature of its `__init__`, without `self`.

    Without this descriptor, `inspect` may report the signature of `__new__`.
    """

    def __get__(self, estimator: object, owner: Any) -> inspect.Signature:
        """Return the signature of the `__init__` of the class `owner`, without `self`."""
        _, *parameters = inspect.signature(owner.__init__).parameters.values()
        return inspect.Signature(parameters)


@dataclass(repr=False, eq=False)
class MultiViewClusterer(ClusterMixin, BaseEstimator):
    """The base class of every built-in method, and of new methods that you write.

    A subclass implements one function: `learn_affinity` or `learn_embedding`. `fit` validates the
    views, calls that function, computes the spectral embedding if the result is an affinity, and
    runs k-means. Declare further parameters as the fields of a dataclass, or as the arguments of an
    `__init__` as in scikit-learn.

    A subclass of a built-in method may override these two functions too, and `super()` then gives
    the built-in method's result. If the built-in method has no such step, `fit` raises an error.

    Like any plug-in, the class may also set `display_name`, `search_space`, `order_dependent`,
    `takes_missing_views` and `is_random`. With `is_random = False`, a benchmark fits the method
    only once, and not once for each seed.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of k-means. A random method should use this seed for its own random choices too.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : array of shape (n_samples, n_samples)
        The affinity that `learn_affinity` returned, if the subclass implements that function.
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

    #: The version is part of a record's name. Increase it when the method's results change.
    version: ClassVar[int] = 1
    #: k-means keeps the best of this many starts.
    kmeans_starts: ClassVar[int] = 1
    #: Whether permuting the samples changes more than the order of the result. None means that this
    #: is not known.
    order_dependent: ClassVar[bool | None] = None
    #: Whether the method breaks ties by the order of the samples. The result then varies with the
    #: order, but a sorted order gives no advantage.
    order_breaks_ties: ClassVar[bool] = False
    #: Whether the method computes `labels_` by its own rule, and not by k-means on `embedding_`.
    assigns_labels: ClassVar[bool] = False
    #: Whether a benchmark fits the method again for each seed. Set this to False if `random_state`
    #: only seeds the final k-means. The benchmark then repeats k-means on one embedding.
    is_random: ClassVar[bool] = True
    #: Whether the method clusters only one view. The parameter `view` selects it, counting from 1.
    single_view: ClassVar[bool] = False
    #: Whether a view may lack samples. A missing sample is a row of NaN.
    takes_missing_views: ClassVar[bool] = False
    #: Whether `fit` imports PyTorch, which is an optional dependency.
    needs_torch: ClassVar[bool] = False
    #: The values that `compare --tune` may try. The keys are the parameters' names as in configs.
    search_space: ClassVar[SearchSpace | None] = None
    #: The values that `sweep --lambda` tries. If there are none, it tries multiples of the current
    #: λ.
    lambda_grid: ClassVar[tuple[float, ...]] = ()
    #: Maps a parameter to a second parameter. If the second is set, the first has no effect.
    overridden_by: ClassVar[Mapping[str, str]] = {}
    #: The `STEPS` that a subclass may override.
    _replaceable: ClassVar[tuple[str, ...]] = STEPS

    n_clusters: Count = 8
    _: KW_ONLY
    preprocess: Preprocess = "none"
    #: Any value that scikit-learn accepts as a `random_state`.
    random_state: Any = None

    __signature__ = _SignatureOfInit()

    def __new__(cls, *_: Any, **arguments: Any) -> Self:
        """Create the estimator, and remember which parameters were given by keyword."""
        # A benchmark must know whether a parameter was given, even if its value is the default.
        estimator = super().__new__(cls)
        estimator.__dict__["_stated"] = frozenset(arguments)
        return estimator

    def set_params(self, **params: Any) -> Self:
        """Set parameters, as scikit-learn's estimators do."""
        self.__dict__["_stated"] |= params.keys()
        return super().set_params(**params)

    def __sklearn_clone__(self) -> Self:
        """Return an unfitted copy that remembers which parameters the user gave explicitly."""
        clone = super().__sklearn_clone__()
        clone.__dict__["_stated"] = self.__dict__["_stated"]
        return clone

    def fit(self, X: Sequence[Any], y: None = None) -> Self:
        """Cluster `X`, a list of (n_samples, n_features) views. `y` is ignored.

        A view may be a dense array, a sparse array or a data frame. Data frames that share ids are
        aligned by their index.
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
        if self._overrides("fit"):  # the subclass's `fit` may change the result afterwards
            self._as_fitted = np.copy(getattr(self, "embedding_", ())), self.labels_.copy()
        if not self.converged_:
            message = f"{type(self).__name__} stopped at its limit of {self.n_iter_} iterations."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def learn_affinity(self, views: list[Matrix]) -> Any:
        """Return an (n_samples, n_samples) affinity, dense or sparse. A subclass overrides this.

        `views` are float64 arrays or CSR arrays, with a row for each sample. In a subclass of
        ETLMSC, UR-ETLMSC or RMSC, the result must be roughly a transition matrix: each row sums to
        about 1.
        """
        affinity = self._learn_affinity(check_views(views, self.n_clusters))
        return affinity.toarray() if isinstance(affinity, Factored) else affinity

    def learn_embedding(self, views: list[Matrix]) -> Any:
        """Return the (n_samples, n_dimensions) points for k-means. A subclass may override this."""
        return self._embedding_by_affinity(check_views(views, self.n_clusters))

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate the peak memory of `fit` in bytes, not counting the input.

        `dims` has the number of features of each view.
        """
        raise NotImplementedError

    def cpu_seconds(self, n_samples: int, dims: list[int]) -> float:
        """Estimate the seconds that a fit takes on one core, if the method is slow.

        Only slow methods make an estimate; the default is 0. `dims` has the number of features of
        each view.
        """
        return 0

    @classmethod
    def _formerly_fixed(cls, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return the parameters that an earlier release lacked, with the values that it used.

        `params` is the current setting. A parameter that still has its former value is left out of
        a run's id, so that the run is still found in the cache.
        """
        return {}

    def _views(self, X: Sequence[Any]) -> Views:
        """Return the input of `fit` as aligned, validated and preprocessed views."""
        if self.preprocess != "none" and getattr(self, "kernel", None) == "precomputed":
            raise InputError(NOT_FOR_KERNELS)
        X = [*X.values()] if isinstance(X, Mapping) else unpacked(X)
        if isinstance(X, list | tuple) and not isinstance(X, Views):
            X = [_without_masked_cells(view, number) for number, view in enumerate(X, 1)]
            X = aligned_by_index(X, self.takes_missing_views)
        return preprocessed(check_views(X, self.n_clusters), self.preprocess)

    @classmethod
    def _overrides(cls, name: str) -> bool:
        """Return whether a subclass outside etlbench overrides the function called `name`."""
        owner = next(ancestor for ancestor in cls.__mro__ if name in vars(ancestor))
        return not owner.__module__.startswith(("etlbench.", "sklearn."))

    def _refuse_unused_steps(self) -> None:
        """Raise a MethodError if a subclass overrides a function that `fit` would never call.

        The functions checked are `learn_affinity` and `learn_embedding`.
        """
        for step in STEPS:
            if self._overrides(step) and step not in self._replaceable:
                parent = next(
                    kind for kind in type(self).__mro__ if kind.__module__.startswith("etlbench.")
                )
                advice = "".join(f"Override {other} instead. " for other in self._replaceable)
                raise MethodError(
                    f"{type(self).__name__} overrides {step}, but {parent.__name__} has no such "
                    f"step that could be replaced. {advice}To write a new method, derive it from "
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
        """Compute `embedding_` and `labels_`, and put the learning time in `affinity_seconds_`."""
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
        """Store the learned affinity as `affinity_matrix_`."""
        self.affinity_matrix_ = affinity

    def _learn_affinity(self, views: Views) -> Matrix | Factored:
        """Return the N × N affinity of the samples. Each built-in method overrides this.

        An iterative method also sets `n_iter_` and `converged_`.
        """
        raise NotImplementedError(f"{type(self).__name__} needs learn_affinity or learn_embedding.")

    def _checked_affinity(self, learned: Any, n_samples: int) -> Array:
        """Validate the affinity that a subclass returned, and return it as a dense array."""
        return checked_affinity(learned, n_samples)

    def _embed_overridden(self, affinity: Any) -> Array:
        """Return the embedding of an affinity that a subclass learned.

        Unlike a built-in method's affinity, this one may be asymmetric or have negative entries.
        """
        if self.n_clusters > 1 and has_rank_one(affinity):
            self._report_collapse(RANK_ONE)
            return np.zeros((len(affinity), self.n_clusters))
        return self._embed((abs(affinity) + abs(affinity).T) / 2)

    def _embed(self, affinity: Any) -> Array:
        """Return the spectral embedding of the affinity, of shape (n_samples, n_clusters)."""
        return embed_affinity(affinity, self.n_clusters)

    def _assign(self, embedding: Array) -> Array:
        """Return the cluster of each sample, found by k-means on the embedding."""
        return kmeans(embedding, self.n_clusters, self._seed(), self.kmeans_starts)

    def _seed(self) -> int:
        """Return `random_state` if it is an integer, or else an integer drawn from it."""
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(2**31))

    def _report_collapse(self, cause: str) -> None:
        """Set `collapsed_`, and warn that the method found no real clusters.

        `cause` is the explanation that ends the warning.
        """
        self.collapsed_ = True
        message = f"{type(self).__name__} collapsed, so its clusters mean nothing: {cause}"
        warnings.warn(message, CollapseWarning, stacklevel=2)


class FactoredClusterer(MultiViewClusterer):
    """The base class of methods that find `embedding_` and `labels_` without an N × N array.

    `affinity_matrix_` is computed from the embedding each time that it is read.
    """

    order_dependent = False
    assigns_labels = True
    _replaceable = ()

    def __getattr__(self, name: str) -> Array:
        """Compute `affinity_matrix_` on demand, as the inner products of the embedding's rows."""
        # This is not a property, because scikit-learn's `dir` evaluates all properties, and would
        # then build an N × N array.
        if name != "affinity_matrix_":
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.embedding_ @ self.embedding_.T

    def _cluster(self, views: Views) -> None:
        """Set `embedding_` and `labels_` from `_solve`, and store the time that it took."""
        start = working_time()
        with config_context(transform_output="default"):  # the user may have asked for frames
            self.embedding_, self.labels_ = self._solve(views)
        self.affinity_seconds_ = working_time() - start

    def _solve(self, views: Views) -> tuple[Array, Array]:
        """Return the embedding, with a row for each sample, and the cluster of each sample."""
        raise NotImplementedError


def _without_masked_cells(view: Any, number: int) -> Any:
    """Return a NumPy masked array as a plain view. `number` names the view in warnings.

    A fully masked row becomes a missing sample, and any other masked cell is filled with a mean. A
    view without masked cells is returned unchanged.
    """
    if not (isinstance(view, np.ma.MaskedArray) and view.mask.any()):
        return view
    name, notes = f"view {number}", list[str]()
    filled = with_cells_filled(as_matrix(view, name), name, None, notes)[0]
    for note in notes:
        warnings.warn(note, stacklevel=5)
    return filled


def require_torch(method: str) -> None:
    """Raise an InputError that names the `method` if PyTorch is not installed."""
    if not find_spec("torch"):
        raise InputError(f"{method} needs PyTorch. To get it, {INSTALL_DEEP}")


def require_samples(views: Views, least: int, parameter: str) -> None:
    """Raise an InputError if the views have fewer than `least` samples.

    `parameter` is the name of the method's parameter that the message advises the user to lower.
    """
    if views.n_samples < least:
        raise InputError(
            f"it needs at least {least} samples with this `{parameter}`, and has "
            f"{views.n_samples}. Lower `{parameter}`."
        )


def pick_view(views: Views, number: int | None) -> Matrix:
    """Return the view with this number, counted from 1. None means the first view."""
    if number and number > len(views):
        raise InputError(f"view = {number} is not allowed: the data has {len(views)} views.")
    return views[(number or 1) - 1]
