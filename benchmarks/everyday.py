"""The commands that people type most, against the release that came before their tuning."""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks import processes
from benchmarks.measuring import Result
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk
from etlbench.metrics import PAPER_METRICS

RELEASE = "d320b0b"
SWEPT = ["bbcsport", "uci-digits", "coil20", "notting-hill", "scene15"]


def measure() -> Iterator[Result]:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    found = {name: on_disk(catalogue()[name], None, None) for name in SWEPT}
    # An edition of pictures would take minutes.
    swept = [name for name, edition in found.items() if edition and not edition[0].folder]
    with processes.release(RELEASE) as earlier, TemporaryDirectory() as folder:
        codes = {"now": processes.CHECKOUT, "before": earlier}

        def against_it(line: str, target: float, repeats: int) -> Iterator[Result]:
            """The two take turns, as machines drift."""
            runs: dict[str, list[processes.Finished]] = {"now": [], "before": []}
            for name in [*codes] * repeats:
                arguments = [*line.split(), "--out", Path(folder, name)]
                code, has_json = codes[name], not line.startswith("report")
                runs[name].append(processes.etlbench(*arguments, code=code, has_json=has_json))
            now, before = (median(run.seconds for run in own) for own in runs.values())
            what, detail = f"`{line}`, against {RELEASE}", f"{now:.1f} s and {before:.1f} s"
            yield Result(what, before / now, target, "×", detail, at_least=True)
            if rows := runs["now"][0].content:
                pairs = zip(rows, runs["before"][0].content, strict=True)
                change = max(
                    abs(a[metric] - b[metric]) for a, b in pairs for metric in PAPER_METRICS
                )
                yield Result("… the largest change of a score", change, 1e-12, "")

        for name, code in codes.items():  # compiles
            processes.etlbench("run", "uci-digits", "--out", Path(folder, name), code=code)
        yield from against_it("run uci-digits --force", 1.25, 3)
        yield from against_it(f"sweep {' '.join(swept)} --lambda --force", 1.6, 1)
        yield from against_it("report --reference", 1.5, 1)
