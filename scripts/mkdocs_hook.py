"""Gives MkDocs the README and all that it leads to, at their places in the repository.

The same relative links then work on the site and in plain Markdown.
"""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
LINK = re.compile(r"\]\(([^)#:]+)[)#]")


def on_files(files: Files, config: Any) -> Files:
    found, waiting = set(), [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    while waiting:
        path = waiting.pop().resolve()
        if path.is_file() and path not in found:
            found.add(path)
            links = LINK.findall(path.read_text(encoding="utf-8")) if path.suffix == ".md" else []
            waiting += [path.parent / link for link in links]
    of_the_theme = [file for file in files if file.src_dir != config.docs_dir]
    places = (path.relative_to(ROOT).as_posix() for path in sorted(found))
    return Files([*of_the_theme, *(File(p, str(ROOT), config.site_dir, False) for p in places)])
