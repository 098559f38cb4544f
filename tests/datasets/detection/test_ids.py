"""Samples are matched by id, whichever way the tables lie."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from etlbench import InputError, load_dataset
from etlbench.datasets.notes import Caution
from etlbench.datasets.readers import delimited
from tests.datasets.tables import GENES, IDS, MIRNA, SUBTYPES, Y, assert_holds, shuffled
from tests.helpers import save_annotated, save_hdf5
from tests.pictures import picture_folder


def load(*tables, labels=None, corner="", **options):
    for number, table in enumerate(tables):
        table.to_csv(f"v{number}.csv", index_label=corner)
    if labels is not None:
        labels.to_csv("y.csv", index_label="patient")
        options["labels"] = "y.csv"
    return load_dataset([f"v{number}.csv" for number in range(len(tables))], **options)


@pytest.mark.slow
@settings(
    max_examples=150,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.data())
def test_any_orientation_order_and_absence_is_read_back(monkeypatch, data):
    def draw(*choices):
        return data.draw(st.sampled_from(choices))

    monkeypatch.setattr(delimited, "HEAD_CELLS", draw(1, 10**6))
    rename = draw("S-{:03}".format, "TCGA-A{}-01".format, lambda i: str(7919 * i % 9001 + 100))
    rename = dict(zip(IDS, map(rename, range(30)), strict=True))
    tables = [
        shuffled(table.drop(IDS[start : start + draw(0, 4)]), draw(0, 1, 2)).rename(rename)
        for table, start in [(GENES, 0), (MIRNA, 10)]
    ]
    labels = shuffled(SUBTYPES, 3)[draw(0, 5) :].rename(rename)
    labels.to_csv("y.csv", index_label="patient")
    form = draw(".csv", ".tsv.gz", ".xlsx", ".h5ad", ".h5mu")
    paths = [f"file{form}"] if form in (".xlsx", ".h5mu") else [f"a{form}", f"b{form}"]
    stored = [(t.T, draw("", "gene")) if draw(0, 1) else (t, draw("", "subject")) for t in tables]
    if form == ".xlsx":
        with pd.ExcelWriter(paths[0]) as workbook:
            for number, (table, corner) in enumerate(stored):
                table.to_excel(workbook, sheet_name=f"view {number}", index_label=corner)
    elif form == ".h5mu":
        save_annotated(paths[0], {"rna": tables[0], "mirna": tables[1]})
    for path, own, (table, corner) in zip(paths, tables, stored, strict=False):
        if form == ".h5ad":
            save_annotated(path, own)
        elif "sv" in form:
            table.to_csv(path, sep="\t" if "t" in form else ",", index_label=corner)
    has_labels = draw(True, False)
    found = load_dataset(paths, labels="y.csv" if has_labels else None)
    assert_holds(found, *tables, labels=labels if has_labels else None)


def test_the_same_genes_in_both_tables_leave_it_to_the_labels_or_the_user():
    first, second = GENES.T, 2 * shuffled(GENES).T
    assert_holds(load(first, second, labels=SUBTYPES), GENES, 2 * GENES)
    with pytest.raises(InputError, match="--samples-in"):
        load(first, second)
    assert_holds(load(first, second, samples_in="columns"), GENES, 2 * GENES, labels=None)


def test_a_corner_that_says_sample_may_head_the_row_of_samples():
    assert_holds(load(GENES.T, shuffled(MIRNA).T, corner="sample"), GENES, MIRNA, labels=None)


def test_ids_in_the_header_count_without_names_of_features():
    GENES.T.to_csv("a.csv", index=False)
    shuffled(MIRNA).T.to_csv("b.csv", index=False)
    assert_holds(load_dataset(["a.csv", "b.csv"]), GENES, MIRNA, labels=None)


def test_shared_headings_of_features_do_not_turn_tables():
    for name, table in [("a.csv", GENES), ("b.csv", 2 * GENES)]:
        table.to_csv(name, index=False)
    assert load_dataset(["a.csv", "b.csv"]).dims == [5, 5]


def test_tables_with_no_id_in_common_are_refused():
    with pytest.raises(InputError, match=r"^v1.csv: none of its ids \(S-020"):
        load(GENES[:20], GENES[20:], corner="sample")


def test_a_row_of_classes_below_the_ids_is_the_labels():
    assert_holds(
        load(GENES.assign(subtype=SUBTYPES).iloc[:, ::-1].T, MIRNA), GENES.iloc[:, ::-1], MIRNA
    )


@pytest.mark.parametrize(
    "table, corner, rows",
    [
        (GENES, "", 30),
        (GENES[:4], "patient", 4),
        (GENES.set_axis([*"abcde"], axis=1).rename(lambda i: f"leaf{i}"), "", 30),
        (GENES.T, "", None),
        (
            GENES.rename(columns="TCGA-{}".format, index=str.lower).rename(lambda i: i[::-1]),
            "",
            None,
        ),
        (GENES.rename(columns=str.upper, index=lambda i: i[::-1]).add_prefix("q"), "Gene", None),
    ],
)
def test_a_lone_table_is_refused_only_in_real_doubt(table, corner, rows):
    if rows:
        assert load(table, corner=corner).n_samples == rows
        return
    with pytest.raises(InputError, match=r"(?s)v0.csv: the samples could be.*--samples-in"):
        load(table, corner=corner)
    assert load(table, corner=corner, samples_in="columns").ids == [*table.columns]


@pytest.mark.parametrize("old, new", [("S", "s"), ("-", "."), ("-", "_"), ("-", "")])
def test_case_and_punctuation_may_differ(old, new):
    data = load(GENES, shuffled(MIRNA).rename(lambda name: name.replace(old, new)), labels=SUBTYPES)
    assert_holds(data, GENES, MIRNA)
    assert any("30 ids were matched although" in note for note in data.notes)


def test_similar_ids_are_refused_unless_they_match_exactly():
    twins = GENES.rename({"S-001": "s_000"})
    assert_holds(load(twins, shuffled(twins)), twins, twins, labels=None)
    with pytest.raises(InputError, match=r"v1.csv: it is unclear which of the ids S.000"):
        load(twins, MIRNA.rename({"S-000": "S.000"}))


def test_repeated_ids_are_refused():
    with pytest.raises(InputError, match=r"^v1.csv: these ids repeat: 'S-000'"):
        load(GENES, MIRNA.rename({"S-001": "S-000"}), corner="patient")


@pytest.mark.parametrize("heading", ["patient", "Subject", "case", "barcode", "Case No", "key"])
@pytest.mark.parametrize("place", [0, 2, 5])
def test_an_id_column_stands_anywhere(heading, place):
    numbers = 1009 * np.arange(30) % 997 + 5000
    for name, table in [("a.csv", GENES), ("b.csv", MIRNA)]:
        table = table.reset_index(drop=True)
        table.insert(place, heading, numbers)
        (table if name == "a.csv" else shuffled(table).reset_index(drop=True)).to_csv(name)
    tables = [table.set_axis(numbers.astype(str)) for table in (GENES, MIRNA)]
    assert_holds(load_dataset(["a.csv", "b.csv"]), *tables, labels=None)


def test_an_unknown_column_of_large_whole_numbers_gets_a_warning(cli):
    GENES.assign(chart=1009 * np.arange(30) % 997).to_csv("a.csv", index=False)
    assert "Warning: a.csv: column chart holds distinct" in cli("cluster a.csv -k 3").stderr


def test_pairing_by_position_beside_views_in_other_orders_gets_a_warning():
    SUBTYPES.to_csv("y.csv", index=False)
    GENES.to_csv("a.csv")
    shuffled(MIRNA).to_csv("b.csv")
    data = load_dataset(["a.csv", "b.csv"], labels="y.csv")
    assert_holds(data, GENES, MIRNA)
    assert any(isinstance(note, Caution) and "by position" in note for note in data.notes)


def test_row_numbers_do_not_match_tables_of_different_lengths():
    with pytest.raises(InputError, match="differ in length"):
        load(GENES.reset_index(drop=True), MIRNA[3:].reset_index(drop=True))


def test_a_kernel_s_rows_and_columns_follow_the_ids():
    first, second = GENES @ GENES.T, MIRNA @ MIRNA.T
    data = load(first, shuffled(shuffled(second).T, 1), labels=SUBTYPES)
    assert data.kernels
    np.testing.assert_allclose(data.views[1], second)


def test_vectors_of_ids_in_a_file_of_arrays():
    other, labels = shuffled(MIRNA)[3:], shuffled(SUBTYPES, 1)
    labels.to_csv("y.csv")
    groups = {
        name: {"X": table.to_numpy().T, "ids": table.index.to_numpy(str)}
        for name, table in [("a", GENES), ("b", other)]
    }
    save_hdf5("f.h5", groups)
    assert_holds(load_dataset("f.h5", labels="y.csv"), GENES, other)


def test_the_ids_of_features_do_not_turn_a_view():
    np.savez("f.npz", X=GENES.to_numpy(), ids=GENES.columns.to_numpy(str), y=Y)
    data = load_dataset("f.npz")
    assert (data.dims, data.ids) == ([5], None)


def test_pictures_get_their_labels_by_name():
    picture_folder()
    Path("y.csv").write_text("file,class\n3,b\n0.png,a\n1.PNG,a\n")
    assert load_dataset("photos/bark", views="lbp", labels="y.csv").labels.tolist() == [0, 0, -1, 1]


def test_cluster_writes_the_ids_as_text(cli):
    table = shuffled(GENES).rename({"S-000": "=1+1"})
    table.to_csv("a.csv", index_label="patient")
    cli("cluster a.csv -k 3 --out groups.csv")
    written = pd.read_csv("groups-by-id.csv")
    assert written["id"].tolist() == [name.replace("=", "'=") for name in table.index]
    assert len(set(zip(written["cluster"], Y[shuffled(pd.Series(range(30)))], strict=True))) == 3


def test_messages_name_the_file_the_sample_and_the_feature():
    spoilt = MIRNA.copy()
    spoilt.loc["S-007", "m3"] = np.inf
    for table in (spoilt, spoilt.T):
        with pytest.raises(InputError, match=r"^view v1.csv has inf.*sample S-007, feature m3"):
            load(GENES, table)


def test_the_names_of_features_may_stand_last_under_no_heading():
    GENES.to_csv("a.csv")
    shuffled(MIRNA).T.assign(**{"": MIRNA.columns}).to_csv("b.csv", index=False)
    assert_holds(load_dataset(["a.csv", "b.csv"]), GENES, MIRNA, labels=None)


def test_a_column_of_totals_is_no_sample():
    with pytest.raises(InputError, match=r"v1.csv: the column 'Total' is no sample"):
        load(GENES, MIRNA.T.assign(Total=MIRNA.sum()))


def test_ids_are_no_classes():
    GENES.to_csv("v0.csv", index_label="")
    Path("y.csv").write_text("\n".join(IDS))
    assert "holds ids" in load_dataset("v0.csv", labels="y.csv").no_labels_reason


def test_an_earlier_run_s_clusters_by_id_do_not_stay_beside_new_ones(cli, toy):
    GENES.to_csv("a.csv", index_label="patient")
    cli("cluster a.csv -k 3")
    assert "Removed clusters-by-id.csv" in cli("cluster toy.mat -k 3").stderr
    assert not Path("clusters-by-id.csv").exists()
    Path("clusters-by-id.csv").write_text("my notes")
    cli("cluster toy.mat -k 3")
    assert Path("clusters-by-id.csv").read_text() == "my notes"
