"""Write docs/reference/ from the commands' help and the public names' docstrings."""

import inspect
import re
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path
from textwrap import dedent
from typing import Any

import click

import etlbench
from etlbench.cli.main import main

FOLDER = Path(__file__).parents[1] / "docs/reference"
GENERATED = "<!-- Written by scripts/write_reference.py. Change the code, and run that again. -->"


def commands_page() -> str:
    intro = "Each command's `--help`. [Configs and output](../configs-and-output.md) has the rest."
    root = _context(main, "etlbench", None)
    return "\n\n".join(["# Commands", GENERATED, intro, *_helps(root)]) + "\n"


def _context(command: click.Command, name: str, parent: click.Context | None) -> click.Context:
    settings = command.context_settings | {"terminal_width": 100, "max_content_width": 100}
    return click.Context(command, parent, name, **settings)


def _helps(context: click.Context) -> Iterator[str]:
    yield f"## {context.command_path}\n\n```text\n{context.get_help()}\n```"
    for name, command in getattr(context.command, "commands", {}).items():
        yield from _helps(_context(command, name, context))


def python_page() -> str:
    intro = "Every public name. [The guide](../python.md) shows how they go together."
    names = {*etlbench.__all__, "ETLMSC.shrink"}
    names |= {f"tensor.{name}" for name in etlbench.tensor.__all__}
    functions_first = sorted(names, key=lambda name: (name[0].isupper(), name))
    entries = (_entry(name, attrgetter(name)(etlbench)) for name in functions_first)
    return "\n\n".join(["# Python interface", GENERATED, intro, *entries]) + "\n"


def _entry(name: str, public: Any) -> str:
    summary, *rest = re.split(r"^(\w+)\n-+\n", inspect.getdoc(public) or "", flags=re.MULTILINE)
    parts = [f"## {name}", _escaped(summary.strip())]
    if callable(public) and public is not etlbench.InputError:
        bare = [
            p.replace(annotation=p.empty) for p in inspect.signature(public).parameters.values()
        ]
        parts.insert(1, f"`etlbench.{name}{inspect.Signature(bare)}`")
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        parts += [f"**{title}**", _section(title, body.strip())]
    return "\n\n".join(parts)


def _section(title: str, body: str) -> str:
    if title == "Examples":
        return f"```pycon\n{body}\n```"
    items = []
    for item in re.split(r"\n(?=\S)", body):
        head, _, text = item.partition("\n")
        text = _escaped(" ".join(dedent(text).split()))
        if title == "References":
            items.append(f"- {re.sub(r'^.. .[0-9]+. ', '', head)} {text}".rstrip())
        else:
            names, _, kind = head.partition(" : ")
            items.append(f"- `{names}`" + f" ({_escaped(kind)})" * bool(kind) + f": {text}")
    return "\n".join(items)


def _escaped(text: str) -> str:
    """Formulas have signs that Markdown would take for emphasis."""
    return re.sub(r"(`[^`]*`)|([*_])", lambda found: found[1] or f"\\{found[2]}", text)


PAGES = {"commands.md": commands_page, "python.md": python_page}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file, page in PAGES.items():
        (FOLDER / file).write_text(page(), encoding="utf-8")
