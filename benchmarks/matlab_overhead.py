"""What etlbench adds to the time of a .m file: start-up, and the transfer in both directions."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result, seconds
from etlbench import InputError, load_dataset, make_estimator
from etlbench.methods.plugins.matlab.program import find_program

#: Functions that take no time of their own.
RESULTS = {
    "labels": "mod(1:size(X{1}, 1), k)",
    "affinity": "ones(size(X{1}, 1)) + eye(size(X{1}, 1))",
}


def measure() -> Iterator[Result]:
    try:
        find_program()
    except InputError as error:
        print(f"matlab: not measured, as {error}", file=sys.stderr)
        return
    views = load_dataset("uci-digits").views
    with TemporaryDirectory() as folder:
        for kind, value in RESULTS.items():
            file = Path(folder, f"only_{kind}.m")
            file.write_text(f"function out = {file.stem}(X, k)\nout.{kind} = {value};\nend\n")
            model = make_estimator(str(file), n_clusters=10)
            time = seconds(partial(model.fit, views), 5) - model.affinity_seconds_
            yield Result(f"Overhead of a .m file that returns {kind}, on UCI-Digits", time, 1, "s")
