"""The runs of a comparison: each method on each data set, in one order and with one k-means."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from etlbench.datasets.catalogue.entries import lookup
from etlbench.datasets.source import Source
from etlbench.datasets.spec import spec_for
from etlbench.errors import InputError
from etlbench.experiment.config import Config, plain_config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.job import Job, departs, make_job
from etlbench.experiment.records.record import COMPARE, COMPARE_VARIATION, Order
from etlbench.files.names import is_config
from etlbench.methods.registry import BASELINES, Method, find_method

Opened = Sequence[tuple[Config, Source]]


def load_for_comparison(argument: str | Source) -> Config:
    """A name or a data file has every method at its defaults. Only a config brings parameters."""
    baselines = [*map(find_method, BASELINES)]
    if isinstance(argument, Source):
        return replace(plain_config(argument.spec), default=baselines)
    path = Path(argument)
    if not is_config(path) and (lookup(argument) or path.suffix or path.exists()):
        return replace(plain_config(spec_for([argument])), default=baselines)
    config = load_config(argument)
    plain = plain_config(config.dataset)

    def alike(own: Config) -> Config:
        # The listed methods' parameters stay as given; the others stop as they do everywhere.
        return replace(
            own, settings=plain.settings | own.settings, kmeans_starts=plain.kmeans_starts
        )

    editions = {name: alike(own) for name, own in config.editions.items()}
    default = config.default if config.settings else baselines
    return replace(alike(config), default=default, editions=editions)


def plan_comparison(
    opened: Opened,
    names: Sequence[str | Method],
    order: Order,
    permutations: int,
    seeds: int | None,
    metrics: tuple[str, ...],
) -> list[Job]:
    _require_distinct([source for _, source in opened])
    methods = dict.fromkeys(s.method for config, _ in opened for s in config.choose(names))
    jobs = []
    for config, source in opened:
        for setting in map(config.setting, methods):
            details = {"seeds": seeds, "order": order, "tuned": config.is_tuned(setting.method)}
            use = COMPARE_VARIATION if departs(config, setting, seeds) else COMPARE
            job = make_job(config, source, setting, use, metrics=metrics, **details)
            jobs += on_permutations(job, permutations)
    return jobs


def on_permutations(job: Job, permutations: int) -> list[Job]:
    """Every method gets the first permutation, and those that may depend on it get more."""
    count = 1 if job.order == "file" or job.setting.traits.order_effect == "no" else permutations
    return [replace(job, permutation=permutation) for permutation in range(count)]


def _require_distinct(sources: list[Source]) -> None:
    seen: dict[str, Source] = {}
    for source in sources:
        if (twin := seen.setdefault(source.checksum, source)) is not source:
            raise InputError(
                f"{twin.where} and {source.where} hold the same data, which would count twice in "
                "the ranks and the tests. Name it once."
            )
