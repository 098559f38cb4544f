"""Every command agrees on what is a config and what is data."""

from pathlib import Path

import pandas as pd
import pytest

from tests.helpers import blobs


@pytest.mark.parametrize("name", ["table.txt", "table.tab", "table.dat", "table", "TABLE.CSV"])
def test_a_table_is_data_whatever_its_suffix(rows, name):
    views, labels = blobs()
    pd.DataFrame(views[0]).add_prefix("f").assign(label=labels).to_csv(name, index=False)
    assert rows(f"cluster {name} -k 3")["nmi"] == 1
    assert rows(f"compare {name} --method knn --seeds 1")["runs"][0]["nmi"] == 1
    assert rows(f"data inspect {name}")["n_samples"] == 48
    assert rows(f"run {name} --method knn --seeds 1")[0]["nmi"] == 1


@pytest.mark.parametrize("name", ["config.txt", "config.YML", "config"])
def test_a_config_is_one_whatever_its_suffix(toy, rows, name):
    Path(name).write_text("dataset: toy.mat\nseeds: 1\nmethods: {knn: {n_neighbors: 9}}")
    for runs in (rows(f"run {name}"), rows(f"compare {name}")["runs"]):
        assert [row["params"]["n_neighbors"] for row in runs] == [9]
    assert rows(f"cluster {name} -k 3")["method"] == "knn"
