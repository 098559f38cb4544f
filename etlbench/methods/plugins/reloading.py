"""Reloading of a plug-in's modules after their files were edited.

A plug-in's version is computed from its files, so the loaded code must match the files.
"""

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

#: `_checked` has the plug-ins whose files this command has checked for edits. `_loaded` has the
#: hash of each module's file at the time when the module was last loaded.
_checked: set[tuple[str, str]] = set()
_loaded: WeakKeyDictionary[ModuleType, str] = WeakKeyDictionary()


def look_for_edits() -> None:
    """Forget which plug-ins were checked for edits, so that their files are checked again.

    Call this at the start of a command. One interpreter may run many commands, and the user may
    edit files between them.
    """
    _checked.clear()
    importlib.invalidate_caches()


def current_class(target: str, folder: str) -> Any:
    """Return the user's class "module:Class" (`target`), reloading its modules if they changed.

    `folder` holds the module. The files are checked only the first time that a command asks for the
    class. This function also sets up `sys.path` and `sys.modules` for that class.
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
                for name in in_memory:  # each module comes after the modules it imports
                    importlib.reload(sys.modules[name])
        load_class(target)
        loaded = {sys.modules[name]: files[name].digest for name in files if name in sys.modules}
        _loaded.update(loaded)
        _checked.add((folder, target))
    return load_class(target)


def _may_be_edited(name: str, file: SourceFile) -> bool:
    """Return whether a module's file may have changed since the module was loaded."""
    if sys.modules[name] in _loaded:
        return _loaded[sys.modules[name]] != file.digest
    return file.path.stat().st_mtime >= psutil.Process().create_time()  # the user imported it


def _remove_older_bytecode(source: Path) -> None:
    """Delete a source file's cached bytecode, unless the bytecode is newer than the source.

    Python itself misses an edit that keeps the file's size and happens within the same second.
    """
    with suppress(OSError, ValueError):
        bytecode = Path(cache_from_source(str(source)))
        if bytecode.stat().st_mtime_ns <= source.stat().st_mtime_ns:
            bytecode.unlink()
