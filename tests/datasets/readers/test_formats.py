"""Workbooks, annotated matrices, Matrix Market, MAT v4, and the kinds of a table's columns."""

import gzip
import re
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat
from scipy.spatial.distance import cdist

from etlbench import InputError, load_dataset
from etlbench.numerics.linalg.arrays import dense
from tests.datasets.tables import GENES, MIRNA, SUBTYPES, VIEWS, Y, assert_holds, shuffled
from tests.helpers import cell, save_annotated, save_hdf5, save_v73

CLINICAL = pd.DataFrame({"site": ["north", "south", "NA"] * 10, "age": 40 + Y}, GENES.index)


def write_workbook():
    with pd.ExcelWriter("w.xlsx") as workbook:
        pd.DataFrame(["What these sheets hold", "Ask the lab"]).to_excel(
            workbook, sheet_name="read me", index=False, header=False
        )
        GENES.to_excel(workbook, sheet_name="genes", startrow=2, startcol=1, index_label="id")
        shuffled(MIRNA).T.to_excel(workbook, sheet_name="mirna")
        shuffled(SUBTYPES, 1).to_excel(workbook, sheet_name="classes", index_label="id")
        units = pd.Series(["cm", "kg", "cm", "kg", "cm"], GENES.columns, name="unit")
        units.to_excel(workbook, sheet_name="units", index_label="variable")
        GENES.to_excel(workbook, sheet_name="old")
        workbook.sheets["old"].sheet_state = "hidden"


def test_a_workbook_with_notes_labels_and_a_hidden_sheet():
    write_workbook()
    assert_holds(load_dataset("w.xlsx"), GENES, MIRNA)
    assert_holds(load_dataset("w.xlsx", views="mirna", labels="w.xlsx:subtype"), MIRNA)


def test_a_truncated_workbook_is_refused():
    write_workbook()
    Path("w.xlsx").write_bytes(Path("w.xlsx").read_bytes()[:3000])
    with pytest.raises(InputError, match=r"w.xlsx: the file is truncated"):
        load_dataset("w.xlsx")


def test_an_h5mu_file_s_labels_and_views_go_by_their_short_names():
    annotations = pd.DataFrame({"batch": ["x", "y"] * 15, "celltype": SUBTYPES[2:]}, GENES.index)
    save_annotated("f.h5mu", {"rna": GENES, "protein": shuffled(MIRNA)}, shuffled(annotations, 1))
    assert_holds(load_dataset("f.h5mu"), GENES, MIRNA, labels=SUBTYPES[2:])
    data = load_dataset("f.h5mu", views=["protein", "mod/rna/X"], labels="batch")
    assert_holds(data, MIRNA, GENES, labels=annotations["batch"])


@pytest.mark.parametrize("name", ["terms.mtx", "terms.txt", "terms.mtx.gz"])
def test_matrix_market_is_never_read_as_a_table(name):
    matrix = sparse.coo_array(np.rint(VIEWS[1]).T)
    mmwrite("m.mtx", matrix, "terms x documents")
    content = Path("m.mtx").read_bytes()
    Path(name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    SUBTYPES.to_csv("y.csv", index=False)
    np.testing.assert_array_equal(
        dense(load_dataset(name, labels="y.csv").views[0]), dense(matrix.T)
    )


def test_a_broken_matrix_market_file_is_refused():
    matrix = sparse.coo_array(np.rint(VIEWS[1]).T)
    mmwrite("m.mtx", matrix, "terms x documents")
    content = Path("m.mtx").read_bytes()
    SUBTYPES.to_csv("y.csv", index=False)
    for broken, cause in [(content[:200], "truncated"), (content.split(b"\n", 1)[1], "first line")]:
        Path("m.mtx").write_bytes(broken)
        with pytest.raises(InputError, match=cause):
            load_dataset("m.mtx", labels="y.csv")


def test_matlab_v4():
    savemat("f.mat", {"X1": VIEWS[0], "X2": sparse.csc_array(VIEWS[1].T), "y": Y}, format="4")
    data = load_dataset("f.mat")
    assert all(map(np.array_equal, [*map(dense, data.views), data.labels], [*VIEWS, Y]))


def test_a_truncated_matlab_v4_file_is_refused():
    savemat("f.mat", {"X1": VIEWS[0], "X2": sparse.csc_array(VIEWS[1].T), "y": Y}, format="4")
    Path("f.mat").write_bytes(Path("f.mat").read_bytes()[:-9])
    with pytest.raises(InputError, match="truncated"):
        load_dataset("f.mat")


def test_a_cut_gzip_file_is_refused():
    Path("a.csv.gz").write_bytes(gzip.compress(pd.concat([MIRNA] * 9).to_csv().encode())[:-20])
    with pytest.raises(InputError, match="truncated"):
        load_dataset("a.csv.gz")


def test_categories_are_one_hot_and_free_text_is_left_out():
    remarks = ["rerun", *[""] * 29]
    CLINICAL.assign(notes=remarks, seen=pd.date_range("2024-01-01", periods=30)).to_csv(
        "a.csv", index_label="id"
    )
    data = load_dataset("a.csv")
    sites = np.tile([[1, 0], [0, 1], [0.5, 0.5]], (10, 1))
    np.testing.assert_array_equal(data.views[0], np.column_stack([40 + Y, sites]))
    assert data.labels is None and any("left out: notes" in note for note in data.notes)


def test_numbers_with_units_are_not_taken_for_words():
    GENES.assign(share=[f"{i // 2}%" for i in range(30)]).to_csv("a.csv")
    with pytest.raises(InputError, match="line 2, column 7: '0%' is not a number"):
        load_dataset("a.csv")


def write_clinical_tables():
    GENES.to_csv("a.csv")
    clinical = shuffled(CLINICAL.assign(stage=SUBTYPES))
    clinical.to_csv("c.csv", index_label="patient")
    clinical.T.to_csv("t.csv")


def test_a_label_column_is_picked_from_a_wider_table():
    write_clinical_tables()
    for labels in ("c.csv:stage", "t.csv:stage"):
        assert_holds(load_dataset("a.csv", labels=labels), GENES)


def test_a_label_column_is_left_out_of_the_view_that_holds_it():
    write_clinical_tables()
    data = load_dataset(["a.csv", "c.csv"], labels="c.csv:stage")
    assert data.dims == [5, 2] and any("repeats the labels" in note for note in data.notes)


def test_a_misspelt_label_column_gets_a_suggestion():
    write_clinical_tables()
    with pytest.raises(InputError, match="Did you mean 'stage'"):
        load_dataset("a.csv", labels="c.csv:stag")


def test_a_wider_table_of_labels_needs_the_name_of_a_column():
    write_clinical_tables()
    with pytest.raises(InputError, match=r"like c.csv:stage"):
        load_dataset("a.csv", labels="c.csv")


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("classes", [Y, SUBTYPES.to_numpy()], ids=["numbers", "names"])
def test_a_last_column_of_classes_with_no_name_is_not_a_feature(header, classes):
    for name, view in zip(["a.csv", "b.csv"], VIEWS, strict=True):
        joined = pd.concat([pd.DataFrame(view), pd.Series(classes)], axis=1)
        joined.to_csv(name, index=False, header=header)
    data = load_dataset(["a.csv", "b.csv"])
    assert all(map(np.array_equal, [*data.views, data.labels], [*VIEWS, Y]))


def test_a_stray_byte_garbles_no_other_name():
    GENES.to_csv("a.csv")
    text = SUBTYPES.map({"a": "côte", "b": "forêt", "c": "près"}).to_csv().encode()
    Path("y.csv").write_bytes(text.replace("ê".encode(), b"\xea", 1))
    data = load_dataset("a.csv", labels="y.csv")
    assert data.class_names == ["côte", "forêt", "près"] and "Windows-1252" in data.notes[0]


def test_distances_are_not_taken_for_kernels_for_a_rounding_error():
    savemat("f.mat", {"X": cell([cdist(v, v) + 1e-16 * np.eye(30) for v in VIEWS]), "y": Y})
    with pytest.raises(InputError, match="could be distances"):
        load_dataset("f.mat")


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_an_hdf5_file_that_this_process_has_open(mode):
    save_hdf5("f.h5", {"X": VIEWS[0], "y": Y})
    with h5py.File("f.h5", mode):
        assert load_dataset("f.h5").dims == [5]


def test_a_filter_that_is_not_installed_is_named():
    with h5py.File("f.h5", "w") as file:
        options = {"chunks": (30, 5), "compression": 32999, "allow_unknown_filter": True}
        file.create_dataset("X", (30, 5), "f8", **options).id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(InputError, match=r"f.h5: X is compressed with .* 32999.*hdf5plugin"):
        load_dataset("f.h5")


def test_an_unused_complex_sparse_variable():
    save_v73(Path("f.mat"), {"X": cell(VIEWS), "y": Y, "S": sparse.eye_array(3)})
    with h5py.File("f.mat", "r+") as file:
        del file["S/data"]
        file["S/data"] = np.ones(3, [("real", "f8"), ("imag", "f8")])
    assert load_dataset("f.mat").dims == [5, 12]


def test_a_table_wider_than_the_csv_module_s_field_limit():
    values = np.random.default_rng(0).random((12, 20_000))
    values[7, 5] = np.nan
    pd.DataFrame(values).add_prefix("g").to_csv("a.csv", index=False, na_rep="NA")
    values[7, 5] = np.nanmean(values[:, 5])
    found = load_dataset("a.csv").views[0]
    np.testing.assert_array_equal(found[:, 6:], values[:, 6:])
    np.testing.assert_allclose(found, values)


PERFECT = r"90 samples(?s:.*)NMI 1\.000"
#: The arguments of `cluster`, for files of the reference folder, and what it must print.
INPUTS = {
    "genes_in_rows.tsv genes_in_rows_reordered.tsv --labels labels.csv": PERFECT,
    "numeric_ids.csv --labels labels_no_ids.csv --method spc": PERFECT,
    "a_class_last.csv b_class_last.csv": PERFECT,
    "terms.mtx --labels labels_no_ids.csv": PERFECT,
    "reordered.h5mu": PERFECT,
    "two_sheets.xlsx --labels labels.csv": PERFECT,
    "a.csv b.csv --labels labels_stray_byte.csv": PERFECT,
    "a.csv b.csv --labels labels_some_unknown.csv": PERFECT,
    "a.csv b.csv --labels clinical.csv:subtype": PERFECT,
    "a.csv b_lacks_12.csv --labels labels.csv": PERFECT,
    "a.csv b_na_cells.csv --labels labels.csv": PERFECT,
    "a.csv b_lower_case_ids.csv --labels labels.csv": PERFECT,
    "a.csv b_notes_column.csv --labels labels.csv": PERFECT,
    "a.csv b.csv.gz --labels labels.csv": PERFECT,
    "a.csv categories.csv --labels labels.csv": PERFECT,
    "cosine_distances.mat": "Error: .*distances",
    "minus_one_unlabelled.mat": "Warning: Y has -1",
    "six_pieces.mat": "Warning: The graph has 6 connected components",
    "3sources_zero_rows_and_mask.mat -k 6": r"416 samples(?s:.*)NMI 0\.(6[2-9]|[7-9])",
    "ngs_half_missing_nan.mat -k 5": r"500 samples(?s:.*)NMI 0\.[7-9]",
}


@pytest.mark.parametrize("line", INPUTS)
def test_the_shared_inputs(reference, cli, monkeypatch, tmp_path, line):
    monkeypatch.chdir(reference / "inputs")
    status = 2 if INPUTS[line].startswith("Error") else 0
    result = cli(f"cluster -k 3 {line} --out", tmp_path / "c.csv", status=status)
    assert re.search(INPUTS[line], result.output)
