"""check --against."""

import json
import shutil
from pathlib import Path

import pytest
from scipy.io import savemat

import etlbench
from tests.helpers import blobs, cell

CHECK = "check paper/mine.yaml --against results/mine"


@pytest.fixture
def stored(cli):
    Path("paper/mine.yaml").write_text(
        "experiments:\n  main: {compare: [a.mat, b.mat], methods: [spc, cuts:Cut], seeds: 2}\n"
        "  curve: {sweep: a.mat, methods: cuts:Cut, values: {column: [0, 1]}, seeds: 2}\n"
    )
    cli("reproduce paper/mine.yaml")
    return Path("results/mine")


def said(result):
    return " ".join(result.stdout.split())


def change_record(path, change):
    content = json.loads(path.read_text())
    change(content["parts"][0]["results"][0]["outcomes"][0]["record"])
    path.write_text(json.dumps(content))


@pytest.mark.slow
def test_a_folder_that_was_handed_over_passes_afresh_and_is_left_as_it_was(stored, cli):
    shutil.rmtree(stored / "cache")
    before = {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}
    Path("fits").unlink()
    assert "Passed: all 42 scores are within 0.0005" in said(cli(CHECK))
    assert Path("fits").read_text() == "xxxx"
    assert {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()} == before


@pytest.mark.slow
def test_an_edited_plugin_moves_the_scores_and_is_named(stored, cli, edit):
    edit("> self.level", "> self.level + 1", "paper/cuts.py")
    text = said(cli(CHECK, status=1))
    assert "moved" in text and "The code of the plug-in cuts:Cut has changed" in text
    assert "SPC_best" not in text


@pytest.mark.slow
def test_changed_data_is_named(stored, cli):
    views, labels = blobs(seed=9, noise=2)
    savemat("paper/b.mat", {"X": cell(views), "Y": labels})
    assert "The data of b had the checksum" in said(cli(CHECK, status=1))


@pytest.mark.parametrize("version, status", [(None, 1), ("1.0", 0)])
def test_a_small_change_is_allowed_only_with_other_libraries(stored, cli, version, status):
    def change(record):
        record["scores"]["recall"] = [score - 0.004 for score in record["scores"]["recall"]]
        record["provenance"]["versions"] |= {"numpy": version} if version else {}

    change_record(stored / "curve.experiment", change)
    text = said(cli(CHECK, status=status))
    assert ("numpy had the version 1.0" if version else "Recall moved") in text


@pytest.mark.parametrize(
    "old, new, reason",
    [("[0, 1]", "[0, 1, 2]", "not in the folder"), ("[0, 1]", "[0]", "not computed now")],
)
def test_a_score_that_one_side_lacks_fails(stored, cli, edit, old, new, reason):
    edit(old, new)
    text = said(cli(CHECK, status=1))
    assert reason in text and "0 moved and 6 are missing" in text


def test_a_config_is_compared_with_the_folder_of_its_run(toy, cli, rows):
    cli("run toy.yaml")
    cli("run toy.yaml --set etlmsc.lambda=1e-6")
    assert "--against FOLDER" in said(cli("check toy.yaml", status=1))
    found = rows("check toy.yaml --against results/runs")
    assert len(found) == 14 and {row["status"] for row in found} == {"same"}
    toy.write_text(toy.read_text().replace("0.2", "2e-6"))
    with pytest.warns(UserWarning, match="had lambda=0.2, and has lambda=2e-06 now"):
        checked = etlbench.check("toy.yaml", against="results/runs")
    assert set(checked[checked.failed].method) == {"etlmsc"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "line, cure",
    [
        ("check paper/mine.yaml --against nowhere", "holds no experiments"),
        (f"{CHECK} --out results/mine", "would overwrite"),
        (f"{CHECK} --method spc", "checked whole"),
        ("check paper/mine.yaml", "--against FOLDER"),
    ],
)
def test_bad_usage(stored, cli, line, cure):
    assert cure in cli(line, status=2).stderr
