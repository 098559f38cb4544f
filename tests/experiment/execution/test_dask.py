"""A scheduler and threaded workers, on loopback."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import etlbench
from etlbench.experiment.execution import on_dask
from etlbench.experiment.results.store import Store

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

SWEEP = "sweep toy.yaml --lambda --values 0.1,0.2,0.3,0.4,0.5,0.6"
#: Leaves its worker's process id in the working folder.
SLOW = "open(f'{os.getpid()}-{self.lam}', 'w'); time.sleep(0.4); self.embedding_ = X[0] ** self.lam"


def scores(rows):
    return [(row["params"], row["nmi"], row["acc"]) for row in rows]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Starts a worker for each folder, which goes first on its path. Returns the option."""
    monkeypatch.setattr(on_dask, "LOST_SECONDS", 0.5)
    monkeypatch.setattr(on_dask, "UNUSABLE_SECONDS", 0.5)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    workers = []

    def start(*folders, guarded=False):
        """Unless they are `guarded`, a plug-in runs in the worker itself, and can kill it."""
        monkeypatch.setenv("ETLBENCH_IN_PROCESS", "0" if guarded else "1")
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads=8", "--host=127.0.0.1"]
        for folder in folders:
            environment = os.environ | {"PYTHONPATH": str(tmp_path / folder)}
            workers.append(subprocess.Popen(command, cwd=elsewhere, env=environment))
        deadline = time.monotonic() + 90
        while len(local.scheduler.workers) < len(folders):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return f"--scheduler {local.scheduler_address}"

    with distributed.LocalCluster(n_workers=0, **options) as local:
        yield start
        for worker in workers:
            worker.kill()
            worker.wait()


def test_threaded_workers_share_the_jobs_and_give_the_serial_scores(toy, rows, plugin, cluster):
    slow, there = f"{SWEEP} --method {plugin('lingering', SLOW)}", cluster(".", ".")
    for sweep in (SWEEP, slow):
        assert scores(rows(f"{sweep} {there}")) == scores(rows(f"{sweep} --out serial"))
    assert len({path.name.split("-")[0] for path in Path("elsewhere").glob("*-0.?")}) == 2
    assert len(Store(Path("results/runs")).all()) == 12 and not [*Path("elsewhere").rglob("*.json")]


def test_the_job_of_a_worker_that_dies_goes_to_another(toy, rows, plugin, cluster):
    once = "self.lam == 0.2 and not os.path.exists('died') and (open('died', 'w'), os._exit(9))"
    found = rows(f"{SWEEP} --method {plugin('unlucky', f'{once}; {SLOW}')} {cluster('.', '.')}")
    assert Path("elsewhere/died").exists() and not any(row["error"] for row in found)


def test_a_job_that_kills_its_workers_takes_no_other_job_with_it(toy, rows, plugin, cluster):
    killer = plugin("killer", f"self.lam == 0.1 and os._exit(9); {SLOW}")
    found = rows(f"{SWEEP} --method {killer} {cluster('.', '.')}", status=1)
    assert "2 workers died under it" in found[0]["error"]
    assert not any(row["error"] for row in found[1:])


def test_a_crash_or_a_hang_costs_no_worker(toy, rows, plugin, cluster):
    methods = [plugin("fatal", "os._exit(9)"), plugin("hang", "time.sleep(600)"), "spc"]
    line = f"run toy.yaml --time-limit 3 {cluster('.', guarded=True)}"
    found = rows(line, *(f"--method={method}" for method in methods), status=1)
    assert [row["status"] for row in found] == ["failed", "out of time", "done"]


def test_it_says_when_the_last_worker_has_gone(toy, cli, plugin, cluster):
    result = cli(f"run toy.yaml --method {plugin('fatal', 'os._exit(9)')} {cluster('.')}", status=1)
    assert "no worker is left" in result.stdout


def test_workers_with_no_etlbench_or_another_are_named(toy, cli, cluster):
    Path("lacking").mkdir()
    Path("lacking/etlbench.py").write_text("raise ModuleNotFoundError('No module named etlbench')")
    shutil.copytree(Path(etlbench.__file__).parent, "other/etlbench")
    Path("other/etlbench/metrics.py").write_text("# edited")
    said = cli(f"run toy.yaml {cluster('lacking', 'other')}", status=1).stderr
    assert all(part in said for part in ("lacks etlbench", "has other code", "No worker is left"))


def test_a_scheduler_that_lacks_etlbench_is_refused(toy, cli, cluster, monkeypatch):
    def lacking(*_):
        raise ModuleNotFoundError("No module named 'etlbench'")

    monkeypatch.setattr(distributed.Client, "run_on_scheduler", lacking)
    assert "scheduler at tcp://127.0.0.1" in cli(f"run toy.yaml {cluster()}", status=2).stderr


@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
def test_a_worker_runs_a_matlab_file(toy, rows, cluster):
    Path("own").mkdir()
    Path("own/mine.m").write_text("function y = mine(X, k)\n[~, y] = max(X{1}, [], 2);\nend")
    assert rows(f"run toy.yaml --method own/mine.m {cluster('.', guarded=True)}")[0]["nmi"] == 1


def test_a_paused_worker_never_hangs_a_run(toy, cli, cluster, caplog):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9

    there = cluster(".", ".")
    with distributed.Client(there.split()[1], set_as_default=False) as client:
        first, second = client.nthreads()
        client.run(pause, workers=[first])
        assert "Traceback" not in cli(f"run toy.yaml {there}").stderr
        assert not [record for record in caplog.records if record.exc_info]
        client.run(pause, workers=[second])
        assert "paused for lack of memory" in cli(f"{SWEEP} {there}", status=1).stderr
