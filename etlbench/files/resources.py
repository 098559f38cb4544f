"""The locations of etlbench's bundled files and of the user's cache, and the offline switch."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def bundled(relative: str) -> Path:
    """Return the path of a file or folder that comes with etlbench.

    `relative` is its path in the repository, such as "data/catalogue.yaml".
    """
    package = Path(__file__).parents[1]
    in_wheel = package / "_bundled"
    return (in_wheel if in_wheel.is_dir() else package.parent) / relative


def cache_dir() -> Path:
    """Return the folder for downloads and computed views, which may not exist yet.

    The folder is ETLBENCH_CACHE if that is set, and otherwise lies in the user's cache folder.
    """
    return Path(os.environ.get("ETLBENCH_CACHE") or user_cache_path("etlbench"))


def is_offline() -> bool:
    """Return whether the environment variable ETLBENCH_OFFLINE forbids downloads."""
    return os.environ.get("ETLBENCH_OFFLINE", "0").lower() not in ("", "0", "false")
