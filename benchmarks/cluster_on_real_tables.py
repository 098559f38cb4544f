"""`cluster` on six real sets of tables, which lie under $ETLBENCH_REFERENCE/tables."""

import os
import sys
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import etlbench
from benchmarks import processes
from benchmarks.measuring import Result

#: The NMI of version 1 of `auto`, and of the best of four plain recipes: k-means on standardised
#: columns; after PCA; after logging counts; and spectral clustering of the last.
EARLIER_AND_PLAIN = {
    "rosmap": (0.124, 0.143),
    "nci60": (0.802, 0.849),
    "hmp_16s": (0.924, 0.924),
    "hydraulic": (0.566, 0.703),
    "patchseq_warm": (0.571, 0.566),
    "motions": (0.585, 0.334),
}


def measure() -> Iterator[Result]:
    root, scores = Path(os.environ.get("ETLBENCH_REFERENCE", "."), "tables"), []
    if not root.is_dir():
        print("tables: not measured, as ETLBENCH_REFERENCE has no tables/.", file=sys.stderr)
        return
    commands = []
    for name, (earlier, plain) in EARLIER_AND_PLAIN.items():
        files, labels = sorted((root / name).glob("*.gz")), root / name / "labels.csv"
        data = etlbench.load_dataset(files, labels=labels)
        commands.append(["cluster", *files, "--labels", labels, "-k", len(data.class_names)])
        with warnings.catch_warnings(action="ignore"):
            found = etlbench.cluster(data, len(data.class_names))
        scores.append(found.scores["nmi"])
        detail = f"separation {found.to_dict()['separation']:.1f}, {len(found.warnings)} warnings"
        yield Result(
            f"NMI on {name}",
            scores[-1],
            round(max(plain - 0.08, earlier - 0.05), 3),
            "",
            detail,
            True,
        )
    yield Result("Mean NMI on the six", fmean(scores), 0.62, "", at_least=True)
    yield _time_against_the_release(commands)


def _time_against_the_release(commands: list[list[object]]) -> Result:
    """The two take turns, as machines drift. The quicker of two runs leaves out compilation."""
    with processes.release(processes.EXACT_RELEASE) as earlier, TemporaryDirectory() as folder:
        totals = dict.fromkeys([processes.CHECKOUT, earlier], 0.0)
        for command, code in product(commands, totals):
            arguments = [*command, "--out", Path(folder, "clusters.csv")]
            totals[code] += min(processes.etlbench(*arguments, code=code).seconds for _ in range(2))
    now, before = totals.values()
    what = f"cluster on the six, against release {processes.EXACT_RELEASE}"
    return Result(what, now / before, 1.2, "×", f"{now:.1f} s and {before:.1f} s")
