"""Where etlbench's own files are: those that ship with it, and the user's cache."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def bundled(relative: str) -> Path:
    """A shipped file or folder, by its path in the repository."""
    package = Path(__file__).parents[1]
    in_wheel = package / "_bundled"
    return (in_wheel if in_wheel.is_dir() else package.parent) / relative


def cache_dir() -> Path:
    """The folder for downloads and computed views. It may not exist yet."""
    return Path(os.environ.get("ETLBENCH_CACHE") or user_cache_path("etlbench"))


def is_offline() -> bool:
    return os.environ.get("ETLBENCH_OFFLINE", "0").lower() not in ("", "0", "false")
