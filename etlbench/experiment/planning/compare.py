"""Planning a comparison, in which all methods get the same orders and the same k-means."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.command import CompareCommand
from etlbench.experiment.config import Config, plain_config
from etlbench.experiment.config_file import data_named_by, load_config
from etlbench.experiment.planning.plan import Plan, permutations_for, plan_task
from etlbench.experiment.planning.same_samples import sample_groups
from etlbench.experiment.setup import Setup
from etlbench.methods.registry import BASELINES, Method, find_method


def load_for_comparison(argument: str | Source) -> Config:
    """Return the config that `compare` uses for one data argument.

    A data set's name or a data file gives every method its defaults, even for the paper's data
    sets. Only a config file sets parameters. All methods get the same number of k-means starts.
    """
    baselines = [find_method(name) for name in BASELINES]
    if data := data_named_by(argument):
        return replace(plain_config(data), default=baselines)
    config = load_config(argument)
    plain = plain_config(config.dataset)

    def with_common_options(edition: Config) -> Config:
        """Return the config with the k-means starts and the stopping rule that `compare` uses.

        `edition` is the whole config, or its form for one edition (file of features) of the data.
        """
        # A method that the config lists keeps its parameters. Other methods stop once settled.
        settings = plain.settings | edition.settings
        return replace(edition, settings=settings, kmeans_starts=plain.kmeans_starts)

    editions = {name: with_common_options(edition) for name, edition in config.editions.items()}
    default = config.default if config.settings else baselines
    return replace(with_common_options(config), default=default, editions=editions)


def plan_comparison(
    setups: Sequence[Setup], command: CompareCommand, load: Callable[[Source], Dataset] | None
) -> Plan:
    """Return the plan that runs every method of `compare` on every data set.

    --tune and --vary are not applied yet. `load` reads a data set, so that data sets with the same
    samples can be detected. If `load` is None, only the catalogue of known data sets is used for
    that.
    """
    sources = [setup.source for setup in setups]
    _require_distinct(sources)
    methods = dict.fromkeys(
        method for setup in setups for method in setup.config.methods_named(command.methods)
    )
    _require_distinct_names(list(methods))
    order, metrics = Arrangement(command.order), tuple(dict.fromkeys(command.metrics))
    tasks = []
    for setup in setups:
        for setting in map(setup.setting, methods):
            arrangements = permutations_for(setting, order, command.permutations)
            tasks.append(plan_task(setup, setting, arrangements, metrics=metrics))
    groups = [tuple(source.checksum for source in group) for group in sample_groups(sources, load)]
    control = _control(command.control, setups, list(methods)) if command.control else None
    return Plan("compare", tasks, metrics, same_samples=tuple(groups), control=control)


def _control(spelling: str, setups: Sequence[Setup], methods: Sequence[Method]) -> str:
    """Return the name of the method that --control chooses for testing against all the others.

    `spelling` is the option's value: a method's name, or the name that tables show. Raises an
    InputError unless it matches exactly one of `methods`.
    """
    labels = {method.name: setups[0].setting(method).label for method in methods}
    matches = [name for name, label in labels.items() if spelling in (name, label)]
    with suppress(InputError):
        matches = [
            name for name in labels if name == setups[0].config.find(spelling).name
        ] or matches
    if len(matches) != 1:
        raise InputError(
            f"--control: '{spelling}' is not exactly one of the compared methods. Choose from: "
            f"{', '.join(labels)}."
        )
    return matches[0]


def _require_distinct_names(methods: Sequence[Method]) -> None:
    """Raise an InputError if two plug-ins from different folders have the same name."""
    seen: dict[str, Method] = {}
    for method in methods:
        first = seen.setdefault(method.base_name, method)
        if first.folder != method.folder:
            file = method.target.partition(":")[0].replace(".", "/") + ".py"
            raise InputError(
                f"'{method.base_name}' means both {Path(first.folder, file)} and "
                f"{Path(method.folder, file)}, and a table needs a name for each. Rename one of "
                "the two modules or classes."
            )


def _require_distinct(sources: list[Source]) -> None:
    """Raise an InputError if two of the data sets have the same checksum."""
    seen: dict[str, Source] = {}
    for source in sources:
        if (first := seen.setdefault(source.checksum, source)) is not source:
            raise InputError(
                f"{first.where} and {source.where} hold the same data, which would count twice in "
                "the ranks and the tests. Name it once."
            )
