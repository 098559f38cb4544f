"""One CSV file per view, as spreadsheets and libraries save them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from etlbench import InputError, load_dataset
from etlbench.datasets.readers import delimited
from tests.helpers import blobs

VIEWS, Y = blobs(12, (4, 3))
A, B = (view.round(2) for view in VIEWS)
FRAME = pd.DataFrame(A, columns=list("abcd"))
CLEAN = FRAME.to_csv(index=False)
BARE = FRAME.to_csv(index=False, header=False)
NAMES = np.array(["ash", "érable", "oak, red"])[Y]
IDS = [f"s{i}" for i in range(12)]


@pytest.fixture(autouse=True, params=["as text", "by pandas"])
def parser(request, monkeypatch):
    """Both ways in which cells are read must agree."""
    if request.param == "by pandas":
        monkeypatch.setattr(delimited, "HEAD_CELLS", 1)


def read(first, labels=None, encoding="utf-8", **options):
    Path("a é.csv").write_bytes(first.encode(encoding))
    np.savetxt("b.csv", B, delimiter=",")
    Path("y.csv").write_bytes((labels or "\n".join(map(str, Y))).encode(encoding))
    return load_dataset(["a é.csv", "b.csv"], labels="y.csv", **options)


def assert_clean(data):
    np.testing.assert_array_equal(data.views[0], A)
    np.testing.assert_array_equal(data.views[1], B)
    assert len(set(zip(data.labels, Y, strict=True))) == len(data.class_names) == 3


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        BARE,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        BARE.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + BARE.replace(",", ";"),
        FRAME.to_csv(index=False, decimal=","),
        FRAME.to_csv(index=False, quoting=1),
        "Leaves, 2024\n\n" + CLEAN,
        "Leaves,,,\n,,,\n" + BARE,
        CLEAN.replace("\n", ",\n\n,,,,\n"),
        FRAME.to_csv(),
        FRAME.to_csv(header=False),
        FRAME.set_axis(IDS).to_csv(header=False),
        FRAME.set_axis(IDS).to_csv(index_label=False),
        FRAME.set_axis(np.arange(12) ** 2).to_csv(index_label="Sample ID"),
        FRAME.assign(id=np.arange(12) ** 2).to_csv(index=False),
        "1,2,3,4\n" + BARE,
        pd.DataFrame(A).to_csv(),
        pd.DataFrame(A).to_csv(index=False),
        pd.DataFrame(A.T).to_csv(index=False, header=False),
    ],
)
def test_resaved_views(text):
    assert_clean(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    data = read(CLEAN, pd.Series(NAMES, name="espèce").to_csv(index=False), encoding)
    assert_clean(data)
    assert "érable" in data.class_names


@pytest.mark.parametrize(
    "labels",
    [
        pd.Series(Y, name="label").to_csv(index=False),
        pd.Series(Y).to_csv(),
        pd.Series(NAMES).to_csv(index=False, header=False),
        pd.Series(NAMES, IDS, name="species").to_csv(index_label="id"),
        "Leaves\n\nspecies\n" + pd.Series(NAMES).to_csv(index=False, header=False),
        pd.DataFrame(np.eye(3, dtype=int)[Y]).to_csv(index=False, header=False),
        ",".join(map(str, Y)),
    ],
)
def test_resaved_labels(labels):
    assert_clean(read(CLEAN, labels))


@pytest.mark.parametrize("space", ["", " "])
def test_a_gap_is_a_gap_with_or_without_a_space_before_it(space):
    holed = FRAME.copy()
    holed.iloc[-1, 2] = np.nan
    data = read(holed.to_csv(index=False, na_rep="NA").replace(",", "," + space))
    np.testing.assert_allclose(data.views[0], holed.fillna(holed.mean()))


def test_rows_are_matched_by_id():
    view = FRAME.set_axis(IDS).to_csv(index_label="id")
    labels = pd.Series(Y, IDS, name="class").sample(frac=1, random_state=0).to_csv(index_label="id")
    assert_clean(read(view, labels))


def test_a_label_whose_id_no_view_has_is_named_and_left_out():
    view = FRAME.set_axis(IDS).to_csv(index_label="id")
    labels = pd.Series(Y, IDS, name="class").sample(frac=1, random_state=0).to_csv(index_label="id")
    data = read(view, labels.replace("s3", "t3"))
    assert data.labels[3] == -1 and "y.csv: no view has 1 id: t3." in data.notes


def test_a_file_of_labels_never_becomes_a_view():
    read(CLEAN)
    assert_clean(load_dataset(["a é.csv", "y.csv", "b.csv"]))


def test_a_column_of_labels_never_becomes_a_feature():
    read(CLEAN)
    FRAME.assign(label=Y).to_csv("a.csv", index=False)
    assert_clean(load_dataset(["a.csv", "b.csv"]))


def test_a_comma_that_may_mark_thousands_needs_the_decimal_option():
    Path("a.csv").write_text("1,234;2,000\n5,678;3,500\n9,100;4,250\n")
    with pytest.raises(InputError, match=r"(?s)line 1, column 1: '1,234'.*decimal:"):
        load_dataset("a.csv")
    assert load_dataset("a.csv", decimal=",").views[0][0, 0] == 1.234
    assert load_dataset("a.csv", decimal=".").views[0][0, 0] == 1234


def test_a_decimal_comma_after_a_thousands_point_is_recognised():
    Path("a.csv").write_text("1.234,5;2\n0,5;3\n7;4\n")
    assert load_dataset("a.csv").views[0][0, 0] == 1234.5


@pytest.mark.parametrize(
    "row, cause",
    [
        ("1,2,oops,4", "line 9, column 3: 'oops' is not a number"),
        ("1,2,3,4,5", "line 9: 5 cells"),
        ("", "does not have 12 samples"),
    ],
)
def test_a_bad_row_is_named(row, cause):
    lines = CLEAN.splitlines()
    with pytest.raises(InputError, match=f"a é.csv.*{cause}"):
        read("\n".join([*lines[:8], row, *lines[9:]]))


def test_a_spare_label_is_not_taken_for_a_header():
    with pytest.raises(InputError, match="13 labels"):
        read(CLEAN, "\n".join(map(str, [*Y, 2])))


def test_spellings_of_one_class():
    data = read(CLEAN, "\n".join(["érable", "e\u0301rable ", "Ash", "ash"] * 3))
    assert data.class_names == ["ash", "érable"]
    assert "count as one: 'Ash' as 'ash'" in data.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("empty", ["\n", ",,\r\n"])
def test_empty_rows_after_a_wide_table_take_no_room(empty):
    table = np.random.default_rng(0).integers(9, size=(12, 20_000)) / 2
    np.savetxt("wide.csv", table, "%.1f", ",")
    with Path("wide.csv").open("a", newline="") as file:
        file.write(empty * 1_000_000)
    np.testing.assert_array_equal(load_dataset("wide.csv", samples_in="rows").views[0], table)
