"""Planning an audit, which runs the same methods on several orders of the same samples."""

from collections.abc import Sequence
from dataclasses import replace

from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED, WITHIN_CLASS
from etlbench.experiment.planning.plan import Plan, plan_task
from etlbench.experiment.setup import Setup
from etlbench.methods.registry import BUILT_IN, Method


def plan_audit(setup: Setup, methods: Sequence[str | Method], permutations: int) -> Plan:
    """Return the plan of an audit, which tests whether the samples' order changes the scores.

    The plan covers one data set, and includes no tuning. Each method runs once in file order,
    `permutations` times shuffled within each class, and `permutations` times fully shuffled. The
    built-in control method, `mean-p`, is always added to `methods`.
    """
    controls = [name for name, method in BUILT_IN.items() if method.is_control]
    audited, tasks = setup.config.methods_named(methods), []
    for method in setup.config.methods_named([*methods, *controls]):
        # A control that the user did not name may be missing from the earlier experiment.
        method_setup = setup if method in audited else replace(setup, earlier=None)
        tasks += [
            plan_task(method_setup, method_setup.setting(method), arrangement.draws(permutations))
            for arrangement in (ORIGINAL, WITHIN_CLASS, SHUFFLED)
        ]
    return Plan("audit", tasks)
