"""The default four and t-SVD-MSC at Caltech-101's size, each as a whole command."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result
from benchmarks.paper_sizes import config_of_size, save_views
from benchmarks.processes import CHECKOUT, RECORDS, RELEASE, Finished, etlbench, release
from etlbench import load_dataset
from etlbench.analysis.published import published
from etlbench.experiment.config import load_config
from etlbench.methods.registry import DEFAULT_METHODS


def measure() -> Iterator[Result]:
    with config_of_size("caltech101") as config:
        yield from _against_the_release(config)
        runs = {method: _run(config, method) for method in DEFAULT_METHODS}
        times = ", ".join(f"{method} {run.seconds:.0f} s" for method, run in runs.items())
        peaks = ", ".join(f"{method} {run.gigabytes:.1f} GB" for method, run in runs.items())
        total = sum(run.seconds for run in runs.values())
        yield Result("The default four at Caltech-101's size", total, 480, "s", times)
        yield Result("… their memory", max(r.gigabytes for r in runs.values()), 12, "GB", peaks)

        run, theirs = _run(config, "tsvd-msc"), published("caltech101", "tsvd-msc")["seconds"]
        detail = f"the paper: {theirs:.0f} s, on another machine"
        yield Result("t-SVD-MSC at that size", run.content[0]["seconds"], theirs / 10, "s", detail)
        yield Result("… its memory", run.gigabytes, 16, "GB")


def _run(config: str, method: str) -> Finished:
    return etlbench("run", config, "--method", method, "--force", "--out", RECORDS)


def _against_the_release(config: str) -> Iterator[Result]:
    """From one file, as the release reads no pictures. They take turns, as machines drift."""
    with TemporaryDirectory() as folder, release() as earlier:
        spec, plain = load_config(config).dataset, Path(folder, "views.yaml")
        data = load_dataset(spec.path or spec.name)
        save_views(plain.with_suffix(".npz"), data.views, data.labels)
        plain.write_text("dataset: views.npz\nmethods: {etlmsc: {lambda: 0.003}}")

        def seconds(config: object, code: Path, dtype: str) -> float:
            options = ["--method=etlmsc", f"--set=etlmsc.dtype={dtype}", "--force", "--out", folder]
            return etlbench("run", config, *options, code=code).seconds

        rivals = [(earlier, "float64"), (CHECKOUT, "float64"), (CHECKOUT, "float32")]
        for rival in rivals:
            seconds("uci-digits", *rival)  # compiles
        rounds = [[seconds(plain, *rival) for rival in rivals] for _ in range(3)]
    before, *now = map(median, zip(*rounds, strict=True))
    for time, (_, dtype) in zip(now, rivals[1:], strict=True):
        what = f"ETLMSC's whole run at that size in {dtype}, against {RELEASE}'s in float64"
        yield Result(what, time / before, 0.5, "×", f"{time:.0f} s and {before:.0f} s")
