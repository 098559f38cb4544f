"""`cluster` on six real sets of tables, which lie under $ETLBENCH_REFERENCE/tables."""

import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import etlbench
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
    for name, (earlier, plain) in EARLIER_AND_PLAIN.items():
        data = etlbench.load_dataset(
            sorted((root / name).glob("*.gz")), labels=root / name / "labels.csv"
        )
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
