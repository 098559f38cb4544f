"""A plug-in's version: a hash of all the code that it imports, as far as that can change."""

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
from etlbench.methods.plugins.source_imports import imported_names
from etlbench.methods.registry import ENTRY_POINT_GROUP


class SourceFile(NamedTuple):
    path: Path
    digest: str


class Sources(NamedTuple):
    #: The modules that count by their text, each after those that it imports.
    files: dict[str, SourceFile]
    #: The versions of the libraries, and the top-level names of all that may be imported.
    versions: dict[str, str]
    packages: set[str]


def plugin_version(target: str) -> str:
    """A hash for "module:Class". Local modules count by their text, and libraries by version."""
    files, versions, _ = sources_of(target)
    facts = versions | {name: file.digest for name, file in files.items()}
    for point in metadata.entry_points(group=ENTRY_POINT_GROUP, value=target):
        if point.dist:
            facts[f"entry point {point.name}"] = point.dist.version
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]


def sources_of(target: str) -> Sources:
    """The imports are read from the source, so those inside functions count too. None is run."""
    start, sources = target.partition(":")[0], Sources({}, {}, set())
    seen: set[str] = set()

    def visit(name: str) -> None:
        if not name or name in seen:
            return
        seen.add(name)
        if name.partition(".")[0] == "etlbench":  # as a whole, without what it imports in turn
            sources.versions["etlbench"] = own_code_digest()
            return
        if not (spec := _find(name)):
            return
        visit(name.rpartition(".")[0])  # importing a module runs its packages
        path = Path(spec.origin) if spec.has_location and spec.origin else None
        if not path or not path.is_file() or _is_standard(path):
            return
        sources.packages.add(package := name.partition(".")[0])
        is_library = _is_installed(path)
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
    """As `find_spec`, which would import the packages above."""
    parent = name.rpartition(".")[0]
    try:
        if not parent:
            return find_spec(name)
        above = _find(parent)
        places = list(above.submodule_search_locations or []) if above else []
        return PathFinder.find_spec(name, places) if places else None
    except (ImportError, ValueError, KeyError):
        return None


def _is_standard(path: Path) -> bool:
    is_listed = path.stem.partition(".")[0] in sys.stdlib_module_names and path.suffix != ".py"
    is_beside = path.is_relative_to(sysconfig.get_path("stdlib"))
    return (is_listed or is_beside) and not _is_installed(path)


def _is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _versions(package: str) -> dict[str, str]:
    """Our own requirements are left out: as for the built-in methods, the provenance has them."""
    if package in ("numpy", "scipy", "sklearn"):  # the usual case needs no search
        return {}
    names = set(_distributions(tuple(sys.path)).get(package, []))
    ours = {re.split(r"[^\w-]", line)[0].lower() for line in metadata.requires("etlbench") or []}
    return {f"library {name}": metadata.version(name) for name in names if name.lower() not in ours}


@cache
def _distributions(search_path: tuple[str, ...]) -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())
