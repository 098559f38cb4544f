"""The public function `cluster`, and the class of its result."""

from functools import cached_property
from html import escape
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from etlbench.api.decorators import public
from etlbench.api.inputs import open_one
from etlbench.clustering import fit, output, tables
from etlbench.clustering.page import cluster_page
from etlbench.clustering.transforms import Choices, transform_notes
from etlbench.datasets.notes import Caution, show_notes
from etlbench.errors import InputError
from etlbench.files.atomic import write_text
from etlbench.fitting.objects import as_methods, stated_by
from etlbench.methods.parameters import Count
from etlbench.methods.registry import find_method


class Clusters:
    """The result of `cluster`: each sample's cluster, with confidences, scores and warnings.

    A notebook displays this object as an HTML page that describes the clusters.
    """

    def __init__(self, result: fit.Clustering) -> None:
        """Expose a finished clustering as pandas Series, scores, notes and warnings."""
        self._result, data = result, result.data
        index = data.ids if data.index is None else data.index
        self.labels = pd.Series(result.clusters, index, name="cluster")
        self.confidence = pd.Series(result.diagnostics.confidence, index, name="confidence")
        self.n_clusters = len(result.sizes)
        self.scores = tables.scores(result)
        self.notes = [*map(str, data.notes), *transform_notes(data, result.transforms)]
        self.warnings = list(map(str, result.warnings))

    def to_dict(self) -> dict[str, Any]:
        """Return what `etlbench cluster --json` prints, without the names of the output files."""
        return output.facts(self._result)

    def to_html(self, path: str | Path | None = None) -> str | None:
        """Write the HTML page about the clusters to `path`. Without a path, return the HTML."""
        if path is None:
            return self._page
        write_text(Path(path), self._page)
        return None

    @cached_property
    def _page(self) -> str:
        """The HTML text of the page that describes the clusters."""
        return cluster_page(self._result)

    def _repr_html_(self) -> str:
        """Return the HTML that a notebook displays: the page about the clusters, in a frame."""
        # A frame keeps the page's styles out of the notebook.
        style = "width: 100%; height: 48rem; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{escape(self._page)}"></iframe>'

    def __repr__(self) -> str:
        facts = [f"{len(self.labels)} samples in {self.n_clusters} clusters"]
        if self.scores:
            facts.append(f"NMI {self.scores['nmi']:.3f}")
        if self.warnings:
            facts.append(f"warnings: {len(self.warnings)}")
        return f"<Clusters by {self._result.setting.label}: {', '.join(facts)}>"


@public
def cluster(
    data: Any,
    n_clusters: Count | None = None,
    *,
    labels: Any = None,
    method: Any = None,
    seed: Annotated[int, Field(ge=0, lt=2**32)] | None = None,
    preprocess: Choices | None = None,
    progress: bool = False,
    data_dir: Path | str | None = None,
    **options: Any,
) -> Clusters:
    """Cluster multi-view data and describe the clusters, as `etlbench cluster` does.

    Parameters
    ----------
    data
        Anything that `load_dataset` takes or returns, or the path of a config.
    n_clusters : int, optional
        The number of clusters. By default etlbench proposes a number from the data.
    labels : Series, vector, column name or path, optional
        The true classes. They are used only for the scores and the HTML page.
    method : str, class or estimator, default="auto"
        The clustering method. An estimator's own `n_clusters` and `random_state` are used unless
        you pass `n_clusters` or `seed` to this function.
    seed : int, default=0
        The seed of k-means, and of the method if the method is random.
    preprocess : str or dict, optional
        How to transform the views: "none", "l2", "zscore", "log", "counts" or "detect". A string
        applies to all views, and a dict maps a view's name to its transform. By
        default `auto` and `knn` detect raw counts and skewed values.
    progress : bool, default=False
        Whether to show a progress bar.
    data_dir : path, optional
        The folder in which to look first for a data set that is given by name.
    **options
        The options of `load_dataset`, such as `na_values` and `missing`.

    Returns
    -------
    Clusters
        `labels` and `confidence` are Series, indexed by sample id. `scores` is a dict, which is
        empty without true classes. `warnings` is a list of sentences, and `notes` say how the data
        was read and transformed. The object also has `n_clusters`, `to_dict()` and `to_html(path)`.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> import etlbench
    >>> X, y = make_blobs(90, 40, centers=3, random_state=0)
    >>> etlbench.cluster({"shape": X[:, :20], "colour": X[:, 20:]}, labels=y)
    <Clusters by Auto: 90 samples in 3 clusters, NMI 1.000>
    """
    if "k" in options:
        raise InputError("there is no option 'k'. Did you mean 'n_clusters'?")
    named = None
    if method is not None:
        [given] = as_methods([method], may_be_overridden=isinstance(data, str | Path))
        named = find_method(given) if isinstance(given, str) else given
    folder = Path(data_dir) if data_dir else None
    source, configured = open_one(data, options | {"labels": labels}, folder)
    setting = fit.choose_setting(named, configured, ())
    stated = stated_by(method)
    seed = stated.get("random_state", 0) if seed is None else seed
    n_clusters = n_clusters or stated.get("n_clusters")
    result = fit.cluster(source, setting, n_clusters, seed, preprocess or ())
    show_notes(map(Caution, result.warnings))
    return Clusters(result)
