"""Removing features that are copies of the labels, as they would give a method the answer."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from etlbench.datasets.dataset import UNLABELLED
from etlbench.datasets.detection.labels import same_partition
from etlbench.datasets.notes import Caution
from etlbench.datasets.readers.variables import Variable
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Array

#: With fewer samples in a class, on average, a column may match the classes by chance.
FEWEST_PER_CLASS = 4


def without_label_copies(view: Variable, labels: Array, notes: list[str]) -> Variable:
    """Return the view without the columns that repeat the labels, and add a warning to `notes`.

    `labels` holds the class of each row of the view. The view is returned unchanged, with no
    warning, if it has no such column, if it is sparse, or if the classes are too small to judge.
    """
    rows = np.flatnonzero(labels != UNLABELLED)
    count = len(np.unique(labels[rows]))
    if not isinstance(view.value, np.ndarray) or count < 2 or len(rows) < FEWEST_PER_CLASS * count:
        return view
    rows = rows[np.argsort(labels[rows], kind="stable")]
    if not (copies := _copies(view.value, rows, labels[rows], count)):
        return view
    names = view.columns if view.columns and not view.names_samples else None
    names = names or [f"feature {c + 1}" for c in range(view.shape[1])]
    titles = dict.fromkeys(names[c].partition("=")[0] for c in copies)
    notes.append(Caution(f"{view.name}: left out, as it repeats the labels: {some_of([*titles])}."))
    kept = np.setdiff1d(range(len(names)), copies)
    return replace(
        view, value=view.value[:, kept], columns=[names[c] for c in kept], names_samples=False
    )


def _copies(values: Array, rows: Array, labels: Array, count: int) -> list[int]:
    """Return the indices of the columns that repeat the labels.

    Such a column has one distinct value for each class, or belongs to a one-hot code of the
    classes. `rows` are the labelled rows sorted by class, `labels` are their classes, and `count`
    is the number of classes.
    """
    # For speed, first compare a few pairs of samples of the same class. That rules out most
    # columns.
    pairs = np.flatnonzero(labels[1:] == labels[:-1])
    pairs = pairs[:: len(pairs) // 40 + 1]
    differs = abs(values[rows[pairs]] - values[rows[pairs + 1]]) > 0
    copies, indicators = [], defaultdict(list)
    for c in np.flatnonzero(~differs.any(axis=0)).tolist():
        known = ~np.isnan(column := values[rows, c])
        if 2 * known.sum() < len(rows):
            continue
        column, classes = column[known], labels[known]
        is_set = column == column.max()
        if same_partition(column, classes) and not is_set.all():
            copies.append(c)
        elif (is_set == (classes == classes[is_set][0])).all() and len(np.unique(column)) == 2:
            indicators[classes[is_set][0]].append(c)
    # One class may have no indicator column, as in dummy coding.
    if len(indicators) >= count - 1:
        copies += [c for columns in indicators.values() for c in columns]
    return sorted(copies)
