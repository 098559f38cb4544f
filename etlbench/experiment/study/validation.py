"""Finding every mistake in a study before anything is downloaded or computed."""

from etlbench.datasets.catalogue.entries import with_suite_spelled_out
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import naming
from etlbench.experiment.command import SweepCommand
from etlbench.experiment.config import plain_config
from etlbench.experiment.earlier_settings import EarlierSettings
from etlbench.experiment.opening import FindData, config_for
from etlbench.experiment.planning.sweep import points_on
from etlbench.experiment.request import Request
from etlbench.experiment.study.file import Study
from etlbench.fitting.setting import apply_assignments
from etlbench.methods.plugins.imports import look_for_plugins_in
from etlbench.methods.plugins.reloading import look_for_edits
from etlbench.methods.registry import files_among


def validated_requests(study: Study, find: FindData) -> dict[str, Request]:
    """Check every experiment of a study, and return a `Request` (runnable command) for each name.

    Nothing is computed. `find` locates a data set, and may return a placeholder for data that is
    not on disk. A mistake raises an InputError that names its line in the study.
    """
    look_for_edits()
    look_for_plugins_in(study.path.parent)
    # This checks the study's `methods`, and its errors already name their lines.
    study.adapt(plain_config(DatasetSpec(name="any")))
    requests: dict[str, Request] = {}
    for name, command in study.commands.items():
        _check_names(study, name)
        with naming(study.at(name, command.kind)):
            request = Request(command, study.setups(name, find))
        if command.settings:
            with naming(study.at(name, "settings")):
                parts = [plan.experiment({}) for plan in requests[command.settings].plans()]
                request = request.starting_from(EarlierSettings.of(command.settings, parts))
                for setup in request.setups:
                    setup.settings(request.method_names)
        if isinstance(command, SweepCommand):
            _check_values(study, name, request)
        with naming(study.at(name)):
            request.plans()
        requests[name] = request
    return requests


def _check_names(study: Study, name: str) -> None:
    """Check that the data sets, methods and parameters named by a study's experiment exist.

    Each is checked separately, so that an InputError can name its line in the study file.
    """
    command, configs = study.commands[name], []
    for index, argument in enumerate(with_suite_spelled_out(command.data)):
        with naming(study.at(name, command.kind, index)):
            configs.append(study.adapt(config_for(command, argument)))
    config = configs[0].knowing([method for other in configs for method in other.named])
    for index, spelling in enumerate(command.methods):
        with naming(study.at(name, "methods", index)):
            methods = config.methods_named([spelling])
            for method in methods:
                _ = config.setting(method).traits  # this loads the method if it is a plug-in
        config = config.knowing(files_among(methods))
    for assignment in command.assignments:
        with naming(study.at(name, "set", assignment.partition("=")[0])):
            apply_assignments({}, [assignment], config.find)


def _check_values(study: Study, name: str, request: Request) -> None:
    """Check each swept parameter and its values separately, so that an error names its line."""
    assert isinstance(request.command, SweepCommand)
    setup = request.setups[0]
    for setting in setup.settings(request.method_names):
        for key, values in request.command.axes:
            with naming(study.at(name, "values", key)):
                for point in points_on([(key, values)], setting, setup.source):
                    setting.with_params(point)
