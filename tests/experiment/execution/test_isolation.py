"""Whatever an outside method does costs only its own cell."""

import os
import signal
import threading
from pathlib import Path

import psutil
import pytest

import etlbench
from etlbench.experiment.results.folder import Folder
from tests.helpers import blobs, start, wait_for

RUNS = Path("results/runs")
GOOD = "self.embedding_ = X[0]"
#: Starts a process in a session of its own, and then holds the GIL for good.
STUBBORN = (
    "import re, subprocess, sys; "
    "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)']); "
    "open(f'pids-{os.getpid()}-{child.pid}', 'w'); re.match('(a+)+b', 'a' * 99)"
)


def are_gone():
    pids = [int(pid) for path in Path().glob("pids-*") for pid in path.name.split("-")[1:]]
    assert pids
    try:
        return all(
            not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
            for pid in pids
        )
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_death_costs_only_its_cell_and_says_why(toy, rows, plugin, jobs):
    deaths = {
        plugin("faulty", "import ctypes; ctypes.string_at(0)"): "its process crashed (SIGSEGV).",
        plugin("leaving", "os._exit(0)"): "its process exited with status 0, and no result.",
        plugin("killed", "os.kill(os.getpid(), 9)"): "its process was killed, perhaps for lack",
        plugin("greedy", "np.empty(2**60, bool)"): "MemoryError",
    }
    methods = [f"--method={name}" for name in [*deaths, plugin("sound", GOOD), "spc"]]
    *dead, sound, spc = rows(f"run toy.yaml --jobs {jobs}", *methods, status=1)
    assert all(said in row["error"] for said, row in zip(deaths.values(), dead, strict=True))
    assert sound["nmi"] == spc["nmi"] == 1


def test_no_method_sees_what_another_did_to_its_process(toy, rows, plugin):
    spoiling = plugin("spoiling", f"np.spoilt = True; {GOOD}")
    checking = plugin("checking", f"assert not hasattr(np, 'spoilt'); {GOOD}")
    rows(f"run toy.yaml --method {spoiling} --method {checking}")


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_hang_runs_out_of_time_ranks_last_and_leaves_no_process(toy, rows, plugin, jobs):
    line = f"compare toy.yaml --order file --method {plugin('hang', STUBBORN)} --method spc"
    hang, spc = rows(f"{line} --time-limit 2 --jobs {jobs}")["methods"]
    assert (hang["problems"], hang["ranks"], spc["ranks"]) == (["out of time"], [2], [1])
    assert are_gone()


@pytest.mark.slow
def test_it_is_tried_again_only_under_a_longer_limit(toy, cli, rows, plugin):
    slow = plugin("slow", f"open('tries', 'a').write('x'); time.sleep(1); {GOOD}")
    line = f"run toy.yaml --seeds 1 --method {slow} --time-limit"
    for limit in (0.5, 0.5, 0.2):
        assert "Mine ran out of time: it took more than 0.5 s" in cli(line, limit, status=1).stdout
    assert Path("tries").read_text() == "x"
    cli("report --format md")
    assert "took more than 0.5 s" in (RUNS / "report/tables.md").read_text("utf-8")
    assert rows(line, 30)[0]["status"] == "done"


def test_the_limit_holds_for_built_in_methods_and_in_python():
    with pytest.warns(UserWarning, match="ran out of time"):
        runs = etlbench.run("uci-digits", "ltmsc", time_limit=0.3)
    assert runs.status.tolist() == ["out of time"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_no_process_outlives_the_command(toy, plugin, sent):
    process = start(f"run toy.yaml --method {plugin('hang', STUBBORN)}")
    wait_for(lambda: [*Path().glob("pids-*")])
    process.send_signal(getattr(signal, sent))
    # The pipe closes only once every process that was started has gone.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    wait_for(are_gone)


@pytest.mark.parametrize("in_process", ["0", "1"])
def test_a_change_of_folder_scatters_nothing(toy, rows, plugin, monkeypatch, in_process):
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", in_process)
    Path("away").mkdir()
    body = f"open('pid', 'w').write(str(os.getpid())); os.chdir('away'); {GOOD}"
    target = plugin("wandering", body)
    Path("wandering.py").write_text(Path("wandering.py").read_text() + "os.chdir('away')\n")
    rows(f"run toy.yaml --method {target}")
    assert len(Folder(RUNS).records) == 1 and not [*Path("away").iterdir()]
    assert (Path("pid").read_text() == str(os.getpid())) == (in_process == "1")


def test_a_module_that_exits_as_it_is_imported_is_bad_input(toy, cli):
    Path("script.py").write_text("raise SystemExit(0)")
    assert "cannot load 'script:Mine'" in cli("run toy.yaml --method script:Mine", status=2).stderr


def test_a_class_that_cannot_be_sent_runs_here():
    lock, (views, labels) = threading.Lock(), blobs()

    class Locking(etlbench.MultiViewClusterer):
        def learn_embedding(self, views):
            with lock:
                return views[0]

    assert etlbench.run(views, Locking, labels=labels, seeds=2).nmi[0] == 1
    with pytest.warns(UserWarning, match="runs in this process, with no time limit"):
        etlbench.run(views, Locking, labels=labels, seeds=2, time_limit=60)
