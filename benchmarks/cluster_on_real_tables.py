"""`cluster` on six real sets of tables, which lie under $ETLBENCH_REFERENCE/tables."""

import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import etlbench
from benchmarks.measuring import Result

#: The NMI of the best of four plain recipes: k-means on standardised columns; after PCA; after
#: logging counts; and spectral clustering of the last.
BEST_PLAIN_NMI = {
    "rosmap": 0.143,
    "nci60": 0.849,
    "hmp_16s": 0.924,
    "hydraulic": 0.703,
    "patchseq_warm": 0.566,
    "motions": 0.334,
}


def measure() -> Iterator[Result]:
    root, scores = Path(os.environ.get("ETLBENCH_REFERENCE", "."), "tables"), []
    if not root.is_dir():
        print("tables: not measured, as ETLBENCH_REFERENCE has no tables/.", file=sys.stderr)
        return
    for name, plain in BEST_PLAIN_NMI.items():
        files, labels = sorted((root / name).glob("*.gz")), root / name / "labels.csv"
        data = etlbench.load_dataset(files, labels=labels)
        with warnings.catch_warnings(action="ignore"):
            found = etlbench.cluster(data, len(data.class_names))
        scores.append(found.scores["nmi"])
        detail = f"separation {found.to_dict()['separation']:.1f}, {len(found.warnings)} warnings"
        yield Result(
            f"NMI on {name}",
            scores[-1],
            round(plain - 0.08, 3),
            "",
            detail,
            True,
        )
    yield Result("Mean NMI on the six", fmean(scores), 0.62, "", at_least=True)
