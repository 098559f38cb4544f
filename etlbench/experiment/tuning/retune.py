"""The audit's second stage: a method that depends on order is tuned again on the shuffled data.

A built-in method with a λ tries multiples of it. Any other is searched as by `compare --tune`.
"""

from dataclasses import replace
from math import sqrt
from statistics import fmean, variance

from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED
from etlbench.experiment.choose import choose
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.planning.plan import Plan, Task
from etlbench.experiment.planning.sweep import multiples_of
from etlbench.experiment.results.result import Choice, Result, Search
from etlbench.experiment.setup import Setup
from etlbench.experiment.tuning.search import tune_comparison
from etlbench.experiment.tuning.trials import draw_trials
from etlbench.methods.etlmsc import resolve_lambda

#: Shuffled data needs a larger λ, so the search mostly looks upwards.
LAMBDA_MULTIPLES = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128]
#: A change of NMI below this is not called an effect, however consistent it is.
SMALLEST_EFFECT = 0.02


def retune(plan: Plan, setup: Setup, runner: Runner, budget: int) -> Plan:
    """The audit's plan, with a further task for each method that depends on order."""
    tasks = {(task.setting.method, task.jobs[0].arrangement): task for task in plan.tasks}
    retuned = []
    for method in dict.fromkeys(task.setting.method for task in plan.tasks):
        task = tasks[method, SHUFFLED]
        in_file_order, shuffled = runner.results([tasks[method, ORIGINAL], task])
        if in_file_order.failure or shuffled.failure:
            continue
        if not (in_file_order.record.order_dependent or depends_on_order(in_file_order, shuffled)):
            continue
        if task.setting.adapter.is_ours and task.setting.accepts("lambda"):
            lam = resolve_lambda(shuffled.param("lambda"), shuffled.record.data.n_samples)
            retuned += _with_best_lambda(task, lam, runner)
        elif len(draw_trials(method, [setup], budget).points) > 1:
            alone = replace(plan, tasks=[task])
            retuned += tune_comparison(alone, [setup], runner, "labels", budget).tasks
    return replace(plan, tasks=plan.tasks + retuned)


def _with_best_lambda(task: Task, lam: float, runner: Runner) -> list[Task]:
    """The labels choose it on the first permutation. There is no task if every λ fails."""
    settings = [task.setting.with_param("lambda", v) for v in multiples_of(lam, LAMBDA_MULTIPLES)]
    first = replace(task, jobs=task.jobs[:1])
    tried = [
        first.changed(Choice(), setting=setting, shares_graphs=True, varied=("lambda",))
        for setting in settings
    ]
    best = choose(runner.results(tried), "nmi")
    if best is None:
        return []
    search = Search("labels", "nmi", len(settings), len(settings), ["lambda"], "declared")
    return [task.changed(Choice(tuned=True, search=search), setting=settings[best])]


def noise_margin(in_file_order: Result, shuffled: Result) -> float:
    """Three standard errors of the difference in NMI, from the seeds and the permutations."""
    first, permutations = in_file_order.record, shuffled.records
    over_seeds = fmean(record.std("nmi") ** 2 / record.seeds for record in permutations)
    means = [record.mean("nmi") for record in permutations]
    over_orders = variance(means) if len(means) > 1 else 0
    # If order does not matter, the file's order is one more draw from the permutations.
    of_file = max(first.std("nmi") ** 2 / first.seeds, over_orders)
    of_shuffled = max(over_seeds, over_orders) / len(permutations)
    return max(SMALLEST_EFFECT, 3 * sqrt(of_file + of_shuffled))


def depends_on_order(in_file_order: Result, shuffled: Result) -> bool:
    change = in_file_order.mean("nmi") - shuffled.mean("nmi")
    return abs(change) > noise_margin(in_file_order, shuffled)
