"""What goes into the record of one run."""

from pathlib import Path

import numpy as np
import pytest

import etlbench
from etlbench.experiment.execution import scoring
from etlbench.experiment.results.store import Store
from tests.helpers import blobs


def record_of(views, labels, method, **options):
    etlbench.run(views, method, labels=labels, out="out", force=True, **options)
    return Store(Path("out")).all()[-1]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", ["spc", "lrr"])
@pytest.mark.parametrize("best", [1, 2, 3])
def test_a_single_view_method_takes_the_best_view(method, best):
    views, labels = [*np.random.default_rng(0).random((3, 48, 9))], blobs()[1]
    views[best - 1] = blobs()[0][0]
    assert record_of(views, labels, method, seeds=3).chosen_view == best


def test_a_single_view_method_is_timed_on_all_views(monkeypatch):
    fit_and_score = scoring._fit_and_score

    def in_one_second(*arguments):
        return fit_and_score(*arguments).model_copy(update={"seconds": 1, "fit_seconds": 1})

    monkeypatch.setattr(scoring, "_fit_and_score", in_one_second)
    record = record_of(*blobs(), "spc", seeds=1)
    assert record.seconds == record.fit_seconds == 2


def test_the_confusion_matrix_is_that_of_the_median_seed():
    record = record_of(*blobs(90, classes=6, noise=2), "coreg", seeds=9, kmeans_starts=1)
    accuracies, shown = record.scores["acc"], record.median_confusion
    assert min(accuracies) < accuracies[shown.seed] == np.median(accuracies) < max(accuracies)
    assert np.trace(shown.counts) / 90 == pytest.approx(accuracies[shown.seed])


def test_more_kmeans_starts_make_the_seeds_agree():
    data = blobs(90, classes=6, noise=1)
    one, many = (record_of(*data, "coreg", seeds=9, kmeans_starts=count) for count in (1, 30))
    assert many.std("acc") < 1e-9 and one.std("acc") > 0.01
