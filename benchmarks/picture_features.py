"""Views from the pictures of Scene-15 and Caltech-101, with an empty cache."""

import os
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.measuring import Result
from benchmarks.paper_sizes import has_pictures
from benchmarks.processes import etlbench
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import resolve
from etlbench.datasets.spec import DatasetSpec


def measure() -> Iterator[Result]:
    for name, target in [("scene15", 90), ("caltech101", 300)]:
        if not has_pictures(name):
            print(f"{name}: not measured, as its pictures are not on disk.", file=sys.stderr)
            continue
        command = [
            "data",
            "inspect",
            name,
            "--data-dir",
            resolve(DatasetSpec(name=name)).spec.path[0].parent,
        ]
        with TemporaryDirectory() as cache, patch.dict(os.environ, ETLBENCH_CACHE=cache):
            fresh, again = etlbench(*command), etlbench(*command)
        what = f"The {len(fresh.content['dims'])} views of {catalogue()[name].title}"
        yield Result(what, fresh.seconds, target, "s", f"{again.seconds:.1f} s from the cache")
        yield Result("… their memory", fresh.gigabytes, 3, "GB")
