"""ETLMSC's whole command at Caltech-101's size, against an earlier release's."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result
from benchmarks.paper_sizes import config_of_size, save_views
from benchmarks.processes import CHECKOUT, RELEASE, etlbench, release
from etlbench import load_dataset
from etlbench.experiment.config_file import load_config


def measure() -> Iterator[Result]:
    with config_of_size("caltech101") as config:
        yield from _against_the_release(config)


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
