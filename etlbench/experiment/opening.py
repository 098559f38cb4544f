"""Loading the configs that a command names, and finding the files of their data sets."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from etlbench.datasets.catalogue.entries import lookup, papers_entries, with_suite_spelled_out
from etlbench.datasets.source import Source, on_disk, own_copy
from etlbench.datasets.spec import DatasetSpec, spec_for
from etlbench.errors import InputError
from etlbench.experiment.command import Command, CompareCommand, PerDataSet, SweepCommand
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.planning.compare import load_for_comparison
from etlbench.experiment.setup import Setup
from etlbench.fitting.setting import apply_assignments
from etlbench.methods.registry import files_among

log = logging.getLogger(__name__)

#: A function that finds the files of a data set, and may download them.
FindData = Callable[[DatasetSpec], Source]


def config_for(command: Command, argument: str | Source) -> Config:
    """Return the config for one data argument of a command: a name, a config or a data file."""
    is_compared = isinstance(command, CompareCommand) or (
        isinstance(command, SweepCommand) and command.protocol == "compare"
    )
    return load_for_comparison(argument) if is_compared else load_config(argument)


def open_setups(
    command: Command, find: FindData, adapt: Callable[[Config], Config] = lambda config: config
) -> list[Setup]:
    """Return a `Setup` (data, config and options) for each of the command's data sets.

    All configs are validated before `find` is called to locate or download any data. `adapt` is
    applied to each config; a study uses it to add the study's own methods.
    """
    arguments = _with_suite_expanded(command.data)
    configs = _sharing_names([adapt(config_for(command, item)) for item in arguments], command)
    if isinstance(command, PerDataSet) and command.file:
        return [_setup_for_users_file(configs, command, command.file)]
    specs = [_spec_with_options(config.dataset, command) for config in configs]
    setups = []
    for argument, config, spec in zip(arguments, configs, specs, strict=True):
        source = argument if isinstance(argument, Source) else find(spec)
        setups.append(Setup(source, config.for_edition(source.edition), command))
    return setups


def papers_data_on_disk(edition: str | None, data_dir: Path | None) -> list[str]:
    """Return the names of the paper's data sets that are on disk, and log the missing names.

    If `edition` (one file of features for a data set) is given, a data set must be on disk in that
    edition. Raises an InputError if no data set is on disk.
    """
    present: list[str] = []
    absent: list[str] = []
    for entry in papers_entries():
        has_edition = edition in (None, *(known.name for known in entry.editions))
        is_present = has_edition and on_disk(entry, edition, data_dir)
        (present if is_present else absent).append(entry.name)
    if not present:
        raise InputError(
            f"none of the paper's data sets is on disk in the edition '{edition}'. "
            "`etlbench data list` shows the editions."
        )
    if absent:
        log.info("Left out, as their data is not on disk: %s.", ", ".join(absent))
    return present


def _with_suite_expanded(arguments: Sequence[str | Source]) -> list[str | Source]:
    """Replace the name `suite` by the data sets that it stands for, and remove any repeats."""
    expanded: list[str | Source] = []
    for item in arguments:
        names = [item] if isinstance(item, Source) else with_suite_spelled_out([item])
        expanded += [name for name in names if name not in expanded]
    return expanded


def _sharing_names(configs: list[Config], command: Command) -> list[Config]:
    """Return copies of the configs in which each also knows the methods that the others define.

    These methods are MATLAB files, and variants (methods with some parameters fixed). This function
    also checks the command's --method and --set, which may name these methods.
    """
    named = [method for config in configs for method in config.named]
    chosen = [
        method
        for config in configs
        for method in config.knowing(named).methods_named(command.methods)
    ]
    configs = [config.knowing(named + files_among(chosen)) for config in configs]
    used = {relative.name for method in chosen for relative in method.lineage}
    assigned = {
        name
        for config in configs
        for name in apply_assignments({}, command.assignments, config.find)
    }
    for name in sorted(assigned - used) if command.methods else []:
        log.warning("--set %s.… has no effect, as no --method is %s.", name, name)
    return configs


def _spec_with_options(spec: DatasetSpec, command: Command) -> DatasetSpec:
    """Return the data set's spec with the command's --mask, --missing and --edition applied."""
    edition = command.edition if isinstance(command, PerDataSet) else None
    if edition:
        if spec.path or not (entry := lookup(str(spec.name))):
            raise InputError(
                f"--edition goes with a name from `etlbench data list`, and {spec.path[0]} is a "
                "file of your own. Leave it out."
            )
        entry.choices(edition)  # raises an error if the data set lacks this edition
    options = {"mask": command.mask, "missing": command.missing, "edition": edition}
    return spec.model_copy(update={key: value for key, value in options.items() if value})


def _setup_for_users_file(configs: list[Config], command: PerDataSet, file: Path) -> Setup:
    """Return a `Setup` that runs the user's `file` with the config of one of the paper's data sets.

    This implements --file. Raises an InputError unless `configs` holds exactly one config, and that
    config is for one of the paper's data sets.
    """
    spec = configs[0].dataset
    entry = None if spec.path else lookup(str(spec.name))
    if len(configs) != 1 or not (entry and entry.in_paper):
        raise InputError(
            "--file goes with one of the paper's data sets, like `etlbench run coil20 --file "
            f"{file}`. Other data needs no --file: give its path alone."
        )
    if command.edition:
        raise InputError("Give --file or --edition, not both.")
    missing = command.missing or spec.missing
    source = own_copy(entry.name, spec_for([file], mask=command.mask, missing=missing))
    # The user's file is assumed to be like the paper's features, which the first edition holds.
    return Setup(source, configs[0].for_edition(spec.edition or entry.editions[0].name), command)
