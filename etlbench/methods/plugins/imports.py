"""Separate modules for each plug-in, although Python has one `sys.modules` for a process.

Most papers' code has a `utils.py` or a `model.py`. So before etlbench uses a plug-in, `enter`
activates that plug-in's search path and modules, and removes the search path and modules of any
other plug-in. Installed libraries are shared.
"""

import os
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

#: The folders of the configs and studies that have been read, the newest first.
_known_folders: list[Path] = []


@dataclass(eq=False)
class _Imports:
    """The folders that one plug-in imports from, and the modules that it has loaded there."""

    #: The folder that holds the plug-in's module, or None if the module is installed.
    home: str | None
    #: The entries that the plug-in itself has added at the start and at the end of `sys.path`.
    prepended: list[str] = field(default_factory=list)
    appended: list[str] = field(default_factory=list)
    #: The modules that the plug-in has loaded from these folders.
    modules: dict[str, ModuleType] = field(default_factory=dict)


@dataclass
class _Visit:
    """The plug-in whose imports are active, and the state that `leave` must restore."""

    imports: _Imports
    users_path: list[str]
    #: The search path that `enter` made, before the plug-in's own additions.
    path: list[str]
    #: The user's modules that were hidden, because the plug-in has modules of the same names.
    hidden: dict[str, ModuleType]
    loaded_before: set[str]


#: The imports of each plug-in. The key is the plug-in's folder and the name of its module.
_imports_by_plugin: dict[tuple[str, str], _Imports] = {}
_visit: _Visit | None = None


def look_for_plugins_in(folder: Path) -> None:
    """Add `folder` to the folders that are searched for plug-ins (the user's own methods).

    A command can then name a plug-in that lies beside any config file.
    """
    resolved = folder.resolve()
    _known_folders[:] = [resolved, *(other for other in _known_folders if other != resolved)]


def folder_of(module: str, folders: Sequence[Path]) -> str:
    """Return the folder that holds a plug-in's module; or "" if it is installed or not found.

    The search tries the given `folders`, then `sys.path`, then the folders of other configs. An
    installed library always takes precedence over a file of the same name.
    """
    name, path = module.partition(".")[0], _visit.users_path if _visit else sys.path
    if not name or PathFinder.find_spec(name, [entry for entry in path if is_library(entry)]):
        return ""
    candidates = [os.path.realpath(str(folder)) for folder in (*folders, *path, *_known_folders)]
    return next((folder for folder in candidates if _has_module(folder, module)), "")


def enter(folder: str, module: str) -> None:
    """Set up `sys.path` and `sys.modules` for the user's method in `module`, found in `folder`.

    Each such method (plug-in) gets its own modules, so that two files called `utils.py` do not
    clash. The setup lasts until `leave` is called, or until `enter` is called for another plug-in.
    """
    global _visit
    imports = _imports_by_plugin.setdefault((folder, module), _Imports(folder or None))
    if _visit and _visit.imports is imports:
        return
    leave()
    for other in _imports_by_plugin.values():
        for name, loaded in other.modules.items():
            if sys.modules.get(name) is loaded:
                del sys.modules[name]
    hidden = {name: sys.modules.pop(name) for name in _shadowing_modules(imports)}
    _visit = _Visit(imports, list(sys.path), _search_path(imports.home), hidden, set(sys.modules))
    sys.modules.update(imports.modules)
    sys.path[:] = [*imports.prepended, *_visit.path, *imports.appended]


def leave() -> None:
    """Undo the changes that `enter` made to `sys.path` and `sys.modules` for a plug-in.

    Modules that the plug-in had hidden are put back. The plug-in's other modules stay loaded until
    the next `enter`, so that the plug-in's objects can be pickled.
    """
    global _visit
    if not _visit:
        return
    visit, imports, _visit = _visit, _visit.imports, None
    added = [entry for entry in sys.path if entry not in visit.path]
    first = next((i for i, entry in enumerate(sys.path) if entry in visit.path), 0)
    imports.prepended, imports.appended = added[:first], added[first:]
    folders = [*filter(None, [imports.home]), *added]
    imports.modules = {
        name: loaded
        for name, loaded in sys.modules.items()
        if name not in visit.loaded_before and _is_from(loaded, folders)
    }
    sys.modules.update(visit.hidden)
    sys.path[:] = visit.users_path


def plugin_modules() -> list[ModuleType]:
    """Return the modules that plug-ins have loaded from their own folders."""
    leave()
    return [
        loaded for imports in _imports_by_plugin.values() for loaded in imports.modules.values()
    ]


def has_loaded_plugins() -> bool:
    """Return whether this process has imported any plug-in by its name."""
    return bool(_imports_by_plugin)


def is_library(path: str | Path) -> bool:
    """Return whether a file or a folder belongs to Python, or to an installed package."""
    location = Path(path)
    return is_installed(location) or location.is_relative_to(sysconfig.get_path("stdlib"))


def is_installed(path: Path) -> bool:
    """Return whether a file or a folder belongs to an installed package."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def other_file_loaded_as(name: str, folder: str | Path) -> tuple[str, str] | None:
    """Return two paths if `folder` has a module `name`, but another file is loaded as `name`.

    The paths are the folder's file and the loaded file. The result is None if there is no such
    clash. A loaded library is never a clash, because libraries always take precedence.
    """
    loaded = _module_location(sys.modules.get(name))
    if not loaded or name in ("__main__", "etlbench") or is_library(loaded):
        return None
    spec = PathFinder.find_spec(name, [str(folder)])
    if not (spec and spec.origin) or os.path.realpath(spec.origin) == os.path.realpath(loaded):
        return None
    return spec.origin, loaded


def _has_module(folder: str, module: str) -> bool:
    """Return whether a folder has the module's file. A mere subfolder of that name is no module."""
    *packages, name = module.split(".")
    spec = PathFinder.find_spec(name, [str(Path(folder, *packages))])
    return bool(spec and spec.origin)


def _search_path(home: str | None) -> list[str]:
    """Return a copy of `sys.path` that includes `home`, the folder of a plug-in, if there is one.

    `home` comes after the libraries and before other folders. If `sys.path` already has it ahead of
    the libraries, it comes first.
    """
    if not home:
        return list(sys.path)
    here = os.path.realpath(Path())
    libraries = [entry for entry in sys.path if is_library(entry)]
    others = [entry for entry in sys.path if entry not in libraries]
    ahead = sys.path[: sys.path.index(libraries[0])] if libraries else []
    if home in map(os.path.realpath, ahead):  # the user has put the folder before the libraries
        return list(dict.fromkeys([home, *sys.path, here]))
    return list(dict.fromkeys([*libraries, home, *others, here]))


def _shadowing_modules(imports: _Imports) -> list[str]:
    """Return the names of the loaded modules that would shadow the plug-in's own modules."""
    clashing = set(imports.modules)
    if imports.home:
        clashing |= {
            name
            for name in list(sys.modules)
            if "." not in name and other_file_loaded_as(name, imports.home)
        }
    return [name for name in sys.modules if name in clashing or name.partition(".")[0] in clashing]


def _is_from(module: object, folders: Iterable[str]) -> bool:
    """Return whether a module is Python source from one of the folders, and no part of etlbench."""
    location = _module_location(module)
    if not location or is_library(location) or Path(location).suffix not in (".py", ""):
        return False
    if module.__dict__.get("__name__", "").partition(".")[0] == "etlbench":
        return False
    real = Path(os.path.realpath(location))
    return any(real.is_relative_to(os.path.realpath(folder)) for folder in folders)


def _module_location(module: object) -> str | None:
    """Return a module's file; or its folder, if it is a package without an __init__.py."""
    attributes = getattr(
        module, "__dict__", {}
    )  # asking a lazy module for an attribute would load it
    if isinstance(file := attributes.get("__file__"), str):
        return file
    folders = getattr(attributes.get("__path__"), "_path", None)
    return folders[0] if isinstance(folders, list) and folders else None
