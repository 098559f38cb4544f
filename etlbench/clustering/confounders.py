"""Whether the clusters only repeat a column of a few values, such as a batch."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.detection.columns import MOST_CATEGORIES
from etlbench.datasets.detection.labels import has_label_name, names_classes, same_partition
from etlbench.numerics.linalg.arrays import Array

#: From this adjusted mutual information on, two partitions coincide.
COINCIDING = 0.8
#: In a wider view only the columns that are named like a batch are looked at.
MOST_COLUMNS = 500
#: The names of how a sample was collected or measured.
_TECHNICAL = re.compile(
    r"(?i)(.*[\W_])?(batch|plate|run|lane|chip|site|cent(er|re)|lab|scanner|operator|platform"
    r"|donor|patient|subject|sample|replicate|cohort|study|dataset|ident)([\W_\d].*|id)?"
)
#: Another tool's clusters are no confounder, and no more are the classes.
_CLUSTERS = re.compile(r"(?i).*(cluster|leiden|louvain|kmeans).*")


def confounders(data: Dataset, clusters: Array) -> list[str]:
    """The names of such columns, among the features and in what else is known of the samples."""
    found = []
    for name, values in [*_annotations(data), *_features(data)]:
        distinct, groups = np.unique(values, return_inverse=True)
        if not 1 < len(distinct) <= min(MOST_CATEGORIES, len(values) / 4):
            continue
        # Clusters that split or join batches are suspect too. Of another column, that says little.
        method = "min" if _TECHNICAL.fullmatch(name) else "max"
        if adjusted_mutual_info_score(groups, clusters, average_method=method) >= COINCIDING:
            found.append(name)
    return list(dict.fromkeys(found))


def _annotations(data: Dataset) -> Iterator[tuple[str, Array]]:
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
    """The dense views' columns. Those of one category, named COLUMN=CATEGORY, are one again."""
    for v, view in enumerate(data.views):
        if data.kernels or not isinstance(view, np.ndarray):
            continue
        names = data.feature_names.get(v)
        names = names or [f"{c + 1} of {data.view_names[v]}" for c in range(view.shape[1])]
        places = defaultdict(list)
        for c, name in enumerate(names):
            places[name.partition("=")[0]].append(c)
        for name, columns in places.items():
            if len(places) <= MOST_COLUMNS or _TECHNICAL.fullmatch(name):
                values = view[:, columns]
                yield name, values.argmax(axis=1) if len(columns) > 1 else values[:, 0]
