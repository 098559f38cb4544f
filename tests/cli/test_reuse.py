"""--reuse, against a folder of records that stands for the shipped ones."""

from dataclasses import replace
from pathlib import Path

import pytest
from scipy.io import savemat

from etlbench.datasets.source import Source
from etlbench.experiment.job import Job
from etlbench.experiment.results import store
from etlbench.experiment.results.result import ScoringProtocol
from etlbench.experiment.results.store import Store
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import find_method
from etlbench.studies import study_data
from scripts.publish import pack
from tests.helpers import blobs, cell

LINE = "compare toy.yaml --method spc --method knn"


@pytest.fixture
def shipped(toy, rows, monkeypatch):
    """The one run that is shipped."""
    monkeypatch.setattr(store, "bundled", lambda _: Path("shipped"))
    [run] = rows("compare toy.yaml --method spc --out made")["runs"]
    pack(Store(Path("made")).all(), Path("shipped/records"))
    return run


def test_it_takes_what_is_shipped_says_so_and_gives_it_no_seconds(shipped, rows, cli):
    found = rows(f"{LINE} --reuse")
    spc, knn = found["runs"]
    assert (spc["reused"], spc["seconds"], spc["nmi"]) == (True, None, shipped["nmi"])
    assert not knn["reused"] and knn["seconds"] > 0
    assert found["seconds"]["spc"] == [None] and found["seconds"]["knn"][0] > 0
    printed = cli(f"{LINE} --reuse").stdout
    assert "SPC_best¶~" in printed and "no seconds on this machine: SPC_best." in printed
    cli("report --format md")
    assert "Reused from" in Path("results/runs/report/tables.md").read_text(encoding="utf-8")


def test_the_table_of_seconds_says_which_command_fills_it(shipped, cli):
    cli(f"{LINE} --reuse")
    [table] = Path("results/runs").glob("*-seconds.md")
    assert f"`etlbench {LINE} --force`" in table.read_text(encoding="utf-8")


def test_without_the_flag_a_reused_run_is_computed(shipped, rows):
    rows(f"{LINE} --reuse")
    spc, knn = rows(LINE)["runs"]
    assert (spc["cached"], spc["reused"], knn["cached"]) == (False, False, True)
    assert not rows(f"{LINE} --reuse")["runs"][0]["reused"]


def test_another_id_is_not_reused(shipped, rows):
    assert not rows(f"{LINE} --reuse --seeds 21")["runs"][0]["reused"]


def test_trials_come_from_their_one_file(shipped, rows):
    (path,) = Path("shipped/records").iterdir()
    path.rename("shipped/records/trials.jsonl")
    assert rows(f"{LINE} --reuse")["runs"][0]["reused"]


def test_check_and_force_never_reuse(cli):
    assert "No such option" in cli("check uci-digits --reuse", status=2).stderr
    assert "not both" in cli("run uci-digits --reuse --force", status=2).stderr


def test_every_shipped_record_has_today_s_id():
    """With another id, --reuse would miss it."""
    stale = []
    for record in store.ShippedRecords().all():
        data, setting = record.data, Setting(find_method(record.method), record.params)
        source = Source(data.name, data.edition, data.papers, None, data.checksum)
        protocols = [
            ScoringProtocol(record.seeds, record.kmeans, None, starts, record.first_seed)
            for starts in (None, record.kmeans_starts)
        ]
        version = setting.adapter.code_version
        jobs = (Job(source, record.arrangement, setting, one, version) for one in protocols)
        if not any(job.id == record.id for job in jobs):
            stale.append((data.name, record.method))
    assert not stale


@pytest.mark.slow
def test_the_paper_s_runs_on_the_digits_are_all_shipped(monkeypatch, cli):
    """The shipped runs are on the authors' file, so the bundled digits get that file's identity."""
    shipped = next(
        one.data for one in store.ShippedRecords().all() if one.data.name == "uci-digits"
    )
    resolve = study_data.resolve

    def as_the_authors_file(*arguments):
        return replace(resolve(*arguments), edition=shipped.edition, checksum=shipped.checksum)

    monkeypatch.setattr(study_data, "resolve", as_the_authors_file)
    only = [f"--only={name}" for name in ("tables", "neighbours", "lambda", "shuffled", "timing")]
    printed = cli("reproduce --dataset uci-digits --reuse --dry-run", *only).output
    assert "In all: nothing to compute." in printed


def test_the_shipped_records_of_the_suite_have_today_s_ids(reference, rows):
    found = rows("compare 3sources --reuse --data-dir", reference / "data")
    assert all(run["reused"] for run in found["runs"])


@pytest.mark.parametrize("method", ["etlmsc", "opmc", "etlmsc[lambda=0.3]", "spc"])
def test_fewer_seeds_come_from_a_stored_run_and_equal_a_fresh_one(rows, method):
    views, labels = blobs(noise=3)
    savemat("noisy.mat", {"X": cell(views), "Y": labels})
    line = f"run noisy.mat --method {method} --set opmc.starts=1 --kmeans-starts 1 --seeds"
    [longer], [served], [fresh] = rows(line, 7), rows(line, 3), rows(line, 3, "--force")
    assert served["cached"] == (method != "spc")  # its seeds choose its view
    assert longer["nmi"] != fresh["nmi"]
    assert all(served[key] == fresh[key] for key in fresh.keys() - {"cached", "seconds"})
    assert not rows(line, 8)[0]["cached"]


def test_fewer_seeds_come_from_the_shipped_runs_and_the_command_says_so(shipped, cli, rows):
    line = f"{LINE} --seeds 2 --reuse"
    said = "Of 2 runs, taking 1 (shipped with more seeds, all of which chose the view) and "
    assert said + "computing 1 (on your own data)." in cli(line).stderr
    assert "Of 2 runs, taking 2 (stored) and computing none." in cli(line).stderr
    assert [(run["reused"], run["seeds"]) for run in rows(line)["runs"]] == [(True, 2), (False, 2)]
    assert "computing 2 (for --keep)" in cli(f"{line} --keep").stderr
