"""The plan of `compare --vary`: a comparison, repeated at each level of one kind of damage."""

from collections.abc import Sequence
from dataclasses import replace

from etlbench.experiment.damage import DRAWS, Damage
from etlbench.experiment.grid import require_few_jobs
from etlbench.experiment.planning.plan import Plan, Task


def plan_varied(comparison: Plan, levels: Sequence[Damage]) -> Plan:
    """The methods keep the settings that the comparison has for the undamaged data."""
    if not levels:
        return comparison
    require_few_jobs(len(comparison.tasks) * len(levels) * DRAWS)
    tasks = [_at_level(task, level) for task in comparison.tasks for level in levels]
    return replace(comparison, kind="vary", tasks=tasks)


def _at_level(task: Task, damage: Damage) -> Task:
    """Each draw has the permutation of its number. Level 0 has the comparison's own jobs."""
    first = task.jobs[0]
    if damage.level:
        arrangements = replace(first.arrangement, damage=damage).draws(DRAWS)
    else:
        arrangements = [
            replace(job.arrangement, damage=replace(damage, draw=draw))
            for draw, job in enumerate(task.jobs)
        ]
    return replace(task, jobs=[replace(first, arrangement=one) for one in arrangements])
