"""What a child process for a plug-in adds to a whole command."""

import os
from collections.abc import Iterator
from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.measuring import Result
from benchmarks.processes import etlbench

REPEATS = 3
#: It takes no time of its own.
PLUG_IN = """
import numpy as np
from sklearn.base import BaseEstimator
{imports}

class Idle(BaseEstimator):
    order_dependent = False

    def __init__(self, n_clusters=2):
        self.n_clusters = n_clusters

    def fit(self, views):
        self.labels_ = np.arange(views[0].shape[0]) % self.n_clusters
        return self
"""


def measure() -> Iterator[Result]:
    yield _overhead("a plug-in", imports="")
    if find_spec("torch"):
        yield _overhead("a plug-in that imports PyTorch", imports="import torch")


def _overhead(what: str, imports: str) -> Result:
    with TemporaryDirectory() as folder, chdir(folder):
        Path("idle.py").write_text(PLUG_IN.format(imports=imports))
        _seconds(in_process=False)  # fills the caches
        pairs = [(_seconds(in_process=False), _seconds(in_process=True)) for _ in range(REPEATS)]
    isolated, in_process = map(median, zip(*pairs, strict=True))
    detail = f"{isolated:.1f} s against {in_process:.1f} s in the calling process"
    return Result(f"Isolating {what}, on UCI-Digits", isolated - in_process, 2, "s", detail)


def _seconds(*, in_process: bool) -> float:
    with patch.dict(os.environ, ETLBENCH_IN_PROCESS=str(int(in_process))):
        return etlbench("compare", "uci-digits", "--method", "idle:Idle", "--force").seconds
