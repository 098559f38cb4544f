"""Valid tables and exports that a plain reading gets wrong, or refuses."""

import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from etlbench import InputError, load_dataset
from tests.helpers import blobs, save_v73

(A, B), Y = blobs(30, (6, 4))
IDS = [f"s{row}" for row in range(30)]
ORDER = np.random.default_rng(0).permutation(30)


def written(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def tabbed(*cells):
    return "\t".join(map(str, cells))


@pytest.mark.parametrize("remark", ["% 3 in all: a, b and c", "%a; b; c; d", "#made, by, us"])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_a_comment_above_a_table_may_hold_any_delimiter(remark, delimiter):
    pairs = (f"{row}{delimiter}{label}" for row, label in enumerate(Y))
    data = load_dataset(A, labels=written("y.txt", "% classes", remark, *pairs))
    np.testing.assert_array_equal(data.labels, Y)


def keyed(view, prefix, **key):
    return pd.DataFrame(key).join(pd.DataFrame(view).add_prefix(prefix))


@pytest.mark.parametrize("in_files", [True, False])
@pytest.mark.parametrize(
    "key",
    [
        {"patient": [f"P{row // 3}" for row in range(30)], "visit": np.arange(30) % 3},
        {"id": np.arange(30) // 2, "side": ["left", "right"] * 15},
        {"country": [*"abcde"] * 6, "year": 2000 + np.arange(30) // 5},
    ],
)
def test_rows_are_matched_by_several_columns(key, in_files):
    tables = [keyed(A, "a", **key), keyed(B, "b", **key).iloc[ORDER].reset_index(drop=True)]
    tables.append(pd.DataFrame(key | {"label": Y})[::-1].reset_index(drop=True))
    if in_files:
        for number, table in enumerate(tables):
            table.to_csv(f"{number}.csv", index=False)
        tables = ["0.csv", "1.csv", "2.csv"]
    data = load_dataset(tables[:2], labels=tables[2])
    np.testing.assert_allclose(np.hstack(data.views), np.hstack([A, B]))
    np.testing.assert_array_equal(data.labels, Y)


def test_the_columns_of_a_key_may_be_spelled_otherwise():
    patients, visits = [f"P{row // 3}" for row in range(30)], np.arange(30) % 3
    keyed(A, "a", patient=patients, visit=visits).to_csv("a.csv", index=False)
    keyed(B, "b", VISIT=visits * 1.0, Patient_ID=patients).iloc[ORDER].to_csv("b.csv", index=False)
    np.testing.assert_allclose(load_dataset(["a.csv", "b.csv"]).views[1], B)


def test_repeated_samples_in_two_orders_are_not_paired_by_position():
    patients = [f"P{row // 3}" for row in range(30)]
    keyed(A, "a", patient=patients).to_csv("a.csv", index=False)
    keyed(B, "b", patient=patients).iloc[ORDER].to_csv("b.csv", index=False)
    with pytest.raises(InputError, match="these ids repeat: 'P0'"):
        load_dataset(["a.csv", "b.csv"])


@pytest.mark.parametrize("index_name", [None, "id"])
@pytest.mark.parametrize(
    "levels", [[[*"aaabbb"], [1, 2, 3] * 2], [[*"uvwxyz"], [400, 450, 500, 550, 600, 650]]]
)
def test_a_second_header_row_is_no_sample(levels, index_name):
    table = pd.DataFrame(A, pd.Index(IDS, name=index_name), pd.MultiIndex.from_arrays(levels))
    table.to_csv("a.csv")
    data = load_dataset("a.csv")
    assert data.ids == IDS
    np.testing.assert_allclose(data.views[0], A)


def test_a_first_sample_of_whole_numbers_stays_one():
    pd.DataFrame(np.vstack([A[0].round(), A[1:]]), IDS).add_prefix("x").to_csv("a.csv")
    assert load_dataset("a.csv").ids == IDS


def test_no_characteristic_of_a_series_replaces_another():
    name = written(
        "series_matrix.txt",
        tabbed("!Sample_characteristics_ch1", *(f'"tissue: kind {y}"' for y in Y)),
        tabbed("!Sample_characteristics_ch1", *(f'"tissue: side {row % 2}"' for row in range(30))),
        tabbed("!Sample_characteristics_ch2", *(f'"tissue: pool {row % 5}"' for row in range(30))),
        tabbed("ID_REF", *IDS),
        *(tabbed(f"g{gene}", *values) for gene, values in enumerate(A.T)),
        "!series_matrix_table_end",
    )
    for labels, count in [("tissue", 3), ("tissue_2", 2), ("tissue_ch2", 5)]:
        assert len(load_dataset(name, labels=labels).class_names) == count


def test_in_arff_only_the_question_mark_is_a_gap():
    header = ["@relation r", "@attribute x numeric", "@attribute kind {NA,-,some}"]
    header += ["@attribute class {low,Low,unknown}", "@data"]
    kinds, classes = ["NA", "-", "some"] * 10, ["?", *np.array(["low", "Low", "unknown"])[Y][1:]]
    rows = map(",".join, zip(map(str, A[:, 0]), kinds, classes, strict=True))
    data = load_dataset(written("a.arff", *header, *rows))
    assert (data.class_names, data.unlabelled, data.dims) == (["Low", "low", "unknown"], 1, [4])
    assert load_dataset(data, missing="drop").class_names == data.class_names
    assert load_dataset("a.arff", na_values="unknown").unlabelled == 11


@pytest.mark.filterwarnings("ignore:.*all zeros")
@pytest.mark.parametrize("kind", ["numeric", "{0,1}"])
def test_a_sparse_arff_file_stays_sparse(kind):
    words = sparse.random_array((400, 5000), density=0.002, rng=0, format="csr") > 0
    header = ["@relation r", *(f"@attribute w{c} {kind}" for c in range(5000))]
    rows = [
        "{" + ",".join([*(f"{c} 1" for c in words[[r]].indices), f"5000 {'ab'[r % 2]}"]) + "}"
        for r in range(400)
    ]
    written("a.arff", *header, "@attribute class {a,b}", "@data", *rows)
    tracemalloc.start()
    data = load_dataset("a.arff")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 400 * 5000 and data.class_names == ["a", "b"]
    assert data.dims == [5000] and (data.views[0] != words).nnz == 0


def test_a_column_of_vectors_holds_features():
    table = pd.DataFrame({"x": A[:, 0], "rest": [*A[:, 1:]], "tags": [[s] for s in IDS]}, IDS)
    table.to_parquet("a.parquet")
    for source in (table, "a.parquet"):
        data = load_dataset(source)
        assert data.ids == IDS and any("left out: tags" in note for note in data.notes)
        np.testing.assert_array_equal(data.views[0], A)


def test_a_column_of_vectors_that_differ_in_length_is_refused():
    table = pd.DataFrame({"x": A[:, 0], "rest": [*A[:, 1:]], "tags": [[s] for s in IDS]}, IDS)
    with pytest.raises(InputError, match="column rest differ in length"):
        load_dataset(table.assign(rest=[[1.0] * (1 + y) for y in Y]))


COUNTS = np.rint(10 * A.T).astype(int)


@pytest.mark.parametrize(
    "comments, suffix",
    [(['# Program:featureCounts; Command:"x" "--extraAttributes" "level,tier"'], ""), ([], ".bam")],
)
def test_the_attributes_of_genes_are_no_samples(comments, suffix):
    samples = [name + suffix for name in IDS]
    header = tabbed("Geneid", "Chr", "Start", "End", "Strand", "Length", "level", "tier", *samples)
    rows = (tabbed(f"g{g}", "chr1", 1, 9, "+", 8, g, 2, *row) for g, row in enumerate(COUNTS))
    assert load_dataset(written("counts.txt", *comments, header, *rows)).ids == samples


@pytest.mark.parametrize("heading", ["taxonomy", "ConsensusLineage"])
def test_a_heading_over_no_values_is_no_sample(heading):
    rows = (tabbed(f"otu{g}", *row, "") for g, row in enumerate(COUNTS))
    assert load_dataset(written("a.tsv", tabbed("#OTU ID", *IDS, heading), *rows)).ids == IDS


def test_a_description_may_hold_an_open_quotation_mark():
    rows = (tabbed(f"g{g}", '"5 prime' if g == 2 else "x", *row) for g, row in enumerate(A.T))
    data = load_dataset(written("a.gct", "#1.2", "6\t30", tabbed("Name", "Desc", *IDS), *rows))
    np.testing.assert_allclose(data.views[0], A)


def test_matrix_market_takes_signs_and_any_temporary_folder(monkeypatch):
    Path("Müller").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(Path("Müller").resolve()))
    entries = ["1 1 +1.5e+01", "2 2 -2E+00", "3 1 +.5"]
    name = written("a.mtx", "%%MatrixMarket matrix coordinate real general", "3 2 3", *entries)
    view = load_dataset(name, samples_in="rows").views[0]
    assert view.toarray().tolist() == [[15, 0], [0, -2], [0.5, 0]]


def test_letters_in_three_dimensions_do_not_stop_the_reading():
    save_v73(Path("a.mat"), {"X": A, "Y": Y})
    with h5py.File("a.mat", "a") as file:
        file["remarks"] = np.full((2, 5, 3), ord("a"), np.uint16)
        file["remarks"].attrs["MATLAB_class"] = np.bytes_("char")
    assert load_dataset("a.mat").dims == [6]


def test_a_10x_folder_may_list_peaks():
    Path("atac").mkdir()
    mmwrite("atac/matrix.mtx", sparse.coo_array(COUNTS))
    written("atac/barcodes.tsv", *IDS)
    written("atac/peaks.bed", *(tabbed("chr1", 10 * peak, 10 * peak + 5) for peak in range(6)))
    data = load_dataset("atac")
    assert (data.ids, data.dims, data.feature_names[0][1]) == (IDS, [6], "chr1:10-15")


def test_a_pytorch_file_is_named_and_not_opened():
    with zipfile.ZipFile("new.pt", "w") as archive:
        archive.writestr("new/data.pkl", b"\x80\x02")
    Path("old.pt").write_bytes(b"\x80\x02\x8a\nl\xfc\x9cF\xf9 j\xa8P\x19.")
    for name in ("new.pt", "old.pt"):
        with pytest.raises(InputError, match=r"a PyTorch file.*np\.savez"):
            load_dataset(name)
