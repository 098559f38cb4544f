"""The command `reproduce`, which runs a study and writes its tables, figures and report."""

from collections.abc import Callable
from pathlib import Path

from etlbench.analysis.contents import ReportContents
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import NamedExperiment
from etlbench.report.build import FORMATS, write_report
from etlbench.report.outputs.experiments import named_outputs, save_named
from etlbench.report.outputs.files import Outputs
from etlbench.studies.reproduction import Reproduction


def run_and_report(
    reproduction: Reproduction,
    data_dir: Path | None,
    show: Callable[[Outputs, NamedExperiment], None] = lambda outputs, named: None,
) -> list[Path]:
    """Run a study, save each experiment's tables and plots, and write the report.

    Returns the paths of the report's pages. As soon as an experiment has ended, `show` is called
    with its tables and plots, and with its stored results. `data_dir` is the folder of the data
    sets, or None for the default folder.
    """
    out = reproduction.out
    for step in reproduction.run():
        if step.parts and (named := Folder(out).get_named(step.name)):
            outputs = named_outputs(named, out)
            show(outputs, named)
            save_named(outputs, named, out)
    contents = ReportContents.of(Folder(out), only_study=reproduction.study.stem)
    return write_report(contents, out / "report", FORMATS, data_dir)
