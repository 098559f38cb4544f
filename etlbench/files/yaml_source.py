"""Reading YAML, with the line number of every key for use in error messages.

Unlike plain PyYAML, this module reads 1e-3 as a number and refuses duplicate keys.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from etlbench.errors import InputError
from etlbench.files.text import read_text

_INT, _FLOAT = "tag:yaml.org,2002:int", "tag:yaml.org,2002:float"


class _Loader(yaml.SafeLoader):
    """A YAML loader that reads numbers as people write them.

    YAML 1.1 would read 1e-3 as text, 010 as 8 and 1:30 as 90.
    """


_Loader.yaml_implicit_resolvers = {
    first: [pair for pair in pairs if not pair[0].endswith(("int", "float", "timestamp"))]
    for first, pairs in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(_INT, re.compile(r"[-+]?\d+$"), "-+0123456789")
_Loader.add_implicit_resolver(
    _FLOAT, re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), "-+.0123456789"
)
_Loader.add_constructor(_INT, lambda _, node: int(node.value))


@dataclass
class Document:
    """A parsed YAML file, with the line number of each key."""

    path: Path
    content: Any
    lines: dict[tuple[str, ...], int]

    def at(self, *keys: object) -> str:
        """Return the location of a nested key as "FILE, line N", for an error message.

        `keys` lead from the top level to the key. If the file lacks the key, the line is that of
        the nearest enclosing key, or else 1.
        """
        known = (tuple(map(str, keys[:depth])) for depth in range(len(keys), 0, -1))
        return f"{self.path}, line {next((self.lines[k] for k in known if k in self.lines), 1)}"


def read_document(path: Path) -> Document:
    """Read a YAML file, and raise InputError if the YAML is invalid or has a duplicate key."""
    text = read_text(path).replace("\u00a0", " ")
    lines: dict[tuple[str, ...], int] = {}
    try:
        _note_lines(path, yaml.compose(text, _Loader), (), lines, set())
        return Document(path, yaml.load(text, _Loader), lines)
    except yaml.MarkedYAMLError as error:
        marks = [mark.line + 1 for mark in (error.problem_mark, error.context_mark) if mark]
        context = f" {error.context} from line {marks[-1]}" if error.context else ""
        cure = "Indent with spaces." if "\\t" in str(error.problem) else "Correct the YAML there."
        cure = "Remove Markdown's ``` lines." if text.lstrip().startswith("```") else cure
        raise InputError(f"{path}, line {marks[0]}: {error.problem}{context}. {cure}") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: not a YAML config ({error}).") from None


def parse_value(text: str) -> Any:
    """Return a value from the command line, parsed as in a config. Invalid YAML stays text."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError):
        return text


def _note_lines(
    path: Path, node: Any, keys: Sequence[str], lines: dict[Any, int], seen: set[int]
) -> None:
    """Record the line number of every key below a YAML `node`, and raise InputError on duplicates.

    `keys` lead from the top of the file `path` to `node`. `lines` is filled with {tuple of keys:
    line number}. `seen` holds the ids of the nodes that were already visited.
    """
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        children = [(str(key.value), key.start_mark.line, value) for key, value in node.value]
    elif isinstance(node, yaml.SequenceNode):
        children = [(str(i), item.start_mark.line, item) for i, item in enumerate(node.value)]
    else:
        return
    for key, line, child in children:
        if (*keys, key) in lines:
            raise InputError(
                f"{path}, line {line + 1}: duplicate key '{key}', first given on line "
                f"{lines[*keys, key]}. Keep one of them."
            )
        lines[*keys, key] = line + 1
        _note_lines(path, child, (*keys, key), lines, seen)
