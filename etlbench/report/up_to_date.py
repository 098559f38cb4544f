"""Noticing that nothing has changed since a report was written, so that it need not be built.

This module imports neither the figures nor the methods, which alone would take seconds.
"""

import hashlib
import json
import os
from collections.abc import Collection, Iterable
from importlib.metadata import version
from pathlib import Path

from matplotlib import matplotlib_fname

from etlbench.datasets.source import search_folders
from etlbench.experiment.results.folder import Folder
from etlbench.files.atomic import write_text
from etlbench.files.resources import bundled

#: The file that says what a report was built from, and which files it has.
STAMP = ".built"
#: The libraries whose version may change how a report looks.
LIBRARIES = ("matplotlib", "pillow", "jinja2", "tabulate", "numpy", "scipy")


def inputs_of(folder: Folder, out: Path, formats: Collection[str], data_dir: Path | None) -> str:
    """Return a SHA-256 digest that changes when anything that a report depends on changes.

    The digest covers the results in `folder`, the code of the user's own methods, etlbench's files,
    the data sets in `data_dir`, Matplotlib's settings and library versions. It also covers the
    report's `formats` and the path of the report's folder, `out`.
    """
    own_folders = [Path(__file__).parents[1], bundled("configs"), bundled("data")]
    files = [file for root in (folder.path, *own_folders) for file in root.resolve().rglob("*")]
    inside_out = f"{out.resolve()}{os.sep}"
    files = [file for file in files if not f"{file}{os.sep}".startswith(inside_out)]
    # A data set is a file or a folder directly in a data folder.
    files += [file for root in search_folders(data_dir) for file in root.resolve().glob("*")]
    files.append(Path(matplotlib_fname()))
    edits = [
        result.code_has_changed
        for experiment in folder.experiments
        for result in experiment.results
    ]
    options = [str(Path.cwd()), str(folder.path), str(out), sorted(formats)]
    return _digest([_states(files), edits, options, [*map(version, LIBRARIES)]])


def unchanged_report(out: Path, inputs: str) -> list[Path] | None:
    """Return the main files of the report in `out`, or None if the report must be built again.

    `inputs` is a hash of everything that the report depends on now. The report is up to date if it
    was built with the same hash, and none of its files has changed since.
    """
    try:
        stamp = json.loads((out / STAMP).read_bytes())
        if (stamp["inputs"], stamp["outputs"]) == (inputs, _outputs_in(out)):
            return [out / name for name in stamp["main_files"]]
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return None


def stamp_report(out: Path, inputs: str, main_files: Iterable[Path]) -> None:
    """Store a file in the report's folder `out` that lets a later command skip an unchanged report.

    The file holds `inputs`, which is a hash of everything that the report depends on. It also holds
    the names of `main_files`, and a hash that reveals later edits to the report.
    """
    names = [file.name for file in main_files]
    stamp = {"inputs": inputs, "outputs": _outputs_in(out), "main_files": names}
    write_text(out / STAMP, json.dumps(stamp))


def _outputs_in(out: Path) -> str:
    """Return a digest of the names, sizes and times of change of the report's files in `out`."""
    return _digest(_states(file for file in out.rglob("*") if file.name != STAMP))


def _states(paths: Iterable[Path]) -> list[object]:
    """Return an entry [path, [size, mtime, ctime]] for each file, and [path, None] for each folder.

    The entries are sorted by path, and leave out __pycache__.
    """
    states: list[object] = []
    for path in sorted((path for path in paths if "__pycache__" not in path.parts), key=str):
        size_and_times = None
        if path.is_file():
            status = path.stat()
            size_and_times = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        states.append([str(path), size_and_times])
    return states


def _digest(facts: object) -> str:
    """Return the SHA-256 hash of a value's JSON text, in hexadecimal."""
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()
