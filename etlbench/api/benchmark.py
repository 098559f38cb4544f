"""The public functions `run` and `compare`, which score methods on data sets."""

import logging
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from etlbench.api.comparison import Comparison
from etlbench.api.data import Metric
from etlbench.api.decorators import public
from etlbench.api.inputs import open_several
from etlbench.datasets.spec import Missing
from etlbench.experiment.arrangement import Order
from etlbench.experiment.command import MAX_SEEDS, Command, CompareCommand, RunCommand, as_varied
from etlbench.experiment.request import Request
from etlbench.experiment.resources import Resources
from etlbench.experiment.results.experiment import Experiment, rows_of
from etlbench.experiment.results.folder import Folder
from etlbench.fitting.objects import as_methods, stated_by
from etlbench.methods.parameters import Count, Positive
from etlbench.report.outputs.experiments import named_outputs, save_named

log = logging.getLogger(__name__)

Seeds = Annotated[Count, Field(le=MAX_SEEDS)]


@public
def run(
    data: Any,
    methods: Any = None,
    *,
    order: Order = "file",
    seeds: Seeds | None = None,
    kmeans_starts: Count | None = None,
    labels: Any = None,
    missing: Missing | None = None,
    name: str | None = None,
    caption: str | None = None,
    settings: str | None = None,
    out: Path | str | None = None,
    keep: bool = False,
    force: bool = False,
    reuse: bool = False,
    jobs: Count = 1,
    scheduler: str | None = None,
    time_limit: Positive | None = None,
    progress: bool = False,
    data_dir: Path | str | None = None,
    file: Path | str | None = None,
    edition: str | None = None,
) -> pd.DataFrame:
    """Run methods on data sets and score them as the paper does. Same as `etlbench run`.

    Parameters
    ----------
    data
        A data set, or a list of data sets. Each is the name of a bundled config, "suite", the path
        of a config, or anything that `load_dataset` takes or returns.
    methods : list of str, classes or estimators, optional
        The methods to run. By default, the methods in the config. An estimator is run as a
        variant: the parameters that you gave it override the config's parameters. The number of
        clusters always comes from the data.
    order : {"file", "shuffled", "within-class"}, default="file"
        The order of the samples.
    seeds : int, optional
        The number of k-means seeds. By default the number in the config, or 20.
    kmeans_starts : int, optional
        Each run keeps the best of this many k-means starts. By default each method's own number,
        as in the paper, or 10 on data without a config.
    labels : Series, vector, column name or path, optional
        The true classes. Use this when `data` holds the views of one data set.
    missing : {"drop", "mean", "as-needed"}, optional
        What to do with samples that a view lacks. "drop" leaves these samples out. "mean" fills
        them with the view's mean. "as-needed" fills them only for methods that need every view.
    name, caption : str, optional
        The experiment's name, and the caption of its table. With `out`, the tables and figures are
        saved there under that name, which is also the LaTeX label.
    settings : str, optional
        The name of an earlier experiment in `out`. Each method starts from the setting that the
        earlier experiment chose for the method.
    out : path, optional
        The results folder. Runs are stored there, and are not computed again. A class of your own
        that you pass as a Python object is always run again. By default nothing is stored.
    keep : bool, default=False
        Also save each run's clusters and embedding under `out`. The column `kept` names the file.
    force, reuse : bool, default=False
        `force` computes runs again even if they are stored. `reuse` takes runs from the reference
        results that come with etlbench, instead of computing them.
    jobs : int, default=1
        The number of local processes.
    scheduler : str, optional
        The address of a Dask cluster to run on, instead of local processes.
    time_limit : float, optional
        The seconds that one method may take on one order of one data set, with all its seeds.
    progress : bool, default=False
        Whether to show a progress bar.
    data_dir : path, optional
        The folder in which to look first for data sets that are given by name.
    file : path, optional
        Your own copy of one of the paper's data sets. `data` names that data set, and the settings
        come from the data set's config.
    edition : str, optional
        Which edition (file of features) of the named data set to use. By default the first
        available edition.

    Returns
    -------
    DataFrame
        One row for each run, as in `etlbench run --json`. A run that failed gives a warning, and
        has the reason in the column `error`.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> import etlbench
    >>> X, y = make_blobs(90, 40, centers=3, random_state=0)
    >>> runs = etlbench.run([X[:, :20], X[:, 20:]], ["knn", etlbench.SPC(view=2)], labels=y)
    >>> runs[["label", "nmi"]]
                   label  nmi
    0                kNN  1.0
    1  SPC_best (view=2)  1.0
    """
    return pd.DataFrame(rows_of(_execute(RunCommand, locals())))


@public
def compare(
    data: Any,
    methods: Any = None,
    *,
    metric: Metric | Annotated[list[Metric], Field(min_length=1)] = "nmi",
    tune: Literal["none", "transfer", "labels"] | None = "none",
    trials: Count | None = None,
    vary: dict[str, Any] | None = None,
    control: str | None = None,
    order: Order = "shuffled",
    permutations: Count = 3,
    seeds: Seeds | None = None,
    kmeans_starts: Count | None = None,
    labels: Any = None,
    missing: Missing | None = None,
    name: str | None = None,
    caption: str | None = None,
    settings: str | None = None,
    out: Path | str | None = None,
    keep: bool = False,
    force: bool = False,
    reuse: bool = False,
    jobs: Count = 1,
    scheduler: str | None = None,
    time_limit: Positive | None = None,
    progress: bool = False,
    data_dir: Path | str | None = None,
) -> Comparison:
    """Compare methods over data sets, with ranks and tests, as `etlbench compare` does.

    Parameters
    ----------
    data
        The data sets, as for `run`. Parameters are read from a config only if you give the
        config's path. On other data, each method uses its defaults.
    methods : list of str, classes or estimators, optional
        The methods to compare. By default "baselines". The parameters that you gave an estimator
        stay fixed, and its other parameters may be tuned.
    metric : {"nmi", "acc", "ar", "f", "precision", "recall", "purity"} or a list, default="nmi"
        The metric that the table shows and ranks by. With several metrics, the table is in percent
        and has a block for each metric, as in most papers. `scores` then holds the first metric.
    tune : {"none", "transfer", "labels"}, default="none"
        How to choose each method's setting on a data set. "transfer" takes the setting that is
        best on the other data sets. "labels" takes the setting that is best on that data set.
    trials : int, default=16
        The number of settings that each method may try during tuning.
    vary : dict, optional
        Repeat the comparison on data that is changed to several levels. The dict maps one of
        "missing", "unaligned", "noise" and "samples" to the levels, for example
        ``{"missing": [0, 0.3]}``. `scores` then has a column for each data set and level.
    control : str, optional
        A method's name or label. This method is tested against each other method. By default all
        pairs of methods are tested.
    order : {"shuffled", "file", "within-class"}, default="shuffled"
        The order of the samples.
    permutations : int, default=3
        The number of random orders on which to run each method that may depend on the order.
    seeds : int, optional
        The number of k-means seeds. By default the number in the config, or 20.
    kmeans_starts : int, optional
        Each run keeps the best of this many k-means starts. By default 10.
    labels : Series, vector, column name or path, optional
        The true classes. Use this when `data` holds the views of one data set.
    missing : {"drop", "mean", "as-needed"}, optional
        What to do with samples that a view lacks. "drop" leaves these samples out. "mean" fills
        them with the view's mean. "as-needed" fills them only for methods that need every view.
    name, caption : str, optional
        The experiment's name, and the caption of its table. With `out`, the tables and figures are
        saved there under that name, which is also the LaTeX label.
    settings : str, optional
        The name of an earlier experiment in `out`. Each method starts from the setting that the
        earlier experiment chose for the method.
    out : path, optional
        The results folder. Runs are stored there, and are not computed again. A class of your own
        that you pass as a Python object is always run again. By default nothing is stored.
    keep : bool, default=False
        Also save each run's clusters and embedding under `out`. The column `kept` names the file.
    force, reuse : bool, default=False
        `force` computes runs again even if they are stored. `reuse` takes runs from the reference
        results that come with etlbench, instead of computing them.
    jobs : int, default=1
        The number of local processes.
    scheduler : str, optional
        The address of a Dask cluster to run on, instead of local processes.
    time_limit : float, optional
        The seconds that one method may take on one order of one data set, with all its seeds.
    progress : bool, default=False
        Whether to show a progress bar.
    data_dir : path, optional
        The folder in which to look first for data sets that are given by name.

    Returns
    -------
    Comparison
        `scores` is a DataFrame of methods × data sets, with NaN where a run failed, and `runs` has
        the rows of `run`. The object also has `to_latex()`, `to_markdown()` and `to_dict()`.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> import etlbench
    >>> X, y = make_blobs(90, 40, centers=3, random_state=0)
    >>> blobs = etlbench.load_dataset([X[:, :20], X[:, 20:]], labels=y, name="blobs")
    >>> etlbench.compare([blobs], ["knn", "coreg"], seeds=3).scores
            blobs
    kNN       1.0
    Co-reg    1.0
    """
    levels = {kind: np.ravel(given).tolist() for kind, given in (vary or {}).items()}
    spelled = {"metrics": _listed(metric), "tune": tune or "none", "vary": as_varied(levels)}
    [experiment] = _execute(CompareCommand, locals() | spelled)
    return Comparison(experiment, caption)


def _listed(given: Any) -> list[Any]:
    """Return the argument as a list: None gives [], and a single item gives [item]."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def _warn_of_other_counts(methods: Any, experiments: list[Experiment]) -> None:
    """Warn about each estimator whose own `n_clusters` was replaced by the number of classes."""
    results = [result for experiment in experiments for result in experiment.results]
    counts = {record.n_clusters for result in results for record in result.records}
    for method in _listed(methods):
        if (stated := stated_by(method).get("n_clusters")) and counts - {stated}:
            log.warning("%r was run with each data set's number of classes as n_clusters.", method)


def _execute(kind: type[Command], arguments: dict[str, Any]) -> list[Experiment]:
    """Execute `etlbench.run` or `etlbench.compare`, and return the finished experiments.

    `kind` is the class of the command, and `arguments` are the Python function's arguments by name.
    """
    resources, methods = Resources.of(arguments), arguments["methods"]
    data = open_several(
        arguments["data"], arguments["labels"], arguments["missing"], resources.data_dir
    )
    is_tuned = arguments.get("tune", "none") != "none"
    has_config = any(isinstance(item, str) for item in data)
    converted = {
        "data": data,
        "methods": as_methods(_listed(methods), may_be_overridden=is_tuned or has_config),
        "file": Path(file) if (file := arguments.get("file")) else None,
    }
    command = kind.of(arguments | converted)
    request = Request.open(command, resources, f"etlbench.{command.kind}(…) in Python")
    experiments = request.execute(resources.runner())
    _warn_of_other_counts(methods, experiments)
    if command.name and resources.out and (named := Folder(resources.out).get_named(command.name)):
        save_named(named_outputs(named, resources.out), named, resources.out)
    return experiments
