"""The plan of the order audit: the same methods on the same samples, in other orders."""

from collections.abc import Sequence

from etlbench.datasets.source import Source
from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED, WITHIN_CLASS
from etlbench.experiment.config import Config
from etlbench.experiment.planning.plan import Plan, plan_task
from etlbench.methods.registry import AUDITED, BUILT_IN, Method


def plan_audit(
    config: Config, source: Source, methods: Sequence[str | Method], permutations: int
) -> Plan:
    controls = [name for name, method in BUILT_IN.items() if method.is_control]
    tasks = [
        plan_task(config, source, setting, arrangement.draws(permutations))
        for setting in config.settings_of([*(methods or AUDITED), *controls])
        for arrangement in (ORIGINAL, WITHIN_CLASS, SHUFFLED)
    ]
    return Plan("audit", tasks)
