"""The second stage of an audit, which tunes each method in file order and in shuffled order.

The labels choose the setting, and both searches try the same settings. A built-in method that has a
λ tries multiples of its λ. Any other method is searched in the same way as by `compare --tune`.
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
from etlbench.fitting.setting import Setting
from etlbench.methods.etlmsc import resolve_lambda

#: The range is wide, because data sorted by class needs a small λ and shuffled data a large λ.
LAMBDA_MULTIPLES = [2.0**power for power in range(-4, 8)]
#: A change of NMI below this is not called an effect, however consistent it is.
SMALLEST_EFFECT = 0.02


def retune(plan: Plan, setup: Setup, runner: Runner, budget: int) -> Plan:
    """Tune an audit's methods on the true labels, and return `plan` with the tuned runs added.

    A method is tuned if it may profit from the order of the samples, or if its score changed with
    the order. It is tuned once in file order and once in shuffled order. A built-in method with a λ
    tries λ times each of `LAMBDA_MULTIPLES`. Any other method tries at most `budget` settings.
    """
    tasks = {(task.setting.method, task.jobs[0].arrangement): task for task in plan.tasks}
    tuned = []
    for method in dict.fromkeys(task.setting.method for task in plan.tasks):
        starts = [tasks[method, ORIGINAL], tasks[method, SHUFFLED]]
        in_file_order, shuffled = runner.results(starts)
        if in_file_order.failure or shuffled.failure:
            continue
        if may_gain_by_order(starts[0].setting) or depends_on_order(in_file_order, shuffled):
            for start in starts:
                best_tasks = _tune_task(replace(plan, tasks=[start]), setup, runner, budget)
                tuned += [_no_worse_than(start, task, runner) for task in best_tasks]
    return replace(plan, tasks=plan.tasks + tuned)


def may_gain_by_order(setting: Setting) -> bool:
    """Return whether the method might score higher because of the order of the samples.

    A built-in method says so in its trait `order_dependent`, which a test checks. For a plug-in the
    answer is always True, because no test checks its traits.
    """
    return not setting.adapter.is_ours or bool(setting.traits.order_dependent)


def _tune_task(plan: Plan, setup: Setup, runner: Runner, budget: int) -> list[Task]:
    """Tune the plan's only task, and return a list that holds the task with its best setting.

    At most `budget` settings are tried, except that a built-in method with a λ tries λ times each
    of `LAMBDA_MULTIPLES`. The list is empty if there is nothing to try, or if every λ fails.
    """
    [task] = plan.tasks
    if task.setting.adapter.is_ours and task.setting.accepts("lambda"):
        [start] = runner.results([task])
        lam = resolve_lambda(start.param("lambda"), start.record.data.n_samples)
        return _with_best_lambda(task, lam, runner)
    if len(draw_trials(task.setting.method, [setup], budget).points) > 1:
        return tune_comparison(plan, [setup], runner, "labels", budget).tasks
    return []


def _no_worse_than(start: Task, found: Task, runner: Runner) -> Task:
    """Return the tuned task `found`, or the untuned task `start` if that scores a higher NMI.

    `start` can be better because tuning used only the first order of the samples, and perhaps other
    seeds. In both cases, the returned task is marked as having been tuned.
    """
    start_result, found_result = runner.results([start, found])
    if not found_result.failure and found_result.mean("nmi") >= start_result.mean("nmi"):
        return found
    return start.changed(found.choice)


def _with_best_lambda(task: Task, lam: float, runner: Runner) -> list[Task]:
    """Try multiples of `lam`, and return a list that holds the task with the best λ.

    The highest NMI on the task's first order of the samples decides. The list is empty if the
    method fails or finds no clusters with every λ.
    """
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
    """Return the largest difference in NMI between two orders that may be due to chance.

    The margin is three standard errors of the difference, estimated from the seeds and the
    permutations. It is at least `SMALLEST_EFFECT`.
    """
    first, permutations = in_file_order.record, shuffled.records
    over_seeds = fmean(record.std("nmi") ** 2 / record.seeds for record in permutations)
    means = [record.mean("nmi") for record in permutations]
    over_orders = variance(means) if len(means) > 1 else 0
    # If order does not matter, the file's order is one more draw from the permutations.
    of_file = max(first.std("nmi") ** 2 / first.seeds, over_orders)
    of_shuffled = max(over_seeds, over_orders) / len(permutations)
    return max(SMALLEST_EFFECT, 3 * sqrt(of_file + of_shuffled))


def depends_on_order(in_file_order: Result, shuffled: Result) -> bool:
    """Return whether shuffling the samples changes the mean NMI by more than chance explains.

    The function `noise_margin` gives the largest change that counts as chance.
    """
    change = in_file_order.mean("nmi") - shuffled.mean("nmi")
    return abs(change) > noise_margin(in_file_order, shuffled)
