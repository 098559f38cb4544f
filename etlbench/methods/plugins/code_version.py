"""The version of a plug-in, which is a hash of all the changeable code that it imports."""

import hashlib
import json
import re
import sys
import sysconfig
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from etlbench.files.checksums import own_code_digest
from etlbench.methods.plugins.imports import is_installed
from etlbench.methods.plugins.source_imports import imported_names
from etlbench.methods.registry import method_entry_points


class SourceFile(NamedTuple):
    """The path of a module's file, and the SHA-256 hash of its content."""

    path: Path
    digest: str


class Sources(NamedTuple):
    """The files and libraries that a plug-in's code depends on."""

    #: The modules whose source text is hashed. Each module comes after the modules that it imports.
    files: dict[str, SourceFile]
    #: `versions` has the libraries' versions. `packages` has the top-level names of all packages
    #: that the plug-in may import.
    versions: dict[str, str]
    packages: set[str]


def plugin_version(target: str) -> str:
    """Return a 16-digit hash of the code of the plug-in "module:Class".

    The hash covers the source text of local modules, and the versions of installed libraries.
    """
    files, versions, _ = sources_of(target)
    facts = versions | {name: file.digest for name, file in files.items()}
    for point in method_entry_points():
        if point.value == target and point.dist:
            facts[f"entry point {point.name}"] = point.dist.version
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]


def sources_of(target: str) -> Sources:
    """Return the files and libraries that the plug-in "module:Class" may import.

    The imports are read from the source text, so imports inside functions count too. No module is
    run.
    """
    start, sources = target.partition(":")[0], Sources({}, {}, set())
    seen: set[str] = set()

    def visit(name: str) -> None:
        """Add the module `name` to `sources`, and then the modules that it imports.

        The imports of an installed library are not followed, unless the plug-in is part of it.
        """
        if not name or name in seen:
            return
        seen.add(name)
        # Etlbench counts as a whole, and its own imports are not followed.
        if name.partition(".")[0] == "etlbench":
            sources.versions["etlbench"] = own_code_digest()
            return
        if not (spec := _find(name)):
            return
        visit(name.rpartition(".")[0])  # importing a module runs its packages
        path = Path(spec.origin) if spec.has_location and spec.origin else None
        if not path or not path.is_file() or _is_standard(path):
            return
        sources.packages.add(package := name.partition(".")[0])
        is_library = is_installed(path)
        if is_library:
            sources.versions.update(_versions(package))
        if not is_library or package == start.partition(".")[0]:
            source = path.read_bytes().replace(b"\r\n", b"\n")
            for imported in (
                imported_names(source, spec.parent or "") if path.suffix == ".py" else []
            ):
                visit(imported)
            sources.files[name] = SourceFile(path, hashlib.sha256(source).hexdigest())

    visit(start)
    return sources


def _find(name: str) -> ModuleSpec | None:
    """Return a module's spec or None, like `find_spec`, but without importing parent packages."""
    parent = name.rpartition(".")[0]
    try:
        if not parent:
            return find_spec(name)
        parent_spec = _find(parent)
        folders = list(parent_spec.submodule_search_locations or []) if parent_spec else []
        return PathFinder.find_spec(name, folders) if folders else None
    except (ImportError, ValueError, KeyError):
        return None


def _is_standard(path: Path) -> bool:
    """Return whether a file belongs to Python's standard library."""
    is_listed = path.stem.partition(".")[0] in sys.stdlib_module_names and path.suffix != ".py"
    is_beside = path.is_relative_to(sysconfig.get_path("stdlib"))
    return (is_listed or is_beside) and not is_installed(path)


def _versions(package: str) -> dict[str, str]:
    """Return the versions of the installed libraries that provide a top-level package.

    etlbench's own requirements are left out, because their versions are stored with each run
    anyway.
    """
    if package in ("numpy", "scipy", "sklearn"):  # the usual case needs no search
        return {}
    names = set(_distributions(tuple(sys.path)).get(package, []))
    requirements = {
        re.split(r"[^\w-]", line)[0].lower() for line in metadata.requires("etlbench") or []
    }
    return {
        f"library {name}": metadata.version(name)
        for name in names
        if name.lower() not in requirements
    }


@cache
def _distributions(search_path: tuple[str, ...]) -> dict[str, list[str]]:
    """Return a dictionary from each importable top-level package to the libraries that provide it.

    `search_path` is the current `sys.path`. It is used only as the key under which the result is
    cached.
    """
    return dict(metadata.packages_distributions())
