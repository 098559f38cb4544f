"""What a user sees while waiting."""

import io
import re
import sys

import pytest

from etlbench.fitting import progress
from etlbench.runtime.bars import showing_progress
from etlbench.runtime.iterations import Position, counted, in_parts, reporting_to

#: A plug-in can borrow the solvers' counter, and so be as slow as a test needs.
COUNTING = (
    "from etlbench.runtime.iterations import counted; "
    "[time.sleep(0.1) for _ in counted(range(8))]; self.embedding_ = X[0]"
)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0.1)
    monkeypatch.setattr(progress, "LONGEST_SILENCE_SECONDS", 0.2)
    monkeypatch.setattr(progress, "TICK_SECONDS", 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "run toy.yaml --seeds 1",
        "run toy.yaml --seeds 1 --jobs 2 --method spc",
        "cluster toy.mat -k 3",
    ],
)
def test_a_long_fit_shows_its_iteration_and_time_in_a_log(toy, cli, plugin, impatient, command):
    log = cli(f"{command} --method {plugin('counting', COUNTING)}").stderr
    steps = re.findall(r"^Mine.*: iteration (\d), \d+ s(?:, about \d+ s left)?$", log, re.MULTILINE)
    assert 2 <= len(set(steps)) <= len(steps) < 8 and " s left" in log


def test_a_short_fit_says_nothing(toy, cli, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 1000)
    assert not re.search(r"\d s$", cli("run toy.yaml").stderr, re.MULTILINE)


def test_a_terminal_gets_one_line_that_changes(impatient, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with showing_progress("command"), progress.Progress(2) as shown, shown.watching("RMSC"):
        shown.running["RMSC"].position.step = 7
        shown.closed.wait(0.5)
    assert "RMSC: iteration 7, " in terminal.getvalue() and "\n" not in terminal.getvalue()


def test_loops_within_loops_share_the_work():
    with reporting_to(position := Position()):
        seen = [
            (position.step, position.done)
            for _ in in_parts("ab")
            for _ in counted(range(3), usual=2)
            for _ in in_parts("xy")
        ]
    first = [(1, 0), (1, 1 / 8), (2, 2 / 8), (2, 3 / 8), (3, 4 / 8), (3, 4 / 8)]
    assert seen == first + [(step, done + 0.5) for step, done in first]
    assert (position.step, position.done) == (0, 1)


def test_what_remains_follows_the_latest_pace(monkeypatch):
    now, position = 0, Position()
    monkeypatch.setattr(progress, "monotonic", lambda: now)
    running = progress._WatchedFit("LTMSC", position, start=0)
    for now, position.step, position.done in [(10, 6, 0.5), (110, 8, 0.75)]:  # noqa: B007
        running.look()
    assert str(running) == "LTMSC: iteration 8, 110 s, about 2 min left"
    now = 150
    assert str(running).endswith("about 60 s left")
    now = 300
    assert str(running) == "LTMSC: iteration 8, 300 s"
