"""Other programs' exports: read by their own rules, or refused by name."""

import bz2
import gzip
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from scipy import sparse
from scipy.io import mmwrite, savemat

from etlbench import InputError, load_dataset
from etlbench.files import text
from etlbench.numerics.linalg.arrays import dense
from tests.helpers import cell

pytestmark = pytest.mark.filterwarnings("ignore")

#: Samples × genes. It is square, so that no shape tells the orientation.
COUNTS = np.random.default_rng(0).poisson(20, (12, 12))
IDS, GENES = [f"{n:03}" for n in range(7, 19)], [f"gene{n}" for n in range(12)]
CLASSES = ["liver", "lung"] * 6


def table(header, before="", after=""):
    rows = [
        "\t".join([gene + before, *map(str, own)]) + after
        for gene, own in zip(GENES, COUNTS.T, strict=True)
    ]
    return "\n".join([header.format("\t".join(IDS)), *rows]) + "\n"


TISSUES = "\t".join(f'"tissue: {name}"' for name in CLASSES)
TEXTS = {
    "gct": "#1.2\n12\t12\n" + table("Name\tDescription\t{}", "\tna"),
    "gct 1.3": "#1.3\n12\t12\t2\t1\n"
    + table("id\ta\tb\t{}\nclass\tna\tna\t" + "\t".join(CLASSES), "\t5\tx"),
    "geo": f"!Series_title\n!Sample_characteristics_ch1\t{TISSUES}\n!series_matrix_table_begin\n"
    + table('"ID_REF"\t{}')
    + "!series_matrix_table_end\n",
    "featureCounts": "# Program:featureCounts v2\n"
    + table("Geneid\tChr\tStart\tEnd\tStrand\tLength\t{}", "\t1;1\t5;9\t8;12\t+;+\t700"),
    "biom": "# Constructed from biom file\n" + table("#OTU ID\t{}\ttaxonomy", "", "\tk__Bacteria"),
}


def assert_is_whole(data):
    np.testing.assert_array_equal(np.hstack([*map(dense, data.views)]), COUNTS)
    assert (
        data.ids == IDS and [name for own in data.feature_names.values() for name in own] == GENES
    )


@pytest.mark.parametrize("kind", TEXTS)
def test_a_text_format_is_read_by_its_rules(kind):
    Path("f.txt.gz").write_bytes(gzip.compress(TEXTS[kind].replace("\n", "\r\n").encode()))
    assert_is_whole(data := load_dataset("f.txt.gz"))
    assert data.class_names == (["liver", "lung"] if kind in ("gct 1.3", "geo") else [])


@pytest.mark.parametrize("kind, said", [("gct", "declares 12 rows"), ("geo", "truncated")])
def test_a_cut_file_is_refused(kind, said):
    Path("f.txt").write_text("".join(TEXTS[kind].splitlines(True)[:-2]))
    with pytest.raises(InputError, match=said):
        load_dataset("f.txt")


def test_columns_that_describe_genes_are_no_samples():
    Path("f.tsv").write_text(table("gene\tChr\tLength\tnote\t{}", "\tX\t700\tsome words"))
    assert_is_whole(data := load_dataset("f.tsv", samples_in="columns"))
    assert "f.tsv: these columns are no samples: Chr, Length, note." in data.notes


def test_a_column_of_descriptions_does_not_tell_where_the_samples_are():
    Path("f.tsv").write_text(table("gene\tDescription\t{}", "\tsome words"))
    with pytest.raises(InputError, match="--samples-in"):
        load_dataset("f.tsv")


def write_arff():
    Path("f.arff").write_text(
        "% made up\n@RELATION r\n@attribute name string\n@attribute 'petal length' REAL\n"
        "@attribute dose {1,5}\n@attribute kind {1,2}\n@data\n'é, 1',1.5,1,1 % first\n"
        "b,?,5,2\n{0 c, 1 1e2}\nd, 2.5, 5, 2, {3}\n",
        encoding="utf-8",
    )


def test_an_arff_file_is_read_by_its_rules():
    write_arff()
    data = load_dataset("f.arff")
    assert (data.ids, data.labels.tolist()) == (["é, 1", *"bcd"], [0, 1, 0, 1])
    assert data.feature_names[0] == ["petal length", "dose=1", "dose=5"]
    assert data.views[0][2].tolist() == [100, 1, 0]


def test_a_bad_row_of_an_arff_file_is_refused():
    write_arff()
    for row, said in [("e,1,5,2,9", "line 12 does not fit"), ("e,1.5D2,5,2", "'1.5D2' is not a")]:
        Path("g.arff").write_bytes(Path("f.arff").read_bytes() + row.encode())
        with pytest.raises(InputError, match=said):
            load_dataset("g.arff")


@pytest.mark.parametrize("is_old", [False, True])
def test_a_10x_folder(is_old):
    (folder := Path("run/hg19" if is_old else "run")).mkdir(parents=True)
    mmwrite(folder / "matrix.mtx", sparse.coo_array(COUNTS.T))
    (folder / "barcodes.tsv").write_text("\n".join(IDS))
    kinds = [""] * 12 if is_old else ["\tGene Expression"] * 9 + ["\tAntibody Capture"] * 3
    lines = "".join(f"E{gene}\t{gene}{kind}\n" for gene, kind in zip(GENES, kinds, strict=True))
    (folder / ("genes.tsv" if is_old else "features.tsv.gz")).write_bytes(
        gzip.compress(lines.encode())
    )
    for path in ("run", folder / "matrix.mtx"):
        assert_is_whole(data := load_dataset(path))
        assert data.dims == ([12] if is_old else [9, 3])


@pytest.mark.parametrize("kind", ["10x", "old 10x", "loom", "anndata 0.6"])
def test_an_hdf5_format_keeps_its_ids(kind):
    ids, genes, matrix = np.array(IDS, "S"), np.array(GENES, "S"), sparse.csr_array(COUNTS)
    parts = {part: getattr(matrix, part) for part in ("data", "indices", "indptr")}
    tenx = parts | {"shape": [12, 12], "barcodes": ids}
    members = {
        "10x": {f"matrix/{key}": v for key, v in (tenx | {"features/name": genes}).items()},
        "old 10x": {f"hg19/{key}": v for key, v in (tenx | {"gene_names": genes}).items()},
        "loom": {"matrix": COUNTS.T, "col_attrs/CellID": ids, "row_attrs/Gene": genes},
        "anndata 0.6": {f"X/{key}": value for key, value in parts.items()}
        | {"obs": np.rec.fromarrays([ids, [0, 1] * 6], names="index,cell_type")}
        | {"var": np.rec.fromarrays([genes], names="index")}
        | {"uns/cell_type_categories": np.array(["liver", "lung"], "S")},
    }[kind]
    with h5py.File("f.h5", "w") as file:
        file.update(members)
        if "X" in file:
            file["X"].attrs.update(h5sparse_format="csr", h5sparse_shape=(12, 12))
    assert_is_whole(data := load_dataset("f.h5"))
    assert data.class_names == (["liver", "lung"] if kind == "anndata 0.6" else [])
    pd.DataFrame(COUNTS[:, :2] + 0.5, IDS, ["u", "v"])[::-1].to_csv("b.csv", index_label="barcode")
    np.testing.assert_array_equal(load_dataset(["f.h5", "b.csv"]).views[1], COUNTS[:, :2] + 0.5)


def test_the_labels_that_mudata_writes_are_read():
    anndata, mudata = pytest.importorskip("anndata"), pytest.importorskip("mudata")
    anndata.settings.allow_write_nullable_strings = True
    frame, obs = pd.DataFrame(COUNTS, IDS, GENES), pd.DataFrame({"cell_type": CLASSES}, IDS)
    rna, protein = (
        anndata.AnnData(frame[:8], obs[:8]),
        anndata.AnnData(frame[4:].add_prefix("p"), obs[4:]),
    )
    both = mudata.MuData({"rna": rna, "protein": protein})
    both.obs["condition"] = ["ill"] * 6 + ["well"] * 6
    both.write("f.h5mu")
    for labels in (None, "cell_type"):
        data = load_dataset("f.h5mu", labels=labels)
        assert [data.class_names[label] for label in data.labels] == CLASSES
    assert load_dataset("f.h5mu", labels="rna:cell_type").unlabelled == 4


def test_mudata_with_axis_1_is_refused():
    anndata, mudata = pytest.importorskip("anndata"), pytest.importorskip("mudata")
    anndata.settings.allow_write_nullable_strings = True
    frame = pd.DataFrame(COUNTS, IDS, GENES)
    mudata.MuData({"a": anndata.AnnData(frame[:6]), "b": anndata.AnnData(frame[6:])}, axis=1).write(
        "g.h5mu"
    )
    with pytest.raises(InputError, match="axis=1"):
        load_dataset("g.h5mu")


def test_raw_and_obsm_that_anndata_writes_serve_as_views():
    anndata = pytest.importorskip("anndata")
    anndata.settings.allow_write_nullable_strings = True
    frame = pd.DataFrame(COUNTS, IDS, GENES)
    whole = anndata.AnnData(frame, obsm={"scores": frame[["gene3", "gene1"]]})
    whole.raw = whole
    whole[:, :3].copy().write("f.h5ad")
    assert_is_whole(load_dataset("f.h5ad", views="raw"))
    np.testing.assert_array_equal(
        load_dataset("f.h5ad", views="obsm/scores").views[0], COUNTS[:, [3, 1]]
    )


def test_parquet():
    pytest.importorskip("pyarrow")
    pd.DataFrame(COUNTS, columns=GENES).assign(sample=IDS, label=CLASSES).to_parquet("f.parquet")
    assert_is_whole(data := load_dataset("f.parquet"))
    assert data.class_names == ["liver", "lung"]


@pytest.mark.parametrize(
    "content, said",
    [
        (gzip.compress(b"X\n\0\0\0\3\0\4", mtime=0), 'write.csv(readRDS("f"), "view.csv")'),
        (bz2.compress(b"RDX3\nX\n\0\0\0\3"), 'write.csv(get(load("f")[1]), "view.csv")'),
        (b'{"id": null, "format": "Biological Observation Matrix"}', "this is JSON"),
    ],
)
def test_other_formats_are_refused_by_name(content, said):
    Path("f").write_bytes(content)
    with pytest.raises(InputError) as caught:
        load_dataset("f")
    assert said in str(caught.value)


@pytest.mark.parametrize("entry", ["1 1 1e+05", "1 1 1.5D+02", "1 1 0,25", "1 1 7 8", "1e+00 1 2"])
def test_a_matrix_market_number_is_read_whole_or_refused(entry):
    Path("f.mtx").write_text(
        f"%%MatrixMarket matrix coordinate integer general\n3 2 2\n{entry}\n2 2 4"
    )
    if entry == "1 1 1e+05":
        assert load_dataset("f.mtx", samples_in="rows").views[0].max() == 100_000
    else:
        with pytest.raises(InputError) as caught:
            load_dataset("f.mtx", samples_in="rows")
        assert f"'{entry}'" in str(caught.value)


@pytest.mark.parametrize("heading, prefix", [("id", ""), ("key", "x")])
def test_ids_far_down_a_large_file_keep_their_spelling(heading, prefix):
    ids = [*map(str, range(1000, 1600)), "07500", "7E1", "123456789012345678"]
    ids += [f"{prefix}{number}" for number in range(10_000, 16_000)]
    counts = pd.DataFrame(np.random.default_rng(0).integers(10**9, size=(len(ids), 100)))
    counts.add_prefix("f").assign(**{heading: ids}).to_csv("f.csv", index=False)
    assert load_dataset("f.csv", samples_in="rows").ids == ids


def test_comments_above_labels():
    np.save("f.npy", COUNTS[:, :5])
    Path("labels.txt").write_text(
        "% classes\n% 12 lines\n" + "".join(f"{n} {n % 2}\n" for n in range(12))
    )
    assert load_dataset("f.npy", labels="labels.txt").labels.tolist() == [0, 1] * 6


def workbook_with_merged_cells():
    sheet = (book := Workbook()).active
    for row in [["A title"], ["class", "a", "b"], *([None, *own[:2]] for own in COUNTS.tolist())]:
        sheet.append([None, None, *row])
    sheet["C3"], sheet["C9"] = "liver", "lung"
    for cells in ("C1:E1", "C3:C8", "C9:C14"):
        sheet.merge_cells(cells)
    return book


def test_a_workbook_s_merged_cells_give_each_row_its_label():
    workbook_with_merged_cells().save("f.xlsx")
    assert load_dataset("f.xlsx").labels.tolist() == [0] * 6 + [1] * 6


def test_a_bad_or_stray_cell_of_a_workbook_is_named():
    sheet = (book := workbook_with_merged_cells()).active
    for place, said in [("E5", "line 5, column 5: 'oops'"), ("XFD900000", "stray cell")]:
        sheet[place] = "oops"
        book.save("f.xlsx")
        with pytest.raises(InputError, match=said):
            load_dataset("f.xlsx")


@pytest.mark.parametrize("start", [b"", b"@relation r\n", b"%%MatrixMarket\n", b"#1.2\n"])
def test_too_much_text_is_refused_before_it_is_parsed(monkeypatch, start):
    monkeypatch.setattr(text, "MAX_LINES", 1000)
    Path("f.gz").write_bytes(gzip.compress(start + b"1,2\n" * 3000))
    with pytest.raises(InputError, match="beyond the limit of 2 GiB or 1,000 lines"):
        load_dataset("f.gz")


def test_a_missing_category_counts_as_one_missing_cell():
    frame = pd.DataFrame({"x": np.arange(12) / 7, "site": [None, *"abc" * 3, "a", "b"]})
    assert any("1 missing cell (4.2%) was" in note for note in load_dataset(frame).notes)


def test_a_histogram_with_one_large_column_gets_no_note():
    histogram = np.column_stack([COUNTS[:, :5], np.random.default_rng(0).permutation(12) * 5003])
    savemat(
        "f.mat", {"data": cell([histogram, COUNTS[:, :3]]), "truelabel": cell([[1, 2] * 6] * 2)}
    )
    assert load_dataset("f.mat").notes == []


def test_a_table_as_people_type_it():
    rows = [f"s{n},{n}.5,{'North.' if n == 3 else ['North', 'South'][n % 2]}" for n in range(12)]
    Path("f.csv").write_text("\n".join(["```csv", "id,x,site", ",-,", *rows, "```"]))
    data = load_dataset("f.csv")
    assert (data.n_samples, data.feature_names[0]) == (12, ["x", "site=North", "site=South"])
