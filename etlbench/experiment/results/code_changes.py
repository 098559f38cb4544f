"""Finding the stored results whose plug-in has been edited since. No plug-in is imported."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result


def digests_of(files: Iterable[Path], folder: Path) -> dict[str, str]:
    """Return each source file's digest, by its path from a results folder."""
    digests = {}
    for file in files:
        try:
            path = Path(os.path.relpath(file.resolve(), folder.resolve()))
        except ValueError:  # on Windows, it lies on another drive
            path = file.resolve()
        digests[path.as_posix()] = _digest(file)
    return digests


def mark_changed_code(stored: Sequence[tuple[Experiment, Path]]) -> None:
    """Set `code_has_changed` in the results of each experiment, which lies in the folder beside it.

    A plug-in's source files tell. Where they are not at hand, as in a folder that was handed over,
    the plug-in's newest result stands for today's code.
    """
    newest_version = {
        _plugin_name(result): result.record.code_version
        for experiment, _ in sorted(stored, key=lambda pair: pair[0].created)
        for result in experiment.results
        if _is_scored_plugin(result)
    }
    for experiment, folder in stored:
        changed = {name: _differ(files, folder) for name, files in experiment.plugins.items()}
        for index, result in enumerate(experiment.results):
            if not _is_scored_plugin(result):
                continue
            has_changed = changed.get(_plugin_name(result))
            if has_changed is None:
                has_changed = result.record.code_version != newest_version[_plugin_name(result)]
            experiment.results[index] = replace(result, code_has_changed=has_changed)


def _differ(digests: dict[str, str], folder: Path) -> bool | None:
    """Return whether any of the files has another digest now; or None if none of them is there."""
    now = {path: _digest(folder / path) for path in digests}
    if now and not any(now.values()):
        return None
    return now != digests


def _digest(path: Path) -> str:
    """Return a hash of a source file, whatever its line ends; or "" if it cannot be read."""
    try:
        content = path.read_bytes() if path.is_file() else None
    except OSError:
        content = None
    if content is None:
        return ""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _plugin_name(result: Result) -> str:
    return result.variant_of or result.method


def _is_scored_plugin(result: Result) -> bool:
    """A script's or a notebook's class does not count, as it has a new version in every call."""
    is_built_in = bool(result.known.target)
    return bool(result.records) and not is_built_in and not result.method.startswith("__main__:")
