"""Carrying out plans, and handing their jobs to workers."""

from pathlib import Path

import pytest

from etlbench.experiment.command import RunCommand
from etlbench.experiment.execution.dispatch import WorkersLost, dispatch
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.request import Request
from etlbench.experiment.results.folder import Folder
from etlbench.fitting.failure import Status
from etlbench.fitting.progress import Progress
from etlbench.runtime.iterations import Position

RUNS = Path("runs")


def planned(*methods):
    return Request.open(RunCommand(data=["toy.yaml"], methods=methods)).plans()[0]


@pytest.mark.parametrize(
    "body, status, reason",
    [
        ("self.embedding_ = X[0]", Status.DONE, None),
        ("import etlbench; raise etlbench.InputError('too few')", Status.REFUSED, "too few"),
        ("import etlbench; raise etlbench.InputError()", Status.REFUSED, "it gave no reason."),
        ("raise ValueError()", Status.FAILED, "ValueError: it gave no reason."),
        ("raise SystemExit(0)", Status.FAILED, "SystemExit: 0"),
    ],
)
def test_every_job_ends_in_a_status(toy, plugin, body, status, reason):
    [experiment] = Runner(Folder(RUNS)).run_plans([planned(plugin("mine", body))])
    [stored] = Folder(RUNS).experiments
    assert experiment.results[0].status == stored.results[0].status == status
    assert experiment.rows() == stored.rows() and stored.rows()[0]["error"] == reason


def test_a_record_is_not_rewritten_whoever_asks_for_it(toy):
    Runner(Folder(RUNS)).run_plans([planned("etlmsc")])
    [path] = RUNS.glob("cache/*.json")
    before = path.read_bytes(), path.stat().st_ino
    toy.write_text(toy.read_text() + "tuned: [etlmsc]")
    [experiment] = Runner(Folder(RUNS)).run_plans([planned("etlmsc")])
    assert experiment.rows()[0]["tuned"] and experiment.rows()[0]["cached"]
    assert (path.read_bytes(), path.stat().st_ino) == before


def test_a_result_is_stored_before_the_next_job_starts(toy):
    counts = []
    plan = planned("etlmsc", "spc")
    Runner(Folder(RUNS)).run_plans([plan], lambda _: counts.append(len(Folder(RUNS).experiments)))
    assert counts == [1, 2]


def test_no_job_runs_twice_in_one_command(toy, plugin):
    plan = planned(plugin("mine", "open('fits', 'a').write('x'); self.embedding_ = X[0]"))
    runner = Runner(force=True)
    runner.results(plan.tasks)
    runner.run_plans([plan, plan])
    assert Path("fits").read_text() == "xxx"  # one for each seed


class Scripted:
    """One worker, whose jobs end as it is told."""

    def __init__(self, *endings):
        self.endings, self.job, self.is_closed = list(endings), None, False

    def start(self, job, data):
        if self.job:
            return None
        self.job = job
        return Position()

    def wait(self):
        if not self.endings:
            raise WorkersLost("gone")
        job, self.job = self.job, None
        yield job, self.endings.pop(0)

    def close(self):
        self.is_closed = True


def test_a_job_to_be_tried_again_goes_last_and_lost_workers_fail_the_rest(toy):
    jobs, workers = planned("etlmsc", "spc", "knn").jobs, Scripted(None, "first", "second")
    ended = list(dispatch(jobs, {jobs[0].source.checksum: None}, workers, Progress(3)))
    assert [job.label for job, _ in ended] == ["SPC_best", "kNN", "ETLMSC"]
    assert ended[2][1].reason == "gone" and workers.is_closed
