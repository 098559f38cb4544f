"""The public functions `reproduce` and `check`, which run study files."""

import logging
from pathlib import Path

import pandas as pd

from etlbench.api.comparison import Comparison
from etlbench.api.decorators import public
from etlbench.errors import InputError
from etlbench.experiment.command import RunCommand
from etlbench.experiment.resources import Resources
from etlbench.experiment.study.file import find_study, read_study
from etlbench.methods.parameters import Count
from etlbench.report.outputs.as_json import json_of
from etlbench.report.tables.agreement import other_differences
from etlbench.studies.reproduce import run_and_report
from etlbench.studies.reproduction import Reproduction, Step, default_folder
from etlbench.studies.verification import verify

log = logging.getLogger(__name__)


@public
def reproduce(
    path: Path | str | None = None,
    *,
    only: str | list[str] | None = None,
    dataset: str | list[str] | None = None,
    dry_run: bool = False,
    out: Path | str | None = None,
    force: bool = False,
    reuse: bool = False,
    jobs: Count = 1,
    scheduler: str | None = None,
    progress: bool = False,
    data_dir: Path | str | None = None,
) -> dict[str, pd.DataFrame | Comparison | dict[str, float] | None]:
    """Run the experiments of a study file and write its report, as `etlbench reproduce` does.

    Parameters
    ----------
    path : path, optional
        The study file. By default the study that reproduces the paper.
    only : str or list of str, optional
        Run only these experiments, and the experiments from which they take their settings.
    dataset : str or list of str, optional
        Use only these data sets. A comparison that needs any other data set is skipped.
    dry_run : bool, default=False
        Only validate the study, and return the number of `runs` that each experiment would
        compute, with an estimate of the `seconds` that these runs would take.
    out : path, optional
        The results folder. By default ``results/mine`` for a study file named ``mine.yaml``.
    force, reuse : bool, default=False
        `force` computes runs again even if they are stored. `reuse` takes runs from the reference
        results that come with etlbench, instead of computing them.
    jobs : int, default=1
        The number of local processes.
    scheduler : str, optional
        The address of a Dask cluster to run on, instead of local processes.
    progress : bool, default=False
        Whether to show the plan and a progress bar.
    data_dir : path, optional
        The folder in which to look first for data sets that are given by name.

    Returns
    -------
    dict
        The result of each experiment, keyed by the experiment's name. A comparison gives a
        `Comparison`, as `compare` does. Other experiments give a DataFrame of the runs, as `run`
        does. An experiment that was skipped or could not run gives None and a warning.

    Examples
    --------
    >>> from pathlib import Path
    >>> import etlbench
    >>> study = "experiments: {quick: {run: uci-digits, methods: [etlmsc], seeds: 2}}"
    >>> _ = Path("mine.yaml").write_text(study)
    >>> etlbench.reproduce("mine.yaml")["quick"].label.tolist()
    ['ETLMSC']
    >>> Path("results/mine/quick.tex").is_file()
    True
    """
    study = read_study(find_study(Path(path) if path else None))
    resources = Resources.of(locals() | {"out": out or default_folder(study)})
    made_by = f"etlbench.reproduce({str(path)!r}) in Python" if path else "etlbench.reproduce()"
    reproduction = Reproduction(study, resources, made_by, _listed(only), _listed(dataset))
    work = reproduction.announce_plan()
    if dry_run:
        return {name: estimate._asdict() for name, estimate in work.items()}
    run_and_report(reproduction, resources.data_dir)
    return {step.name: _result_of(step) for step in reproduction.steps}


@public
def check(
    path: Path | str,
    *,
    against: Path | str,
    jobs: Count = 1,
    scheduler: str | None = None,
    progress: bool = False,
    data_dir: Path | str | None = None,
) -> pd.DataFrame:
    """Compute a study or a config again, and compare every score with a results folder.

    This function does the same as `etlbench check PATH --against FOLDER`. Any other difference,
    such as a library's version or a plug-in's code, is reported as a warning.

    Parameters
    ----------
    path : path
        The study or the config.
    against : path
        The folder that `reproduce` or `run` wrote.
    jobs : int, default=1
        The number of local processes.
    scheduler : str, optional
        The address of a Dask cluster to run on, instead of local processes.
    progress : bool, default=False
        Whether to show a progress bar.
    data_dir : path, optional
        The folder in which to look first for data sets that are given by name.

    Returns
    -------
    DataFrame
        A row for each score, with its `measured` and its `stored` value. `status` is "same",
        "moved" or "missing", and `failed` is True unless the status is "same".

    Examples
    --------
    >>> from pathlib import Path
    >>> import etlbench
    >>> _ = Path("mine.yaml").write_text("{dataset: uci-digits, seeds: 2, methods: [etlmsc]}")
    >>> _ = etlbench.run("mine.yaml", out="stored")
    >>> bool(etlbench.check("mine.yaml", against="stored").failed.any())
    False
    """
    command, resources = RunCommand(data=[str(path)]), Resources.of(locals())
    pairs, problems = verify(command, Path(against), resources, "etlbench.check(…) in Python")
    for message in [*other_differences(pairs), *problems]:
        log.warning("%s", message)
    if not pairs:
        raise InputError(
            f"{path}: none of its runs could be compared. {' '.join(problems)}".strip()
        )
    return pd.DataFrame([row for pair in pairs for row in pair.rows()])


def _listed(names: str | list[str] | None) -> list[str]:
    """Return the names as a list: None gives [], and a single name gives [name]."""
    return [names] if isinstance(names, str) else names or []


def _result_of(step: Step) -> pd.DataFrame | Comparison | None:
    """Return a study experiment's result: a `Comparison`, or else a DataFrame of its runs.

    Return None if the experiment did not run.
    """
    if not step.parts:
        if not step.has_error:  # an error has been reported already
            log.warning("The experiment %s was skipped, as %s.", step.name, step.problem)
        return None
    if step.parts[0].is_comparison:
        return Comparison(step.parts[0], step.request.command.caption)
    return pd.DataFrame(json_of(step.parts))
