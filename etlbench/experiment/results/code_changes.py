"""Finding stored results whose plug-in was edited after they were computed.

Only the plug-in's source files are read. No plug-in is imported.
"""

import hashlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result


def digests_of(files: Iterable[Path], folder: Path) -> dict[str, str]:
    """Return a mapping from each file's path, relative to `folder`, to a hash of its content."""
    digests = {}
    for file in files:
        try:
            path = Path(os.path.relpath(file.resolve(), folder.resolve()))
        except ValueError:  # on Windows, a file on another drive has no relative path
            path = file.resolve()
        digests[path.as_posix()] = _digest(file)
    return digests


def mark_changed_code(stored: Sequence[tuple[Experiment, Path]]) -> None:
    """Mark each stored result whose plug-in was edited after the result was computed.

    The field `code_has_changed` is set in place. `stored` pairs each experiment with the folder
    that holds its file. The stored hashes of the plug-in's source files are compared with the files
    on disk. If the files are missing, a result is marked if its code version differs from the
    version in the plug-in's newest result.
    """
    newest_version = {
        _plugin_name(result): result.record.code_version
        for experiment, _ in sorted(stored, key=lambda pair: pair[0].created)
        for result in experiment.results
        if _is_scored_plugin(result)
    }
    for experiment, folder in stored:
        changed = {
            name: _files_changed(files, folder) for name, files in experiment.plugins.items()
        }
        for index, result in enumerate(experiment.results):
            if not _is_scored_plugin(result):
                continue
            has_changed = changed.get(_plugin_name(result))
            if has_changed is None:
                has_changed = result.record.code_version != newest_version[_plugin_name(result)]
            experiment.results[index] = replace(result, code_has_changed=has_changed)


def _files_changed(digests: dict[str, str], folder: Path) -> bool | None:
    """Return whether any file differs from its stored hash, or None if all files are missing.

    `digests` maps each file's path, relative to `folder`, to the stored hash.
    """
    now = {path: _digest(folder / path) for path in digests}
    if now and not any(now.values()):
        return None
    return now != digests


def _digest(path: Path) -> str:
    """Return a hash of a source file that ignores line endings, or "" if it cannot be read."""
    try:
        content = path.read_bytes() if path.is_file() else None
    except OSError:
        content = None
    if content is None:
        return ""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _plugin_name(result: Result) -> str:
    """Return the name of the result's method, without any suffix such as `[lambda=0.04]`."""
    return result.variant_of or result.method


def _is_scored_plugin(result: Result) -> bool:
    """Return whether the result has scores and comes from a plug-in.

    A class defined in a script or a notebook does not count, as it gets a new version in every
    call.
    """
    is_built_in = bool(result.known.target)
    return bool(result.records) and not is_built_in and not result.method.startswith("__main__:")
