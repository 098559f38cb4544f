"""A plug-in may behave as a script does: parse arguments, keep files open, and start programs."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.helpers import wait_for

GOOD = "self.embedding_ = X[0]"


def add_to_module(name, text):
    Path(f"{name}.py").write_text(Path(f"{name}.py").read_text() + text)


@pytest.mark.parametrize("in_process", ["0", "1"])
def test_it_sees_an_empty_command_line(toy, rows, plugin, monkeypatch, in_process):
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", in_process)
    monkeypatch.setattr(sys, "argv", ["etlbench", "run", "toy.yaml"])
    target = plugin("parsing", f"argparse.ArgumentParser().parse_args(); {GOOD}")
    add_to_module("parsing", "import argparse; argparse.ArgumentParser().parse_args()\n")
    assert rows(f"run toy.yaml --method {target}")[0]["nmi"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "run toy.yaml",
        pytest.param("compare toy.yaml --jobs 2", marks=pytest.mark.slow),
        pytest.param("cluster toy.mat -k 3", marks=pytest.mark.slow),
    ],
)
def test_its_files_are_flushed_and_its_exit_handlers_run(toy, plugin, command):
    at_exit = "atexit.register(lambda: open('farewell', 'w').close())"
    target = plugin("logging_one", f"log.write('loss'); {at_exit}; {GOOD}")
    add_to_module("logging_one", "import atexit; log = open('training.log', 'a')\n")
    line = [sys.executable, "-m", "etlbench", *command.split(), "--method", target]
    subprocess.run(line, check=True, capture_output=True)
    assert Path("training.log").read_text().startswith("loss") and Path("farewell").exists()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="it starts a session")
@pytest.mark.parametrize("ending, status", [("os.kill(os.getpid(), 9)", 1), (GOOD, 0)])
def test_a_program_that_it_started_ends_with_the_command(toy, rows, plugin, ending, status):
    start = "import subprocess; helper = subprocess.Popen(['sleep', '600'], start_new_session=True)"
    target = plugin("starting", f"{start}; open('pid', 'w').write(str(helper.pid)); {ending}")
    rows(f"run toy.yaml --seeds 1 --method {target}", status=status)
    wait_for(lambda: has_ended(int(Path("pid").read_text())))
