"""--file: the user's own copy of one of the paper's data sets."""

import shutil
from pathlib import Path

import pytest
from scipy.io import savemat

import etlbench
from tests.helpers import blobs, cell

LINE = "run coil20 --file toy.mat --method etlmsc --method rmsc"


def test_it_has_the_config_s_settings_and_stands_beside_the_paper(toy, cli, rows):
    etlmsc, rmsc = rows(LINE)
    assert (etlmsc["dataset"], etlmsc["edition"]) == ("coil20", "own:toy.mat")
    assert (etlmsc["params"]["lambda"], etlmsc["kmeans_starts"]) == (0.003, 1)
    assert rmsc["borrowed_from"] == "COIL-20 (rebuilt)"
    printed = " ".join(cli(LINE).stdout.split())
    assert "COIL-20 (your file toy.mat)" in printed and "paper 0.947" in printed
    assert "48 samples (the paper: 1440), 3 classes (the paper: 20) and 2 views" in printed
    assert "no verdict" in printed
    assert etlbench.run("coil20", "rmsc", file="toy.mat").nmi[0] == rmsc["nmi"]


def test_the_report_names_it_and_an_edited_copy_replaces_it(toy, cli):
    cli(LINE)
    views, labels = blobs(1440, (4, 4, 4), 20)
    savemat("toy.mat", {"X": cell(views), "Y": labels})
    cli(LINE)
    cli("report --format md")
    text = Path("results/runs/report/tables.md").read_text("utf-8")
    assert "has the paper's 1440 samples, 20 classes and 3 views" in text
    assert "COIL-20 (your file toy.mat)" in text and "48 samples" not in text


@pytest.mark.parametrize("configs", ["toy.yaml", "toy.mat", "msrc", "coil20 bbcsport", "suite"])
def test_it_goes_with_one_of_the_paper_s_data_sets(toy, cli, configs):
    assert "goes with one of the paper's" in cli(f"run {configs} --file toy.mat", status=2).stderr


def test_a_missing_data_set_offers_the_other_ways(cli):
    said = cli("run coil20", status=2).stderr
    assert "etlbench run coil20 --file" in said and "etlbench report --reference" in said


def test_a_file_with_the_authors_name_is_not_listed_as_the_paper_s(toy, cli, rows):
    Path("data").mkdir()
    shutil.copy("toy.mat", "data/COIL20_3VIEWS.mat")
    (listed,) = (row for row in rows("data list") if row["file"] == "COIL20_3VIEWS.mat")
    assert listed["path"] and listed["modified"] and not listed["papers"]
    assert "differs" in cli("data list").stdout
