"""Planning `compare --vary`, which repeats a comparison at each level of one kind of damage."""

from collections.abc import Sequence
from dataclasses import replace

from etlbench.experiment.damage import DRAWS, Damage
from etlbench.experiment.grid import require_few_jobs
from etlbench.experiment.planning.plan import Plan, Task


def plan_varied(comparison: Plan, levels: Sequence[Damage]) -> Plan:
    """Return the plan that repeats each task of a comparison at each level of damage.

    Damage is what --vary does to the data, such as adding noise. The methods keep the settings that
    they have for the undamaged data. With no levels, the comparison is returned unchanged.
    """
    if not levels:
        return comparison
    require_few_jobs(len(comparison.tasks) * len(levels) * DRAWS)
    tasks = [_at_level(task, level) for task in comparison.tasks for level in levels]
    return replace(comparison, kind="vary", tasks=tasks)


def _at_level(task: Task, damage: Damage) -> Task:
    """Return a copy of the task that runs on data with this damage, such as added noise.

    The damage is random, so there are several jobs. Job i uses the seed i both for the damage and
    for shuffling. At level 0, the jobs have the same ids as without --vary, and so share those
    cached records.
    """
    first = task.jobs[0]
    if damage.level:
        arrangements = replace(first.arrangement, damage=damage).draws(DRAWS)
    else:
        arrangements = [
            replace(job.arrangement, damage=replace(damage, draw=draw))
            for draw, job in enumerate(task.jobs)
        ]
    return replace(task, jobs=[replace(first, arrangement=drawn) for drawn in arrangements])
