"""Memory limits, several processes, and interruptions."""

import errno
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_limits

from etlbench import load_dataset
from etlbench.experiment.execution import on_processes
from etlbench.experiment.results.store import Store
from etlbench.fitting import memory
from etlbench.fitting.setting import Setting
from etlbench.methods import etlmsc
from etlbench.methods.knn import KNN
from etlbench.methods.registry import find_method
from etlbench.runtime import machine
from etlbench.runtime.machine import cgroup_headroom
from etlbench.runtime.threads import thread_count, usable_cores
from tests.helpers import start, wait_for

STORE = Store(Path("results/runs"))
SWEEP = "sweep toy.yaml --lambda --values 0.1,0.2,0.3,0.4,0.5,0.6"
SLOW = "open(f'started-{os.getpid()}', 'w'); time.sleep(0.4); self.embedding_ = X[0] ** self.lam"


def scores(rows):
    return [(row["params"], row["nmi"], row["acc"]) for row in rows]


def test_what_does_not_fit_is_refused_with_the_options(cli, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 0.4e9)
    result = cli("run uci-digits --method etlmsc --method spc --set spc.view=1 --seeds 1", status=1)
    for part in ("needs about 0.5 GB", "0.4 GB is free", "dtype=float32", "anchors=200", "knn"):
        assert part in result.stderr
    assert [record.method for record in STORE.all()] == ["spc"]


@pytest.mark.parametrize(
    "command", ["run toy.yaml", "run toy.yaml --method spc --jobs 2", "cluster toy.mat -k 3"]
)
def test_the_memory_is_estimated_for_the_data_s_own_clusters(toy, cli, monkeypatch, command):
    counts = []
    monkeypatch.setattr(KNN, "peak_bytes", lambda model, *_: counts.append(model.n_clusters) or 0)
    cli(f"{command} --method knn")
    assert set(counts) == {3}


@pytest.mark.parametrize(
    "membership, folder, names",
    [
        ("0::/job/step\n", "job", ("memory.max", "memory.current")),
        ("4:memory:/job/step\n", "memory/job", ("memory.limit_in_bytes", "memory.usage_in_bytes")),
    ],
)
def test_an_ancestor_group_s_limit_counts(tmp_path, membership, folder, names):
    (tmp_path / folder / "step").mkdir(parents=True)
    files = {
        names[0]: "1000",
        names[1]: "700",
        # In v1 a group's own figures leave out the groups below it, where the pages are.
        "memory.stat": "inactive_file 50\nactive_file 7\n"
        if folder == "job"
        else "inactive_file 1\nactive_file 0\ntotal_inactive_file 50\ntotal_active_file 7\n",
        f"step/{names[0]}": "max",
    }
    for name, text in files.items():
        (tmp_path / folder / name).write_text(text)
    assert cgroup_headroom(tmp_path, membership) == [357]


def test_a_run_notices_programs_that_take_its_cores(monkeypatch):
    monkeypatch.setattr(machine.psutil, "cpu_count", lambda: 4)
    monitor = machine.LoadMonitor()
    monitor.start -= 100
    monitor.used_before -= 150  # a core and a half
    assert monitor.was_contended(threads=4) and not monitor.was_contended(threads=2)


def test_a_run_notices_a_host_that_takes_its_cores(monkeypatch):
    times = SimpleNamespace(user=0, system=0, steal=0)
    monkeypatch.setattr(machine.psutil, "cpu_times", lambda: times)
    monitor = machine.LoadMonitor()
    assert not monitor.was_contended(threads=1)
    times.steal = 1000
    assert monitor.was_contended(threads=1)


def test_processes_give_the_serial_scores(toy, rows):
    assert scores(rows(f"{SWEEP} --jobs 2")) == scores(rows(f"{SWEEP} --out serial"))
    for record in STORE.all():
        assert record.provenance.beside_other_runs
        assert record.provenance.threads == max(thread_count() // 2, 1)


@pytest.mark.skipif(usable_cores() < 2, reason="it needs two cores")
@pytest.mark.slow
def test_jobs_run_side_by_side_on_one_thread_each(toy, cli, plugin):
    with threadpool_limits(1):  # as OMP_NUM_THREADS=1 does
        cli(f"{SWEEP} --method {plugin('slow', SLOW)} --jobs 2")
    assert len([*Path().glob("started-*")]) == 2


def test_jobs_beyond_the_cores_are_mentioned(toy, cli, monkeypatch):
    monkeypatch.setattr(on_processes, "usable_cores", lambda: 1)
    assert "Using 1 processes for --jobs 3" in cli("run toy.yaml --jobs 3").stderr


def test_a_sweep_s_shared_spectra_count_once(toy, rows, monkeypatch):
    needed, held = memory.peak_bytes(Setting(find_method("etlmsc")), load_dataset("toy.mat"), 3), []
    build = etlmsc.transition_spectra
    monkeypatch.setattr(etlmsc, "transition_spectra", lambda *a: held.append(build(*a)) or held[-1])
    monkeypatch.setattr(memory, "free_bytes", lambda: needed - sum(s.tiles.nbytes for s in held))
    assert not any(row["error"] for row in rows(SWEEP))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("sent, jobs", [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 2)])
def test_an_interrupted_command_resumes(toy, rows, plugin, sent, jobs):
    sweep = f"{SWEEP} --method {plugin('slow', SLOW)}"
    process = start(f"{sweep} --jobs {jobs}")
    wait_for(STORE.all)
    process.send_signal(getattr(signal, sent))
    # The pipe closes only once the worker processes have gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    finished = len(STORE.all())
    assert 0 < finished < 6 and len(list(STORE.folder.glob("*.json"))) == finished
    assert sum(row["cached"] for row in rows(sweep)) == finished


def test_a_full_disk_spoils_nothing(toy, cli, rows, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cli("run toy.yaml --method spc")
    before = {path: path.read_bytes() for path in STORE.folder.iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space left" in cli("run toy.yaml --force", status=1).stderr
    assert {path: path.read_bytes() for path in STORE.folder.iterdir()} == before
    assert [row["cached"] for row in rows("run toy.yaml")] == [False, True]


@pytest.mark.slow
def test_two_commands_share_a_folder(toy):
    processes = [start(SWEEP), start(SWEEP)]
    assert [(process.communicate(), process.returncode)[1] for process in processes] == [0, 0]
    assert len(STORE.all()) == len(list(STORE.folder.glob("*.json"))) == 6
