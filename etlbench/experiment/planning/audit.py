"""The plan of the order audit: the same methods on the same samples, in other orders."""

from collections.abc import Sequence

from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED, WITHIN_CLASS
from etlbench.experiment.planning.plan import Plan, plan_task
from etlbench.experiment.setup import Setup
from etlbench.methods.registry import AUDITED, BUILT_IN, Method


def plan_audit(setup: Setup, methods: Sequence[str | Method], permutations: int) -> Plan:
    controls = [name for name, method in BUILT_IN.items() if method.is_control]
    tasks = [
        plan_task(setup, setting, arrangement.draws(permutations))
        for setting in setup.settings([*(methods or AUDITED), *controls])
        for arrangement in (ORIGINAL, WITHIN_CLASS, SHUFFLED)
    ]
    return Plan("audit", tasks)
