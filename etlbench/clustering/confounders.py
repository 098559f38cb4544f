"""Detecting clusters that only repeat a column with few distinct values, such as a batch."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.detection.columns import MOST_CATEGORIES
from etlbench.datasets.detection.labels import has_label_name, names_classes, same_partition
from etlbench.numerics.linalg.arrays import Array

#: Two partitions coincide if their adjusted mutual information is at least this value.
COINCIDING = 0.8
#: In a view with more columns than this, only columns that are named like a batch are checked.
MOST_COLUMNS = 500
#: Matches the names of columns that say how a sample was collected or measured.
_TECHNICAL = re.compile(
    r"(?i)(.*[\W_])?(batch|plate|run|lane|chip|site|cent(er|re)|lab|scanner|operator|platform"
    r"|donor|patient|subject|sample|replicate|cohort|study|dataset|ident)([\W_\d].*|id)?"
)
#: Matches the names of columns that hold another tool's clusters. Like the classes, such columns
#: are not confounders.
_CLUSTERS = re.compile(r"(?i).*(cluster|leiden|louvain|kmeans).*")


def confounders(data: Dataset, clusters: Array) -> list[str]:
    """Return the names of the data columns that group the samples almost as the clusters do.

    The clusters may then only repeat such a column, for example a batch number. The features and
    the samples' metadata are checked, but only the columns that have few distinct values.
    """
    found = []
    for name, values in [*_annotations(data), *_features(data)]:
        distinct, groups = np.unique(values, return_inverse=True)
        if not 1 < len(distinct) <= min(MOST_CATEGORIES, len(values) / 4):
            continue
        # For a column like a batch, clusters that split or merge its groups are suspect too
        # ("min"). Any other column must match the clusters in both directions ("max").
        method = "min" if _TECHNICAL.fullmatch(name) else "max"
        if adjusted_mutual_info_score(groups, clusters, average_method=method) >= COINCIDING:
            found.append(name)
    return list(dict.fromkeys(found))


def _annotations(data: Dataset) -> Iterator[tuple[str, Array]]:
    """Yield the name and values of each column of the samples' metadata, such as a batch.

    Columns that hold the true classes or another tool's clusters are left out.
    """
    for name, values in data.annotations.items():
        if names_classes(name) or has_label_name(name) or _CLUSTERS.fullmatch(name):
            continue
        is_the_labels = str(data.label_name).endswith(name) or (
            data.labels is not None
            and not _TECHNICAL.fullmatch(name)
            and same_partition(np.unique(values, return_inverse=True)[1], data.labels)
        )
        if not is_the_labels:
            yield name, values


def _features(data: Dataset) -> Iterator[tuple[str, Array]]:
    """Yield the name and values of each column of the dense views.

    One-hot columns, which are named COLUMN=CATEGORY, are merged back into one column.
    """
    for v, view in enumerate(data.views):
        if data.kernels or not isinstance(view, np.ndarray):
            continue
        names = data.feature_names.get(v)
        names = names or [f"{c + 1} of {data.view_names[v]}" for c in range(view.shape[1])]
        columns_of = defaultdict(list)
        for c, name in enumerate(names):
            columns_of[name.partition("=")[0]].append(c)
        for name, columns in columns_of.items():
            if len(columns_of) <= MOST_COLUMNS or _TECHNICAL.fullmatch(name):
                values = view[:, columns]
                yield name, values.argmax(axis=1) if len(columns) > 1 else values[:, 0]
