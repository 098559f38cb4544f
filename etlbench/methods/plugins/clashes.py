"""Checks that refuse a plug-in which would run with modules from another plug-in's folder.

etlbench separates the modules of the plug-ins that it imports itself. It cannot separate them for a
class that the user's own program has imported.
"""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

from etlbench.errors import InputError
from etlbench.methods.plugins.imports import is_library, other_file_loaded_as
from etlbench.methods.plugins.source_imports import imported_names


def refuse_clash(module: str, folder: str | Path) -> None:
    """Raise an InputError if a user's module would import the wrong file because names clash.

    For example, it needs its own `utils.py`, but another `utils.py` is already loaded. This checks
    `module` in `folder`, and all modules that it imports from that folder.
    """
    waiting, seen = [module], set()
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        top_level_name = name.partition(".")[0]
        if clash := other_file_loaded_as(top_level_name, folder):
            needed, loaded = clash
            raise InputError(
                f"{module} needs {needed}, but this process has loaded {loaded} under the same "
                "name. Rename one of the two files, or give `run` and `compare` each method as "
                "'module:Class', which keeps their modules apart."
            )
        *packages, last = name.split(".")
        spec = PathFinder.find_spec(last, [str(Path(folder, *packages))])
        if spec and spec.origin and spec.origin.endswith(".py"):
            package = name if spec.submodule_search_locations else ".".join(packages)
            waiting += imported_names(Path(spec.origin).read_bytes(), package)


def refuse_clash_in_class(kind: type) -> None:
    """Raise an InputError if the module of the class `kind` would import the wrong file.

    That happens if another file with the same module name is already loaded. Nothing is checked for
    a class from a library, or without a module file, as in a notebook.
    """
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if file and kind.__module__ != "__main__" and not is_library(file):
        depth = kind.__module__.count(".") + (Path(file).name == "__init__.py")
        refuse_clash(kind.__module__, Path(file).resolve().parents[depth])
