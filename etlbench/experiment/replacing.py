"""Warning the user when an unnamed experiment overwrites the files of a different experiment."""

import logging
from collections.abc import Sequence

from etlbench.errors import some_of
from etlbench.experiment.results.experiment import Experiment

log = logging.getLogger(__name__)


def warn_of_replaced(
    new: Sequence[Experiment], earlier: Sequence[Experiment], *, also_tables: bool
) -> None:
    """Warn if a new experiment overwrites an earlier experiment that asked for different runs.

    `earlier` has the experiments that the folder held before, oldest first. Two experiments can be
    stored in separate files and still write their tables to the same file. With `also_tables`, that
    case also gives a warning.
    """

    def files_of(experiment: Experiment) -> Sequence[object]:
        """Return a key for each file that the experiment writes. Equal keys mean the same file."""
        return _table_stems(experiment) if also_tables else [experiment.stored_name]

    newest = {stem: old for old in earlier for stem in files_of(old)}
    replaced = [
        newest[stem]
        for experiment in new
        for part in experiment.by_method()
        for stem in files_of(part)
        if part.has_begun
        and stem in newest
        and _requested_runs(newest[stem]) != _requested_runs(part)
    ]
    if replaced:
        commands = dict.fromkeys(
            f"`{old.made_by}`" if old.made_by else "an earlier command" for old in replaced
        )
        log.warning(
            "This replaces the files of a different experiment, that of %s. Its runs stay in the "
            "cache. To keep both, give each a --name.",
            some_of(list(commands), 2),
        )


def _table_stems(experiment: Experiment) -> list[tuple[object, ...]]:
    """Return a tuple for each main table of an experiment, to detect clashes of file names.

    A tuple holds the values that decide the table's file name, such as the data set and the order.
    """
    first = experiment.results[0]
    order, damage = first.arrangement.order, first.arrangement.damage
    if experiment.is_comparison:
        names = frozenset((result.data.name, result.data.mask) for result in experiment.results)
        shared = (names, order, experiment.tune, damage and damage.kind)
        return [(*shared, metric) for metric in experiment.metrics]
    data = (first.data.name, first.data.edition, first.data.origin, experiment.suffix)
    if experiment.kind == "audit":
        return [data]
    return [(*data, order, first.method, experiment.swept)]


def _requested_runs(experiment: Experiment) -> set[str]:
    """Return a description of the runs that an experiment asked for, to compare two experiments.

    Code versions and checksums are left out: after an edit to the code or the data, the same
    command is still the same experiment.
    """
    asked = set()
    for result in experiment.results:
        search = result.choice.search
        if search and experiment.kind == "audit":
            continue
        # The searched parameters are left out, since their values depend on the code and the data.
        searched = search.searched if search else []
        params = sorted((k, str(v)) for k, v in result.params.items() if k not in searched)
        arrangements = [outcome.arrangement for outcome in result.outcomes]
        data = (result.data.name, result.data.edition, result.data.origin)
        budget = search and search.budget
        asked.add(repr([data, result.method, params, result.protocol, arrangements, budget]))
    return asked
