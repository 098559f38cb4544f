"""The search of `compare --tune`, which tries settings on each data set and chooses the best."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.choose import choose
from etlbench.experiment.command import DEFAULT_TRIALS, MAX_SEEDS
from etlbench.experiment.damage import Damage
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.grid import Point, require_few_jobs
from etlbench.experiment.job import Job
from etlbench.experiment.planning.plan import Plan, Task
from etlbench.experiment.planning.vary import plan_varied
from etlbench.experiment.results.result import Choice, Result, Search, Tune
from etlbench.experiment.setup import Setup
from etlbench.experiment.tuning.trials import TRIAL_SEEDS, Trials, draw_trials
from etlbench.fitting.setting import QUICK, Setting
from etlbench.methods.registry import Method

log = logging.getLogger(__name__)

#: `--tune transfer` needs this many data sets. With fewer, one other data set would choose alone.
FEWEST_TO_TRANSFER = 3
#: Maps a method and a data set's checksum to the results of the trials.
Tried = dict[tuple[Method, str], list[Result]]


def tune_comparison(
    plan: Plan,
    setups: Sequence[Setup],
    runner: Runner,
    by: Tune,
    budget: int,
    levels: Sequence[Damage] = (),
) -> Plan:
    """Try several settings for each method, and return the plan with the best ones filled in.

    With `by="labels"`, each data set's own scores choose its setting. With `by="transfer"`, the
    scores on the other data sets choose. Each method tries at most `budget` settings. `levels` are
    the levels of --vary, such as amounts of noise. They are used only to tell the user how many
    fits will follow.
    """
    setup_of = {setup.source.checksum: setup for setup in setups}
    groups = groups_for_transfer(plan) if by == "transfer" else []
    methods = dict.fromkeys(task.setting.method for task in plan.tasks)
    trials = {method: draw_trials(method, setups, budget) for method in methods}
    require_few_jobs(sum(len(trials[task.setting.method].points) for task in plan.tasks))
    tried = _try_settings(plan, trials, runner, len(plan_varied(plan, levels).jobs))

    tasks = []
    for task in plan.tasks:
        method, source, metric = task.setting.method, task.source, plan.metrics[0]
        points, searched, space = trials[method]
        with_same_samples = [
            other for group in groups if source in group for other in group if other != source
        ]
        elsewhere = [
            [tried[method, other.checksum] for other in group]
            for group in groups
            if source not in group
        ]
        best = choose(tried[method, source.checksum], metric, elsewhere)
        # If no trial is usable, the default setting is run to show what goes wrong.
        point = points[0 if best is None else best]

        labels_chose = by == "labels" and len(points) > 1
        choice = Choice(
            tuned=labels_chose or _keeps_tuned(setup_of[source.checksum], task, point),
            settings_from=task.choice.settings_from,
            is_variation=task.choice.is_variation or budget != DEFAULT_TRIALS,
            search=Search(
                by,
                metric,
                budget,
                len(points),
                searched,
                space,
                [other.name for other in with_same_samples],
            ),
        )
        tasks.append(task.changed(choice, setting=_at_point(task.setting, point)))
    return replace(plan, tasks=tasks, tune=by)


def _at_point(setting: Setting, point: Point) -> Setting:
    """Return the setting with the parameter values of one grid point applied."""
    freed = setting.freed_for(list(point))
    return replace(freed, given=freed.given | point)


def trial_jobs(task: Task, points: Sequence[Point]) -> list[Job]:
    """Return a job for each point (set of parameter values) that tuning tries for this task.

    These jobs use only the task's first order of the samples. Their seeds differ from the seeds of
    the reported scores.
    """
    first = task.jobs[0]
    protocol = replace(first.protocol, seeds=TRIAL_SEEDS, first_seed=MAX_SEEDS)
    trial = replace(first, protocol=protocol, shares_graphs=True)
    return [replace(trial, setting=_at_point(task.setting, point)) for point in points]


def _try_settings(plan: Plan, trials: dict[Method, Trials], runner: Runner, n_scored: int) -> Tried:
    """Run the settings in `trials` for each method on each data set of the plan.

    Return a mapping from (method, checksum of the data) to a result for each setting. `n_scored` is
    the number of jobs that will follow the search, and is used only in a message.
    """
    planned: dict[tuple[Method, str], list[Task]] = {}
    jobs: list[Job] = []
    for task in plan.tasks:
        method = task.setting.method
        of_task = trial_jobs(task, trials[method].points)
        planned[method, task.source.checksum] = [Task([job], Choice()) for job in of_task]
        # A worker keeps the graphs of its last job, so jobs with the same graphs run in a row.
        jobs += sorted(of_task, key=_graph_settings)

    lacking = len(runner.lacking(jobs))
    cached_note = f", besides {len(jobs) - lacking} that are stored" if lacking < len(jobs) else ""
    log.info(
        "The search takes %d fits%s. Scoring the chosen settings takes up to %d more.",
        lacking,
        cached_note,
        n_scored,
    )
    runner.run(jobs)
    return {key: runner.results(tasks) for key, tasks in planned.items()}


def _graph_settings(job: Job) -> tuple[str, str]:
    """Return a job's `preprocess` and `sigma_ratio`, as a key for sorting jobs.

    Jobs with equal keys have the same similarity graphs, and can share them if they run in a row.
    """
    return job.setting.preprocess, str(job.params.get("sigma_ratio"))


def _keeps_tuned(setup: Setup, task: Task, point: Point) -> bool:
    """Return whether a parameter that was tuned on this data set's labels survives a new search.

    `point` holds the values that the new search chose. The answer is True if the task is marked as
    tuned, and sets a parameter that `point` does not replace.
    """
    kept = task.setting.freed_for(list(point)).given.keys()
    return task.choice.tuned and bool(kept - QUICK.keys() - setup.pinned(task.setting.method))


def groups_for_transfer(plan: Plan) -> list[list[Source]]:
    """Return the plan's data sets in groups that have the same samples.

    Raises an InputError if there are too few groups for `--tune transfer`.
    """
    sources = {task.source.checksum: task.source for task in plan.tasks}
    groups = [[sources[checksum] for checksum in group] for group in plan.same_samples]
    if len(groups) >= FEWEST_TO_TRANSFER:
        return groups
    message = (
        "--tune transfer gives each data set the setting that is best on the others, so it needs "
        f"at least three with different samples, and has {len(groups)}. "
    )
    if names := [source.name for group in groups if len(group) > 1 for source in group]:
        message += f"Those with the same samples count as one: {', '.join(names)}. "
    raise InputError(
        f"{message}Name more, such as `suite`; or take --tune labels, which lets each one's labels "
        "choose."
    )
