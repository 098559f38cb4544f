"""Absent samples, missing cells and missing labels."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from etlbench import InputError, load_dataset, make_estimator
from etlbench.experiment.results.store import Store
from etlbench.numerics.linalg.arrays import dense
from etlbench.views import absent_rows
from tests.datasets.tables import GENES, IDS, MIRNA, SUBTYPES, VIEWS, Y, assert_holds
from tests.helpers import blobs, cell

PRESENT = np.array([np.arange(30) % 7 != 0, np.arange(30) % 7 != 3])
MARKS = {
    "mask": {"ind": PRESENT.T * 1},
    "mask of the absent, by rows": {"M": ~PRESENT},
    "a mask for each view": {"masks": cell([*PRESENT * 1.0])},
    "the present, from 1": {"index": cell([np.flatnonzero(own) + 1 for own in PRESENT])},
    "the absent, from 0": {f"idx{v}": np.flatnonzero(~own) for v, own in enumerate(PRESENT)},
}


@pytest.fixture
def partial():
    GENES.to_csv("a.csv")
    MIRNA[PRESENT[1]].to_csv("b.csv")
    SUBTYPES.to_csv("y.csv")
    Path("c.yaml").write_text("dataset: {path: [a.csv, b.csv], labels: y.csv}\nseeds: 2\n")


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
@pytest.mark.parametrize("marks", MARKS)
def test_marked_zero_rows_are_absent(form, marks):
    views = [form(view * own[:, None]) for view, own in zip(VIEWS, PRESENT, strict=True)]
    savemat("f.mat", {"X": cell(views), "y": Y} | MARKS[marks])
    data = load_dataset("f.mat")
    np.testing.assert_array_equal([~absent_rows(view) for view in data.views], PRESENT)
    assert data.dims == [5, 12] and data.labels.tolist() == Y.tolist()


def test_zero_rows_with_no_mask_get_a_warning(cli):
    savemat("f.mat", {"X": cell([VIEWS[0], VIEWS[1] * PRESENT[1][:, None]])})
    assert "Warning: X{2}: 4 samples are all zeros (4, 11" in cli("cluster f.mat -k 3").stderr


def test_a_mask_alone_removes_nothing():
    savemat("f.mat", {"X": cell(VIEWS)} | MARKS["mask"])
    assert load_dataset("f.mat").incomplete == 0


@pytest.mark.parametrize("head", ["S-000", "S-011"])
@pytest.mark.parametrize("spelling", ["NA", ""])
def test_a_row_of_nothing_is_an_absent_sample(head, spelling):
    GENES.to_csv("a.csv")
    MIRNA.drop(head).reindex(IDS).to_csv("b.csv", na_rep=spelling)
    assert_holds(load_dataset(["a.csv", "b.csv"]), GENES, MIRNA.drop(head), labels=None)


def test_methods_that_need_every_view_refuse_before_any_computing(partial, cli):
    message = cli("run c.yaml --method knn --method spc", status=2).stderr
    for part in ("view b.csv lacks 4 of the 30", "knn", "missing: drop", "missing: mean"):
        assert part in message
    assert not Store(Path("results/runs")).all()


def test_cluster_refuses_gaps_for_a_method_that_needs_every_view(partial, cli):
    assert "missing: drop" in cli("cluster a.csv b.csv -k 3 --method etlmsc", status=2).stderr


def test_an_estimator_that_needs_every_view_refuses_gaps(partial):
    with pytest.raises(InputError, match="view 2 lacks 4"):
        make_estimator("spc", n_clusters=3).fit(load_dataset(["a.csv", "b.csv"]).views)


def test_tables_say_what_was_done(partial, cli, rows):
    assert "the gaps were left" in cli("run c.yaml --method knn").stdout
    assert "left out (missing: drop)" in cli("run c.yaml --method knn --missing drop").stdout
    Path("c.yaml").write_text(Path("c.yaml").read_text() + "missing: mean")
    assert "(missing: mean)" in cli("run c.yaml --method spc").stdout
    assert [(r["missing"], r["cached"]) for r in rows("run c.yaml --method knn")] == [
        ("mean", False)
    ]
    cli("report --format md")
    assert Path("results/runs/report/tables.md").read_text().count("4 samples lack some view") == 3


def test_as_needed_fills_the_gaps_only_for_the_methods_that_take_none(partial, cli, rows, plugin):
    target = plugin("gapped", "self.embedding_ = np.nan_to_num(X[1], nan=99)")
    Path("gapped.py").write_text(Path("gapped.py").read_text() + "    takes_missing_views = True")
    line = f"compare c.yaml --method spc[view=2] --method {target} --permutations 1"
    needed, filled, left = (
        [(run["nmi"], run["gaps_filled"]) for run in rows(f"{line} {option}")["runs"]]
        for option in ("--missing as-needed", "--missing mean", "")
    )
    assert needed == [filled[0], left[1]] and filled[1][0] != left[1][0]
    assert [is_filled for _, is_filled in needed] == [True, False]
    table = " ".join(cli(f"{line} --missing as-needed").stdout.split())
    assert "(view=2)∅" in table and "the mean of that view: SPC_best (view=2)." in table


def test_cluster_warns_when_it_fills_gaps_as_needed(partial, rows):
    found = rows("cluster a.csv b.csv -k 3 --method coreg --missing as-needed")
    assert "Co-reg takes no gaps" in " ".join(found["warnings"])


def test_drop_leaves_out_the_samples_that_lack_a_view(partial):
    kept = [*MIRNA.index[PRESENT[1]]]
    dropped = load_dataset(["a.csv", "b.csv"], missing="drop")
    assert_holds(dropped, GENES.loc[kept], MIRNA.loc[kept], labels=None)


def test_mean_fills_an_absent_sample_with_the_view_s_mean(partial):
    kept = [*MIRNA.index[PRESENT[1]]]
    filled = load_dataset(["a.csv", "b.csv"], missing="mean")
    np.testing.assert_allclose(
        filled.views[1], MIRNA.loc[kept].reindex(IDS).fillna(MIRNA.loc[kept].mean())
    )


def test_a_kernel_may_lack_samples(rows):
    centred = MIRNA[PRESENT[1]]
    (GENES @ GENES.T).to_csv("a.csv")
    (centred @ centred.T).to_csv("b.csv")
    SUBTYPES.to_csv("y.csv")
    assert rows("cluster a.csv b.csv -k 3 --labels y.csv")["acc"] == 1


def test_mean_fills_a_kernel_as_it_would_fill_the_features():
    centred = MIRNA[PRESENT[1]]
    (GENES @ GENES.T).to_csv("a.csv")
    (centred @ centred.T).to_csv("b.csv")
    SUBTYPES.to_csv("y.csv")
    features = centred.reindex(IDS).fillna(centred.mean())
    data = load_dataset(["a.csv", "b.csv"], labels="y.csv", missing="mean")
    np.testing.assert_allclose(data.views[1], features @ features.T)


def test_a_sample_that_no_view_has_is_named():
    GENES.drop("S-004").reindex(IDS).to_csv("a.csv")
    with pytest.raises(InputError, match=r"only: S-004.*--missing drop"):
        load_dataset("a.csv")
    assert load_dataset("a.csv", missing="drop").n_samples == 29


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_cells_are_filled_and_mostly_empty_columns_left_out(form):
    view = VIEWS[1].copy()
    view[2:, 0] = view[5, 1] = view[6, 1] = view[9] = np.nan
    savemat("f.mat", {"X": cell([VIEWS[0], form(view)])})
    data, expected = load_dataset("f.mat"), view[:, 1:]
    expected[5:7, 0] = np.nanmean(expected[:, 0])
    assert np.flatnonzero(absent_rows(data.views[1])).tolist() == [9]
    np.testing.assert_allclose(np.delete(dense(data.views[1]), 9, 0), np.delete(expected, 9, 0))
    assert "2 missing cells" in data.notes[0] and "1 mostly empty column:" in data.notes[1]


@pytest.mark.parametrize("unknown", ["", "NA", "[Not Available]", "Unknown"])
@pytest.mark.parametrize("classes", [SUBTYPES, SUBTYPES.map(ord)], ids=["names", "numbers"])
def test_samples_with_no_label_are_clustered_and_not_scored(rows, cli, unknown, classes):
    GENES.to_csv("a.csv")
    classes.astype(object).where(PRESENT[0], unknown).to_csv("y.csv", index_label="id")
    found = rows("cluster a.csv -k 3 --labels y.csv")
    assert (found["n_samples"], found["nmi"], found["acc"]) == (30, 1, 1)
    Path("c.yaml").write_text("dataset: {path: a.csv, labels: y.csv}\nseeds: 1\nmethods: [knn]")
    table = cli("run c.yaml --order within-class").stdout
    assert "5 samples have no label" in table and table.count("1.000") == 6


@pytest.mark.parametrize(
    "labels, warns", [(Y * PRESENT[0] + 2 * PRESENT[0] - 1, True), (Y - 1, False)]
)
def test_minus_one_beside_other_classes_gets_a_warning(cli, labels, warns):
    savemat("f.mat", {"X": cell(VIEWS), "Y": labels})
    assert ("Warning: Y has -1" in cli("cluster f.mat -k 3").stderr) == warns


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_view_that_is_all_nan_gets_its_refusal_alone(cli):
    views = blobs()[0]
    np.savez("f.npz", X1=views[0], X2=views[1] * np.nan)
    assert "X2" in cli("cluster f.npz -k 3", status=2).stderr
