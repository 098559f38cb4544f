"""The time of GMC, LMVSC, OPMC and SNF on Handwritten."""

import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import Result, blobs, seconds
from etlbench import load_dataset, make_estimator
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk


def measure() -> Iterator[Result]:
    if not on_disk(catalogue()["handwritten"], None, None):
        print("handwritten: not measured, as its data is not on disk.", file=sys.stderr)
        return
    views = load_dataset("handwritten").views
    for method in ("gmc", "lmvsc", "opmc", "snf"):
        model = make_estimator(method, n_clusters=10, random_state=0)
        model.fit(blobs(200, 2, 10)[0])  # imports and compiles
        yield Result(f"{method} on Handwritten", seconds(partial(model.fit, views), 3), 5, "s")
