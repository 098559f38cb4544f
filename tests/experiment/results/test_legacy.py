"""A folder of each release, frozen with its report's tables: d320b0b's, for the first three.

released/COMMIT.jsonl has a line for each file: the folder's own, and those of its `report/csv/`.
The data are the bundled digits and the examples.
"""

import json
import shutil
from pathlib import Path

import pytest

from etlbench.files.resources import bundled

RELEASED = Path(__file__).parent / "released"
RUNS = Path("results/runs")
#: The tables whose rows now stand on two pages.
SPLIT = {"datasets-other.csv", "datasets-beyond.csv", "parameters.csv", "parameters-2.csv"}
SPLIT |= {"provenance.csv"}


def thaw(release):
    """Writes the folder, and returns the tables that it gave."""
    RUNS.mkdir(parents=True)
    tables = {}
    for line in (RELEASED / f"{release}.jsonl").read_text(encoding="utf-8").splitlines():
        name, text = json.loads(line)
        if name.endswith(".csv"):
            tables[name] = text
        else:
            (RUNS / name).write_text(text, encoding="utf-8")
    return tables


def reported(cli):
    shutil.rmtree(RUNS / "report", ignore_errors=True)
    assert not cli("report --format csv").stderr
    return {path.name: path.read_text("utf-8") for path in RUNS.glob("report/csv/*.csv")}


@pytest.mark.parametrize("release", ["f9af5e2", "3519c3e", "d320b0b"])
def test_a_released_folder_gives_the_same_tables_and_is_left_as_it_was(cli, release):
    expected = thaw(release)
    before = {path: path.read_bytes() for path in RUNS.iterdir()}
    tables = reported(cli)
    assert len(expected) > 10
    for name in expected.keys() - {"coverage.csv", *SPLIT}:  # that grid now shows the scores
        assert tables[name] == expected[name]
    for name in ("datasets-other.csv", "parameters.csv"):
        rows = {
            row for table, text in tables.items() if table in SPLIT for row in text.splitlines()
        }
        assert set(expected[name].splitlines()) <= rows
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    "line",
    [
        "run one.yaml",
        "run one.yaml --method etlmsc[lambda=0.2] --order shuffled",
        "sweep one.yaml --lambda --values 0.001,0.1,0.3",
        "audit one.yaml --method etlmsc --permutations 2",
        "compare a.npz b.npz c.npz --method spc --method knn --tune transfer --trials 2 --seeds 2",
    ],
)
def test_today_s_jobs_have_the_released_ids(rows, monkeypatch, line):
    monkeypatch.setattr("etlbench.experiment.job.OWN_FILES_VERSION", 1)  # as it was then
    thaw("d320b0b")
    for name, number in zip("abc", "123", strict=True):
        shutil.copy(bundled(f"examples/sets/digits-{number}.npz"), f"{name}.npz")
    Path("one.yaml").write_text(
        "dataset: a.npz\nseeds: 2\nmethods: {etlmsc: {lambda: 0.1}, spc: {}}\ntuned: [etlmsc]"
    )
    found = rows(line)
    assert all(row["cached"] for row in (found["runs"] if line.startswith("compare") else found))


def test_a_new_command_replaces_only_its_own_table(cli):
    thaw("d320b0b")
    expected = reported(cli)
    cli("run uci-digits --method etlmsc --seeds 2 --force")  # its record was in a sweep too
    tables = reported(cli)
    changed = {name for name in expected if tables[name] != expected[name]}
    assert tables.keys() == {*expected, "commands.csv"} and "timing.csv" in changed
    assert not [name for name in changed if name.startswith(("sweep", "audit", "compare"))]


def test_a_folder_of_experiment_files_gives_the_same_tables_and_is_left_as_it_was(cli):
    expected = thaw("84dc5d6")
    before = {path: path.read_bytes() for path in RUNS.iterdir()}
    tables = reported(cli)
    assert len(expected) > 25
    for name, text in expected.items():
        if not name.startswith("claims"):  # their rules are today's
            assert tables[name] == text
    assert {path: path.read_bytes() for path in before} == before


def test_new_records_go_into_the_cache_folder_and_leave_the_released_ones(rows):
    thaw("84dc5d6")
    before = {path: path.read_bytes() for path in RUNS.glob("*.json")}
    line = "run uci-digits --method etlmsc"
    assert rows(line)[0]["cached"] and not (RUNS / "cache").exists()
    [fresh] = rows(line, "--force")
    assert rows(line)[0]["seconds"] == fresh["seconds"] and len([*RUNS.glob("cache/*")]) == 1
    assert {path: path.read_bytes() for path in RUNS.glob("*.json")} == before
