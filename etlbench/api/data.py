"""The public functions `load_dataset` and `score`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from etlbench.api.decorators import public
from etlbench.api.inputs import open_one
from etlbench.datasets.alignment import Part, align
from etlbench.datasets.dataset import UNLABELLED, Dataset
from etlbench.datasets.detection.labels import (
    is_unlabelled,
    label_warnings,
    spelled_alike,
    with_blank_gaps,
)
from etlbench.datasets.loading import load
from etlbench.datasets.notes import Caution, show_notes
from etlbench.errors import InputError
from etlbench.metrics import METRICS, PAPER_METRICS
from etlbench.metrics import score as score_vectors
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import as_numpy


def _known_metric(name: str) -> str:
    """Return the name unchanged, or raise a ValueError if no metric has this name."""
    if name not in METRICS:
        raise ValueError(f"it should be one of {', '.join(METRICS)}")
    return name


Metric = Annotated[str, AfterValidator(_known_metric)]


@public
def load_dataset(source: Any, *, data_dir: str | Path | None = None, **options: Any) -> Dataset:
    """Load a data set: check its views, match its samples by id, and fill missing numbers.

    Parameters
    ----------
    source : name, path, matrix, AnnData, MuData, or a list or dict of views
        A name from `etlbench data list`, a file, a folder of pictures, or the views themselves.
        Each view is an array, a sparse matrix, a DataFrame, an AnnData or a path. A DataFrame is
        read in the same way as a CSV file, and its index gives the samples' ids.
    data_dir : path, optional
        The folder in which to look first for a data set that is given by name.
    **options
        `labels` gives the true classes as a Series, a vector, a column's name or a file. A Series
        is matched by index. The other options are the keys of `dataset` in a config, such as
        `name`, `edition`, `views`, `missing`, `na_values` and `samples_in`.

    Returns
    -------
    Dataset
        `views` are (n_samples, n_features) matrices, with a row of NaN for an absent sample.
        `labels` count from 0, with −1 for a sample without a label. `labels` is None if the data
        has no labels. The object also has `class_names`, `view_names`, `ids`, and `notes` on how
        the data was read.

    Examples
    --------
    >>> import pandas as pd
    >>> import etlbench
    >>> size = pd.DataFrame({"length": [1.5, 2.5, 4.0]}, index=["a", "b", "c"])
    >>> colour = pd.DataFrame({"red": [0.3, 0.2, 0.1]}, index=["c", "b", "a"])
    >>> data = etlbench.load_dataset({"size": size, "colour": colour})
    >>> data.ids, data.views[1].ravel().tolist()
    (['a', 'b', 'c'], [0.1, 0.2, 0.3])
    """
    data = load(open_one(source, options, Path(data_dir) if data_dir else None)[0])
    show_notes(data.notes)
    return data


@public
def score(
    labels: Any, clusters: Any, *, metrics: Metric | Sequence[Metric] = ()
) -> dict[str, float]:
    """Score clusters against the true classes, as the paper does.

    Parameters
    ----------
    labels, clusters : vectors of any type
        Two Series are matched by index, and other vectors by position. A sample whose label is
        missing (None, NaN, "unknown", …) is not scored. −1 is a class like any other.
    metrics : str or list of str, optional
        The metrics to compute. By default "nmi", "acc", "ar", "f", "precision" and "recall".
        "purity" is also available.

    Returns
    -------
    dict
        Each metric's score.

    Examples
    --------
    >>> import etlbench
    >>> etlbench.score(["oak", "oak", "elm", "elm"], [1, 1, 0, 1], metrics=["acc"])
    {'acc': 0.75}
    """
    (predicted, predicted_part), (true, true_part) = (
        _vector("clusters", clusters),
        _vector("labels", labels),
    )
    notes: list[str] = []
    if predicted_part.ids is None or true_part.ids is None:
        predicted_part.ids = true_part.ids = None
    rows = align([predicted_part], [true_part], notes).labels[0]
    if (
        predicted.dtype.kind in "fU"
        and (predicted == "" if predicted.dtype.kind == "U" else np.isnan(predicted)).any()
    ):
        raise InputError("clusters: some are missing. Leave those samples out.")
    if (rows < 0).any():
        notes.append(Caution(f"{(rows < 0).sum()} samples are not in the labels' index."))
    if unclustered := len(true) - (rows >= 0).sum():
        notes.append(
            Caution(
                f"{unclustered} of the {len(true)} labelled samples are not in the clusters' "
                "index, and were not scored."
            )
        )
    names, classes = np.unique(true, return_inverse=True)
    classes = np.append(np.where(is_unlabelled(true), UNLABELLED, classes), UNLABELLED)[rows]
    if classes.max() == UNLABELLED:
        raise InputError("labels: no sample has one. Give the true classes.")
    show_notes([*notes, *label_warnings("labels", [str(name) for name in names])])
    predicted = np.unique(predicted, return_inverse=True)[1]
    metrics = [metrics] if isinstance(metrics, str) else metrics
    return score_vectors(classes, predicted, metrics or PAPER_METRICS)


def _vector(name: str, values: Any) -> tuple[Array, Part]:
    """Return the `values` as a 1-D array, and a `Part` that holds their length and sample ids.

    `name` is "labels" or "clusters". Raise an InputError unless the values are a non-empty vector
    of whole numbers or names.
    """
    import pandas as pd

    from etlbench.datasets.readers.data_frame import as_text, from_arrow, plain_vector

    values = from_arrow(as_numpy(values), name)
    if getattr(values, "ndim", 1) == 2 and 1 in values.shape:
        values = values.squeeze() if hasattr(values, "iloc") else np.ravel(values)
    if getattr(values, "ndim", 1) != 1 or not pd.api.types.is_list_like(values, allow_sets=False):
        raise InputError(f"{name} is no vector. Give one value for each sample.")
    if not len(vector := plain_vector(values)):
        raise InputError(f"{name} is empty. Give one value for each sample.")
    if vector.dtype.kind == "f" and (vector != np.round(vector))[~np.isnan(vector)].any():
        raise InputError(
            f"{name} has numbers that are not whole, so each sample would be a class of its own. "
            "Give a whole number or a name for each sample."
        )
    ids = list(map(as_text, values.index)) if isinstance(values, pd.Series) else None
    if name == "labels" and vector.dtype.kind == "U":  # clean them as `cluster` does
        vector = spelled_alike(with_blank_gaps(vector))[0]
    return vector, Part(name, len(vector), ids, ids_are_declared=False)
