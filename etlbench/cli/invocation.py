"""The steps that `run`, `sweep`, `audit` and `compare` share: run, print and save."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from etlbench.cli.options import COMMAND_LINE, print_json
from etlbench.experiment.command import Command
from etlbench.experiment.execution.runner import Listener, ignore
from etlbench.experiment.request import Request
from etlbench.experiment.resources import Resources
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.report.caveats import with_legend
from etlbench.report.outputs.as_json import json_of
from etlbench.report.outputs.experiments import named_outputs, save_named, unnamed_outputs
from etlbench.report.outputs.files import Outputs
from etlbench.report.render.terminal import as_text, with_visible_bold


def invoke(
    command: Command, given: Mapping[str, Any], notify: Listener = ignore
) -> list[Experiment]:
    """Run a command, print its tables or its JSON, save its files, and return its experiments.

    `given` holds the options from the command line. `notify` is called with the outcome of each
    run.
    """
    resources = Resources.of(given)
    made_by = click.get_current_context().meta[COMMAND_LINE]
    request = replace(Request.open(command, resources, made_by), saves_tables=True)
    experiments, out = request.execute(resources.runner(), notify), given["out"]
    named = Folder(out).get_named(command.name) if command.name else None
    outputs = named_outputs(named, out) if named else unnamed_outputs(experiments, out)
    if given["as_json"]:
        print_json(json_of(experiments))
    else:
        print_tables(outputs, experiments)
    if named:
        save_named(outputs, named, out)
    else:
        outputs.save(out)
    return experiments


def print_tables(outputs: Outputs, experiments: Sequence[Experiment]) -> None:
    """Print the tables of `outputs` as text, each with a legend that explains its symbols."""
    for table in map(with_legend, outputs.printed):
        click.echo(as_text(with_visible_bold(table) if experiments[0].is_comparison else table))


def exit_if_failed(experiments: Sequence[Experiment]) -> None:
    """Exit with status 1 if any of the experiments has failed."""
    if any(experiment.has_failed for experiment in experiments):
        raise SystemExit(1)
