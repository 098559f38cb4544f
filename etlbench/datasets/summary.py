"""Summaries of a data set, such as the facts that `data inspect` shows."""

from typing import Any

import numpy as np
from scipy import sparse

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.notes import counted
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Array, Matrix
from etlbench.views import absent_rows, is_constant


def summary_line(data: Dataset) -> str:
    """Return one line of text that gives the number of samples, the views and the labels."""
    views = [
        f"{n} ({counted(d, 'feature')})" for n, d in zip(data.view_names, data.dims, strict=True)
    ]
    views = [f"{name} (a kernel)" for name in data.view_names] if data.kernels else views
    line = f"Read {counted(data.n_samples, 'sample')}: {some_of(views, 6)}."
    if data.labels is None:
        return line
    return (
        f"{line} Labels: {counted(len(data.class_names), 'class', 'classes')} in {data.label_name}."
    )


def summarise(data: Dataset) -> dict[str, Any]:
    """Return the facts that `data inspect` shows about a data set, as a dict for JSON.

    The facts include the sizes, the classes, the duplicate and absent samples, and the notes.
    """
    identities = np.array([_row_identities(view) for view in data.views])
    sizes = [] if data.labels is None else np.bincount(data.labels[data.labels >= 0]).tolist()
    return {
        "name": data.name,
        "n_samples": data.n_samples,
        "dims": data.dims,
        "n_classes": len(sizes) or None,
        "sorted_by_class": None if data.labels is None else data.sorted_by_class,
        "labels": data.label_name,
        "class_sizes": dict(zip(data.class_names, sizes, strict=True)),
        "unlabelled": data.unlabelled,
        "has_ids": data.ids is not None,
        "kernels": data.kernels,
        "duplicates": data.n_samples - np.unique(identities, axis=1).shape[1],
        "views": [
            {
                "variable": name,
                "features": view.shape[1],
                "sparse": sparse.issparse(view),
                "duplicates": _repeats(identity[~absent_rows(view)]),
                "absent": int(absent_rows(view).sum()),
                "constant": is_constant(view),
            }
            for name, view, identity in zip(data.view_names, data.views, identities, strict=True)
        ],
        "notes": data.notes,
    }


def _repeats(identities: Array) -> int:
    """Return how many entries are equal to an earlier entry."""
    return len(identities) - len(set(identities))


def _row_identities(view: Matrix) -> list[int]:
    """Return a hash of each row. Equal rows have the same hash."""
    if isinstance(view, np.ndarray):
        return [hash((row + 0.0).tobytes()) for row in view]  # the sum turns −0 into 0
    rows = view.tolil()
    return [hash(repr(pair)) for pair in zip(rows.rows, rows.data, strict=True)]
