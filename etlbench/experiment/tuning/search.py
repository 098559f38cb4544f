"""Trying each method's settings on each data set, and choosing among them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.compare import Opened
from etlbench.experiment.config import MAX_SEEDS, QUICK, Config
from etlbench.experiment.execution.runner import Outcome, Runner
from etlbench.experiment.job import TRIAL, Job
from etlbench.experiment.records.record import COMPARE, Choice, Tune, now
from etlbench.experiment.tuning.same_samples import sample_groups
from etlbench.experiment.tuning.trials import Point, Trials, draw_trials
from etlbench.numerics.linalg.arrays import Array

log = logging.getLogger(__name__)

DEFAULT_TRIALS = 16
#: A trial has this many seeds. They start where those of any scored run end.
TRIAL_SEEDS = 3
#: With fewer, a setting would come from a single other data set.
FEWEST_TO_TRANSFER = 3


@dataclass
class _Search:
    """One method's."""

    trials: Trials
    #: For each data set, the jobs of the untuned comparison; and a job for each trial.
    untuned: list[list[Job]]
    jobs: list[list[Job]]


def plan_tuned(
    opened: Opened, untuned: Sequence[Job], runner: Runner, tune: Tune, budget: int, metric: str
) -> list[Job]:
    """Run the search, and return the comparison's jobs with the chosen settings."""
    configs, sources = zip(*opened, strict=True)
    groups = np.arange(len(sources))
    if tune == "transfer":
        groups = np.array(sample_groups(sources, [*map(runner.load, sources)]))
        _require_enough(sources, groups)
    searches = []
    for method in dict.fromkeys(job.setting.method for job in untuned):
        trials, own = (
            draw_trials(method, configs, budget),
            [j for j in untuned if j.setting.method == method],
        )
        by_data = [[job for job in own if job.source is source] for source in sources]
        jobs = [[_trial(first, point) for point in trials.points] for first, *_ in by_data]
        searches.append(_Search(trials, by_data, jobs))
    outcomes = _run(searches, runner, len(untuned))

    planned, started = [], now()
    for search in searches:
        tried = [[outcomes[job.id] for job in own] for own in search.jobs]
        scores = np.array([[_score(outcome, metric) for outcome in own] for own in tried])
        for place, (config, source) in enumerate(opened):
            merits = scores[place] if tune == "labels" else _elsewhere(scores, groups, place)
            # That a setting cannot run on a data set is known without its labels.
            best = int(np.where([o.error is None for o in tried[place]], merits, -np.inf).argmax())
            point, first = search.trials.points[best], search.untuned[place][0]
            choice = Choice(
                tune=tune,
                at=started,
                metric=metric,
                budget=budget,
                trials=len(search.trials.points),
                searched=search.trials.searched,
                space=search.trials.origin,
                left_out=[
                    s.name
                    for s, g in zip(sources, groups, strict=True)
                    if g == groups[place] and s is not source
                ],
                tuned=(tune == "labels" and len(search.trials.points) > 1)
                or _keeps_tuned(config, first, point),
                is_variation=first.use != COMPARE or budget != DEFAULT_TRIALS,
            )
            planned += [
                _with(job, point, use=f"{COMPARE}-{tune}", choice=choice)
                for job in search.untuned[place]
            ]
    return planned


def _with(job: Job, point: Point, **changes: Any) -> Job:
    setting = replace(job.setting, given=job.setting.given | point)
    return replace(job, setting=setting, tuned=False, in_grid=False, borrowed_from=None, **changes)


def _trial(job: Job, point: Point) -> Job:
    return _with(job, point, use=TRIAL, seeds=TRIAL_SEEDS, first_seed=MAX_SEEDS)


def _run(searches: list[_Search], runner: Runner, scored: int) -> dict[str, Outcome]:
    # A worker keeps the last data set and the last graphs, so jobs that share them stand together.
    by_data = zip(*(search.jobs for search in searches), strict=True)
    jobs = [job for own in by_data for one in own for job in sorted(one, key=_graph_settings)]
    stored = len(jobs) - len(runner.lacking(jobs))
    log.info(
        "The search takes %d fits%s. Scoring the chosen settings takes up to %d more.",
        len(jobs) - stored,
        f", besides {stored} that are at hand" * bool(stored),
        scored,
    )
    return {outcome.job.id: outcome for outcome in runner.run(jobs)}


def _graph_settings(job: Job) -> tuple[str, str]:
    return job.setting.preprocess, str(job.params.get("sigma_ratio"))


def _score(outcome: Outcome, metric: str) -> float:
    """A trial that failed or collapsed counts as 0, as in the table."""
    record = outcome.record
    return record.mean(metric) if record and not record.collapsed else 0.0


def _elsewhere(scores: Array, groups: Array, place: int) -> Array:
    """Each trial's mean over the other samples. Data sets with the same samples count as one."""
    others = np.setdiff1d(groups, groups[place])
    return np.mean([scores[groups == group].mean(axis=0) for group in others], axis=0)


def _keeps_tuned(config: Config, job: Job, point: Point) -> bool:
    """Whether a parameter that the labels chose for the config is not among those searched."""
    kept = (
        job.setting.given.keys() - point.keys() - QUICK.keys() - config.pinned(job.setting.method)
    )
    return job.tuned and bool(kept)


def _require_enough(sources: Sequence[Source], groups: Array) -> None:
    if (count := len(set(groups))) >= FEWEST_TO_TRANSFER:
        return
    twins = [s.name for s, group in zip(sources, groups, strict=True) if sum(groups == group) > 1]
    raise InputError(
        "--tune transfer gives each data set the setting that is best on the others, so it needs "
        f"at least three with different samples, and has {count}. "
        + f"Those with the same samples count as one: {', '.join(twins)}. " * bool(twins)
        + "Name more, such as `suite`; or take --tune labels, which lets each one's labels choose."
    )
