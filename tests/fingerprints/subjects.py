"""A few numbers that stand for the results of everything whose version is in a record's key."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite, savemat

from etlbench import load_dataset, make_estimator
from etlbench.datasets.images import recipes
from etlbench.datasets.images.picture import Picture
from etlbench.datasets.images.thumbnail import image_views
from etlbench.datasets.source import IMAGE_RECIPE
from etlbench.experiment.arrangement import sample_order
from etlbench.experiment.job import VERSIONS
from etlbench.fitting.setting import QUICK
from etlbench.methods.registry import BUILT_IN
from etlbench.metrics import score
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.linalg.arrays import dense
from tests.datasets.tables import GENES, MIRNA, SUBTYPES, shuffled
from tests.helpers import blobs, cell, save_annotated, save_v73
from tests.methods.each import TINY_NETWORK
from tests.pictures import texture

STORED = Path(__file__).with_name("stored.json")


class Subject(NamedTuple):
    version: object
    #: Where to raise it.
    place: str
    #: Each case's numbers. It may write files into the working folder.
    measure: Callable[[], dict[str, list[float]]]
    tolerance: float = 1e-6


def sketch(*arrays):
    """For each array its size, and its cosines with two fixed waves. Any entry moves them."""
    numbers = []
    for array in arrays:
        values = np.nan_to_num(np.ravel(dense(array) if sparse.issparse(array) else array), nan=-7)
        length = np.linalg.norm(values)
        waves = np.cos(np.outer([1.0, 0.37], np.arange(len(values)) ** 1.5))
        numbers += [np.log1p(length), *(waves @ values / (length or 1))]
    return [round(float(number), 9) for number in numbers]


#: Beside each method's defaults. `n` is the number of samples; 640 reach the Lanczos solvers.
CASES = {
    "etlmsc": [
        {"lam": 0.1},
        {"lam": 0.02},  # collapses
        {"variant": "released", "eigenvalues": "algebraic"},
        {"anchors": 20},
        {"dtype": "float32"},
        {"n": 640},
    ],
    "ur-etlmsc": [{"lam": 0.2, "stop": "settled"}],
    "rmsc": [{"lam": 0.1, "stop": "settled"}],
    "spc": [{"view": 2, "sigma": 3.0}, {"n": 640}],
    "coreg": [{"variant": "centroid"}],
    "lrr": [QUICK],
    "dimsc": [QUICK],
    "tsvd-msc": [QUICK],
    "ltmsc": [{"variant": "consistent"}, QUICK],
    "ecmsc": [{"alpha": 20}, QUICK],
    "gmc": [{"standardise": False}, {"n": 640}],
    "lmvsc": [{"anchors": 8, "alpha": 1.0}],
    "snf": [{"distance": "squared"}],
    "imvc-cbg": [{"lam": 0.1, "anchors_per_cluster": 2, "absent": 5}],
    "mflvc": [{"batch_size": 20, "fine_tuning_epochs": 3}],
    "auto": [{"n": 640}, {"absent": 5}],
    "knn": [{"n": 640}, {"absent": 5}],
}
#: What makes the slow methods quick, in all their cases.
SHORTENED = {"ecmsc": {"max_iter": 2}, "mflvc": TINY_NETWORK}
#: float32 rounds otherwise on other processors.
SINGLE_TOLERANCE = 2e-3


def _method(name):
    def fit(n=45, absent=0, **params):
        views = blobs(n, (9, 7, 12), noise=0.9)[0]
        views[0][:absent] = np.nan
        params = SHORTENED.get(name, {}) | params
        with warnings.catch_warnings(action="ignore"):
            model = make_estimator(name, n_clusters=3, random_state=0, **params).fit(views)
        together = model.labels_[:, None] == model.labels_
        numbers = sketch(model.affinity_matrix_, model.embedding_ @ model.embedding_.T, together)
        is_single = "float32" in params.values() or "settled" in params.values()
        is_single = is_single or name in ("auto", "mflvc")  # a network starts in float32
        # Scaled down, so that one tolerance serves both precisions.
        scale = 1e-6 / SINGLE_TOLERANCE if is_single else 1
        return [*(round(scale * x, 9) for x in numbers), int(model.n_iter_), int(model.collapsed_)]

    return {str(params): fit(**params) for params in [{}, *CASES.get(name, [])]}


def _scoring():
    points, labels = blobs(60, (4,), noise=2.5)
    labels[7] = -1
    found = {
        f"k-means {options}": [*score(labels, kmeans(points[0], 4, *options)).values()]
        for options in [(0, 1, False), (1, 1, False), (0, 5, False), (0, 1, True)]
    }
    return found | {o: sketch(sample_order(labels, o, 1)) for o in ("shuffled", "within-class")}


def _reading():
    GENES.T.to_csv("turned.csv")
    gappy = shuffled(MIRNA)[4:].mask(MIRNA > 4.9).rename(str.lower)
    gappy.assign(site=["x", "y"] * 13, note="same").to_csv("gappy.csv", sep=";", decimal=",")
    SUBTYPES.replace("c", "NA").to_csv("y.csv", index_label="patient")
    GENES.assign(label=SUBTYPES).to_csv("plain.csv", index=False)
    with pd.ExcelWriter("w.xlsx") as workbook:
        for number, table in enumerate([GENES, shuffled(MIRNA).T]):
            table.to_excel(workbook, sheet_name=str(number))
    save_annotated("f.h5mu", {"a": GENES, "b": shuffled(MIRNA)}, SUBTYPES.to_frame())
    views, labels = blobs(30)
    mask = np.arange(60).reshape(30, 2) % 7 > 0
    stored = [(views[0] * mask[:, :1]).T, sparse.csc_array(views[1] * mask[:, 1:])]
    savemat("v5.mat", {"X": cell(stored), "gt": np.eye(3)[labels], "ind": mask})
    save_v73(Path("v73.mat"), {"K": np.dstack([view @ view.T for view in views]), "y": labels})
    np.savez("f.npz", X2=views[0], X10=views[1], y=5 - labels)
    mmwrite("m.mtx", sparse.coo_array(np.rint(views[0]).T))
    both = {"source": ["turned.csv", "gappy.csv"], "labels": "y.csv"}
    cases = [both | {"missing": how} for how in (None, "drop", "mean")]
    cases += [{"source": "m.mtx", "samples_in": "columns"}]
    files = ["plain.csv", "w.xlsx", "f.h5mu", "v5.mat", "v73.mat", "f.npz"]
    cases += [{"source": file} for file in files]
    read = {str(case): load_dataset(**case) for case in cases}
    return {
        name: [*sketch(*data.views, [] if data.labels is None else data.labels), int(data.kernels)]
        for name, data in read.items()
    }


def _picture_view(name):
    feature = recipes.find_recipes([name])[0].build()
    pictures = [Picture(Image.fromarray(texture(i, (70 + 200 * i, 90), 1 + i))) for i in range(3)]
    if feature.learns_from:  # so few descriptors are their own vocabulary, with no k-means
        feature.model = feature.learn(pictures[:1])
    view = feature.assemble([feature.describe(picture) for picture in pictures])
    return {"the pictures' products": sketch(view @ view.T)}


def subjects():
    found = {
        name: Subject(make_estimator(name).version, "its class's `version`", partial(_method, name))
        for name in BUILT_IN
    }
    for name, measure in [("scoring", _scoring), ("reading", _reading)]:
        found[name] = Subject(VERSIONS[name], "VERSIONS in experiment/job.py", measure)
    for name, (_, version) in recipes.VIEWS.items():
        if name != "network":  # which is tested against timm itself
            place = "VIEWS in datasets/images/recipes.py"
            found[f"view {name}"] = Subject(version, place, partial(_picture_view, name), 1e-3)
    found["rebuilt views"] = Subject(
        IMAGE_RECIPE,
        "IMAGE_RECIPE in datasets/source.py",
        lambda: {"views": sketch(*image_views(texture(size=(3, 256)) * 1.0))},
    )
    return found
