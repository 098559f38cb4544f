"""The files of a MATLAB plug-in: its declarations, its search path, and a hash of its code."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from etlbench.errors import InputError, reason, some_of, suggest
from etlbench.files.yaml_source import parse_value
from etlbench.methods.plugins.matlab.program import DRIVER, OCTAVE_FOLDER, Program

#: The names that MATLAB accepts for a function or a field.
NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_CODE = re.compile(r"\.(m|mlx|p|oct|mex\w*|dll|dylib|so(\.\d+)*)$")
_DECLARATION = re.compile(r"\s*%+\s*etlbench\.(\w+)\s*[:=]?(.*)")


class Declarations(BaseModel):
    """The facts that a .m file declares in comments, like `% etlbench.defaults: {lambda: 1}`.

    A Python plug-in declares such facts as class attributes.
    """

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    #: The parameters with their defaults. If they are declared, no other parameter is accepted.
    defaults: dict[str, Any] | None = None
    search_space: dict[str, list[Any]] | None = None
    display_name: str | None = None
    order_dependent: bool | None = None
    #: With None, the method counts as random if its first call draws random numbers.
    is_random: bool | None = None
    takes_missing_views: bool = False
    cost: str = "unknown"
    verbose: bool = False


def read_declarations(path: Path, source: bytes) -> Declarations:
    """Parse the `% etlbench.KEY: VALUE` comments in `source`, the content of a .m file.

    An unknown key or a wrong value raises an InputError that names the `path` and the line.
    """
    given, locations = {}, {}
    for number, line in enumerate(source.decode("utf-8-sig", "replace").splitlines(), 1):
        if match := _DECLARATION.match(line):
            key, text = match[1], match[2].strip()
            given[key] = text if key in ("display_name", "cost") else parse_value(text)
            locations[key] = f"{path}, line {number}"
    try:
        return Declarations.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        key = str(problem["loc"][0])
        if key in Declarations.model_fields:
            raise InputError(
                f"{locations[key]}: {key} is not allowed: {reason(problem)}."
            ) from None
        hint = suggest(key, Declarations.model_fields)
        raise InputError(f"{locations[key]}: unknown declaration '{key}'. {hint}") from None


def is_code(name: str) -> bool:
    """Return whether a file name has the suffix of MATLAB code or of a compiled library."""
    return bool(_CODE.search(name))


class SearchPath:
    """The folders in which MATLAB looks for a plug-in's code, and the code files in them.

    These are the .m file's folder and its subfolders, except hidden folders and Python's virtual
    environments.
    """

    def __init__(self, file: Path) -> None:
        """Find the code files in the folder of the .m `file` and in all its subfolders.

        Also list the folders that belong on MATLAB's search path.
        """
        self.root = file.parent
        self.code: list[Path] = []
        #: The folders to add to MATLAB's path, with the .m file's folder first. MATLAB finds the
        #: `private`, @ and + folders by itself.
        self.folders: list[Path] = []
        for folder, names in _walk(self.root):
            files = [folder / name for name in names if is_code(name) and (folder / name).is_file()]
            self.code += files
            parts = folder.relative_to(self.root).parts
            is_special = any(part == "private" or part[0] in "@+" for part in parts)
            if not is_special and (files or any(name.endswith(".mat") for name in names)):
                self.folders.append(folder)

    def version(self, program: Program) -> str:
        """Return a hash of the plug-in's code, and of etlbench's .m files that run with it."""
        driver_files = [DRIVER, *sorted(OCTAVE_FOLDER.rglob("*.m") if program.is_octave else [])]
        names = [path.name for path in driver_files]
        names += [path.relative_to(self.root).as_posix() for path in self.code]
        whole = hashlib.sha256()
        for name, path in zip(names, [*driver_files, *self.code], strict=True):
            whole.update(os.fsencode(name) + _digest(path))
        return whole.hexdigest()[:16]

    def mentions(self, word: str) -> bool:
        """Return whether any of the plug-in's code files contains `word` as a whole word."""
        pattern = re.compile(rb"\b%b\b" % word.encode())
        return any(pattern.search(path.read_bytes()) for path in self.code)

    def clashes(self) -> str:
        """Return the file names that occur in several of the folders with different content.

        Only .m files count. The names are listed as text for a message, which is "" if there are
        none. Such names can arise if the folders hold two MATLAB packages.
        """
        versions = defaultdict(set)
        for path in self.code:
            if path.parent in self.folders and path.suffix == ".m" and path.stem != "Contents":
                versions[path.name].add(_digest(path))
        return some_of([name for name, digests in versions.items() if len(digests) > 1])


def _walk(root: Path) -> Iterator[tuple[Path, list[str]]]:
    """Yield each folder under `root` with its file names, in sorted order.

    Links are followed. Hidden files and folders, and virtual environments, are skipped.
    """
    seen: set[str] = set()
    for folder, below, names in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in seen or ("pyvenv.cfg" in names and seen):
            below.clear()
            continue
        seen.add(real)
        below[:] = sorted(name for name in below if not name.startswith("."))
        yield Path(folder), sorted(name for name in names if not name.startswith("."))


def _digest(path: Path) -> bytes:
    """Return the SHA-256 hash of a file. The line endings of a .m file do not affect the hash."""
    content = path.read_bytes()
    return hashlib.sha256(
        content.replace(b"\r\n", b"\n") if path.suffix == ".m" else content
    ).digest()
