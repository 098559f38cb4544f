"""Planning the command `run`, which runs each method once on a data set."""

from collections.abc import Sequence
from dataclasses import replace

from etlbench.experiment.arrangement import ORIGINAL, Arrangement
from etlbench.experiment.planning.plan import Plan, Task, plan_task
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.setup import Setup
from etlbench.methods.registry import Method


def plan_run(
    setup: Setup,
    methods: Sequence[str | Method],
    arrangement: Arrangement = ORIGINAL,
    *,
    trace: bool = False,
    folder: Folder | None = None,
) -> Plan:
    """Return the plan that runs each of the methods once on one data set.

    `arrangement` gives the order of the samples. With `trace`, ETLMSC records its exact error at
    each iteration.

    A setting is marked as tuned on the labels if the config says so. It is also marked if the
    config's grid varies one of its parameters and a sweep in the results folder `folder` has tried
    the setting.
    """
    tasks = []
    for setting in setup.settings(methods):
        is_traced = trace and setting.method.base.is_proposed
        task = plan_task(setup, setting, [arrangement], trace=is_traced)
        may_be_tuned = not task.choice.tuned and setup.may_come_from_grid(setting.method)
        if may_be_tuned and folder and _was_swept(task, folder):
            task = replace(task, choice=replace(task.choice, tuned=True))
        tasks.append(task)
    return Plan("run", tasks)


def _was_swept(task: Task, folder: Folder) -> bool:
    """Return whether a sweep in `folder` has scored the task's setting on the same data."""
    wanted = (task.source.checksum, task.setting.method.name, task.jobs[0].params)
    return any(
        (point.data.checksum, point.method, point.params) == wanted and point.records
        for experiment in folder.experiments
        if experiment.kind == "sweep"
        for point in experiment.results
    )
