"""The order audit: the same methods on the same samples, in other orders."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from statistics import fmean, variance

from etlbench.datasets.source import Source
from etlbench.experiment.config import Config
from etlbench.experiment.execution.runner import Outcome, Runner
from etlbench.experiment.job import Job, make_job
from etlbench.experiment.records.record import Record
from etlbench.experiment.sweep import multiples_of
from etlbench.methods.etlmsc import resolve_lambda
from etlbench.methods.registry import AUDITED, BUILT_IN, Method

#: Shuffled data needs a larger λ, so the search mostly looks upwards.
LAMBDA_MULTIPLES = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128]
#: A change of NMI below this is not called an effect, however consistent it is.
SMALLEST_EFFECT = 0.02


def plan_audit(
    config: Config,
    source: Source,
    methods: Sequence[str | Method],
    permutations: int,
    seeds: int | None,
) -> list[Job]:
    controls = [name for name, method in BUILT_IN.items() if method.is_control]
    orders = [("file", 0)]
    orders += [(order, p) for order in ("within-class", "shuffled") for p in range(permutations)]
    return [
        make_job(
            config,
            source,
            setting,
            "audit",
            seeds=seeds,
            order=order,
            permutation=permutation,
            tuned=config.is_tuned(setting.method),
        )
        for setting in config.choose([*(methods or AUDITED), *controls])
        for order, permutation in orders
    ]


def retune(outcomes: list[Outcome], runner: Runner) -> list[Outcome]:
    """For each method that depends on order, the shuffled runs again with the best λ.

    The labels choose that λ on the first permutation.
    """
    retuned = []
    for first in outcomes:
        if first.job.order != "file" or not first.record:
            continue
        same = (first.job.source, first.job.setting)
        shuffled = [
            o
            for o in outcomes
            if (o.job.source, o.job.setting) == same and o.job.order == "shuffled"
        ]
        records = [o.record for o in shuffled if o.record]
        lam = resolve_lambda(first.job.params.get("lambda"), first.record.data.n_samples)
        if not (records and isinstance(lam, int | float)):
            continue
        if not (first.record.order_dependent or depends_on_order(first.record, records)):
            continue
        settings = [
            first.job.setting.with_param("lambda", v) for v in multiples_of(lam, LAMBDA_MULTIPLES)
        ]
        search = [
            replace(shuffled[0].job, setting=s, use="audit-search", tuned=False, borrowed_from=None)
            for s in settings
        ]
        tried = [(o.record.mean("nmi"), o.job.setting) for o in runner.run(search) if o.record]
        if tried:
            best = max(tried, key=lambda pair: pair[0])[1]
            jobs = [
                replace(o.job, setting=best, use="audit-tuned", tuned=True, borrowed_from=None)
                for o in shuffled
            ]
            retuned += runner.run(jobs)
    return retuned


def noise_margin(in_file_order: Record, shuffled: Sequence[Record]) -> float:
    """Three standard errors of the difference in NMI, from the seeds and the permutations."""
    over_seeds = [record.std("nmi") ** 2 / record.seeds for record in shuffled]
    over_orders = variance([record.mean("nmi") for record in shuffled]) if len(shuffled) > 1 else 0
    # If order does not matter, the file's order is one more draw from the permutations.
    one_draw = max(fmean(over_seeds), over_orders)
    own = max(in_file_order.std("nmi") ** 2 / in_file_order.seeds, over_orders)
    return max(SMALLEST_EFFECT, 3 * sqrt(own + one_draw / len(shuffled)))


def depends_on_order(in_file_order: Record, shuffled: Sequence[Record]) -> bool:
    change = in_file_order.mean("nmi") - fmean(record.mean("nmi") for record in shuffled)
    return abs(change) > noise_margin(in_file_order, shuffled)
