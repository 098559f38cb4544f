"""Keeping a plug-in's loaded modules the same as its files, from which its version is read."""

import importlib
import sys
from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import psutil

from etlbench.methods.plugins.code_version import SourceFile, sources_of
from etlbench.methods.plugins.imports import enter
from etlbench.methods.registry import importing, load_class

#: The plug-ins whose files this command has looked at, and each module's digest when last loaded.
_checked: set[tuple[str, str]] = set()
_loaded: WeakKeyDictionary[ModuleType, str] = WeakKeyDictionary()


def look_for_edits() -> None:
    """At the start of a command: an interpreter may run many, with edits between them."""
    _checked.clear()
    importlib.invalidate_caches()


def current_class(target: str, folder: str) -> Any:
    """Return the class "module:Class", as its files were when this command first asked for it.

    It also puts the plug-in's own imports in place. `folder` is where the module lies.
    """
    enter(folder, target.partition(":")[0])
    if (folder, target) not in _checked:
        files = {
            name: file for name, file in sources_of(target).files.items() if name != "__main__"
        }
        for file in files.values():
            _remove_older_bytecode(file.path)
        in_memory = [name for name in files if name in sys.modules]
        if any(_may_be_edited(name, files[name]) for name in in_memory):
            with importing(target):
                for name in in_memory:  # each comes after those that it imports
                    importlib.reload(sys.modules[name])
        load_class(target)
        loaded = {sys.modules[name]: files[name].digest for name in files if name in sys.modules}
        _loaded.update(loaded)
        _checked.add((folder, target))
    return load_class(target)


def _may_be_edited(name: str, file: SourceFile) -> bool:
    if sys.modules[name] in _loaded:
        return _loaded[sys.modules[name]] != file.digest
    return file.path.stat().st_mtime >= psutil.Process().create_time()  # the user imported it


def _remove_older_bytecode(source: Path) -> None:
    """Python misses an edit that keeps the file's size, if it falls within the same second."""
    with suppress(OSError, ValueError):
        bytecode = Path(cache_from_source(str(source)))
        if bytecode.stat().st_mtime_ns <= source.stat().st_mtime_ns:
            bytecode.unlink()
