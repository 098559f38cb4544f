"""IMVC-CBG's time, and MFLVC's score and time on the file that its authors use."""

import sys
import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from statistics import fmean
from time import process_time

import numpy as np

from benchmarks.measuring import Result, blobs, seconds
from etlbench import load_dataset, make_estimator, score
from etlbench.datasets.catalogue.entries import catalogue, suite_names
from etlbench.datasets.source import on_disk, search_folders
from etlbench.runtime.threads import limited_threads

#: BDGP with views of 1750 and 79 features, which is not the suite's. Put it in the data folder.
BDGP = "bdgp_1750_79.mat"
#: What its authors' script has for that file.
BDGP_SETTINGS = {"contrastive_epochs": 10, "scale": False}
#: As reported for the released code, on one thread of a busy machine like ours.
RELEASED_CPU_SECONDS = 550


def measure() -> Iterator[Result]:
    with warnings.catch_warnings(action="ignore"):  # of the iteration limit
        yield from _imvc_cbg()
    files = [folder / BDGP for folder in search_folders(None) if (folder / BDGP).is_file()]
    if files and find_spec("torch"):
        with limited_threads(1):
            yield from _mflvc(load_dataset(files[0]))
    else:
        print(f"mflvc: not measured, as it needs PyTorch and {BDGP}.", file=sys.stderr)


def _imvc_cbg() -> Iterator[Result]:
    def fit_seconds(views: list, n_clusters: int, **params: object) -> float:
        model = make_estimator("imvc-cbg", n_clusters=n_clusters, random_state=0, **params)
        return seconds(partial(model.fit, views), 3)

    times = {}
    for name in suite_names():
        if on_disk(catalogue()[name], None, None):
            data = load_dataset(name)
            times[name] = fit_seconds(data.views, len(data.class_names))
    if times:
        slowest = max(times, key=times.__getitem__)
        yield Result("IMVC-CBG: the slowest fit in the suite", times[slowest], 2, "s", slowest)

    def shuffled_blobs(n: int) -> list:
        order = np.random.default_rng(0).permutation(n)
        return [view[order] for view in blobs(n, 3, 10)[0]]

    small, large = (fit_seconds(shuffled_blobs(n), 10, tol=0, max_iter=20) for n in (10**4, 10**5))
    what = "IMVC-CBG: 100,000 samples against 10,000, with 20 passes each"
    yield Result(what, large / small, 13, "×", f"{large:.2f} s and {small:.2f} s")


def _mflvc(data) -> Iterator[Result]:
    import torch

    from tests.methods import literal_mflvc

    torch.set_num_threads(1)
    scores, times = [], []
    for seed in range(3):
        model = make_estimator("mflvc", n_clusters=5, random_state=seed, **BDGP_SETTINGS)
        start = process_time()
        scores.append(score(data.labels, model.fit_predict(data.views))["nmi"])
        times.append(process_time() - start)
    each = ", ".join(f"{nmi:.3f}" for nmi in scores)
    yield Result("MFLVC on BDGP: NMI, mean of three seeds", fmean(scores), 0.94, "", each, True)
    yield Result("MFLVC on BDGP: CPU time of a fit", fmean(times), RELEASED_CPU_SECONDS, "s")

    epochs = {"pretraining_epochs": 8, "contrastive_epochs": 1, "fine_tuning_epochs": 2}
    model = make_estimator("mflvc", n_clusters=5, random_state=0, **epochs)
    plainly = partial(literal_mflvc.mflvc, data.views, 5, model.layers, [*epochs.values()])
    ours = seconds(partial(model.fit, data.views))
    plain = seconds(partial(plainly, dtype=torch.float32))
    what = "MFLVC on BDGP: 11 epochs, against a plain PyTorch form"
    yield Result(what, plain / ours, 1, "×", f"{ours:.1f} s and {plain:.1f} s", at_least=True)
