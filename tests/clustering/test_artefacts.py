"""`cluster` must not vouch for batches or near-copies, nor divide out the signal."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import etlbench
from tests.helpers import cell, save_annotated

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GROUPS, IDS = np.arange(90) % 3, [f"s{row}" for row in range(90)]


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def table(random):
    values = 4 * random.normal(size=(3, 12))[GROUPS] + random.normal(size=(90, 12))
    return pd.DataFrame(values, IDS).add_prefix("g")


def assert_confounded(found, name):
    assert found.to_dict()["confounders"] == [name] and f"column {name}," in found.warnings[-1]
    assert "may be an artefact" in found.to_html() and "reliable" not in found.to_html()


@pytest.mark.parametrize(
    "name, values",
    [
        ("batch", GROUPS + 1),
        ("machine", np.array([*"xyz"])[GROUPS]),
        ("plate", np.arange(90) % 6),  # each cluster joins two
        ("site", GROUPS > 0),  # one is split
    ],
)
def test_clusters_that_coincide_with_a_column_are_not_called_reliable(table, name, values):
    assert_confounded(etlbench.cluster(table.assign(**{name: values}), 3), name)


def test_a_confounder_may_be_a_column_of_obs(table):
    obs = pd.DataFrame({"batch": GROUPS, "leiden": GROUPS, "sex": np.arange(90) % 2}, IDS)
    save_annotated("a.h5ad", table, obs.astype(str))
    assert_confounded(etlbench.cluster("a.h5ad", 3), "batch")


def test_a_confounder_may_be_a_variable_beside_the_views(table):
    savemat("a.mat", {"X": cell([table.to_numpy()]), "Y": np.arange(90) % 2, "run_idx": GROUPS})
    assert_confounded(etlbench.cluster(Path("a.mat"), 3), "run_idx")


def test_an_unrelated_batch_and_the_labels_are_no_confounders(table):
    save_annotated("a.h5ad", table, pd.DataFrame({"kind": GROUPS}, IDS).astype(str))
    for data in (table.assign(batch=np.arange(90) // 30, label=GROUPS), "a.h5ad"):
        found = etlbench.cluster(data, 3)
        assert not found.warnings and "They look reliable" in found.to_html()


@pytest.mark.parametrize("repeats, error", [(2, 0.3), (3, 0.05), (6, 0.2)])
def test_noise_that_is_measured_repeatedly_is_still_noise(random, table, repeats, error):
    def warnings_on(values):
        repeated = np.repeat(values, repeats, axis=0)
        return etlbench.cluster(repeated + random.normal(0, error, repeated.shape), 3).warnings

    assert any("found in noise" in text for text in warnings_on(random.normal(size=(40, 16))))
    assert not warnings_on(table.to_numpy()[:40])


def test_sizes_that_are_the_only_signal_are_kept(random):
    sizes = np.array([1, 3, 9])[GROUPS, None] * random.uniform(20, 60, 12)
    found = etlbench.cluster(np.rint(sizes * random.normal(1, 0.08, (90, 12))), 3, labels=GROUPS)
    assert found.scores["nmi"] == 1 and "not divided out" in found.notes[-1]


def test_counts_in_two_depths_are_scaled_with_a_warning(random):
    rates = random.lognormal(2, 1, 100) * random.lognormal(0, 0.5, (3, 100))[GROUPS]
    depths = np.array([1, 6])[np.arange(90) % 2, None] * random.lognormal(0, 0.1, (90, 1))
    found = etlbench.cluster(random.poisson(rates * depths), 3, labels=GROUPS)
    assert found.scores["nmi"] == 1 and "totals in X1 fall into groups" in found.warnings[0]
