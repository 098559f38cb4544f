"""The five self-representation methods as the bundled configs run them, against release 3519c3e.

That release has only the exact iterations. On the three small data sets its configs have the same
parameters as today's; on Scene-15 today's code is given those of its records.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result
from benchmarks.paper_sizes import has_pictures
from benchmarks.processes import EXACT_RELEASE, RECORDS, etlbench, release
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk
from etlbench.experiment.config import QUICK
from etlbench.experiment.results.store import Store

FOUR = ["lrr", "dimsc", "ltmsc", "tsvd-msc"]
FIVE = [*FOUR, "ecmsc"]
Rows = dict[str, dict]


def measure() -> Iterator[Result]:
    with release(EXACT_RELEASE) as earlier:
        for name in ("bbcsport", "uci-digits", "coil20"):
            if not on_disk(catalogue()[name], None, None):
                print(f"{name}: not measured, as its data is not on disk.", file=sys.stderr)
                continue
            quick, exact = _quick(name, FIVE), _exact(name, earlier)
            yield from _scores(name, quick, exact)
            if name == "coil20":
                for method in FIVE:
                    yield _speed(name, [method], quick, exact, 1.5 if method == "ecmsc" else 2)
                yield _speed(name, FOUR, quick, exact, 4)
        if has_pictures("scene15"):
            # Running that release again would take over an hour, so its own records stand in.
            stored = Store(earlier / "results/reference/records").all()
            own = [r for r in stored if (r.data.name, r.data.edition) == ("scene15", "images")]
            exact = {
                record.method: {"nmi": record.mean("nmi"), "seconds": record.seconds}
                for record in own
                if "run" in record.uses
            }
            changes = [
                f"--set={method}.{key}={value}"
                for method in FOUR
                for key, value in exact[method]["params"].items()
                if value is not None and key not in QUICK
            ]
            yield _speed("scene15", FOUR, _quick("scene15", FOUR, *changes), exact, 4)


def _quick(name: str, methods: list[str], *more: str) -> Rows:
    return _rows(
        etlbench("run", name, *_asking(methods), *more, "--force", "--out", RECORDS).content
    )


def _exact(name: str, code: Path) -> Rows:
    with TemporaryDirectory() as folder:
        return _rows(etlbench("run", name, *_asking(FIVE), "--out", folder, code=code).content)


def _asking(methods: list[str]) -> list[str]:
    return [f"--method={method}" for method in methods]


def _rows(content: list[dict]) -> Rows:
    return {row["method"]: row for row in content}


def _scores(name: str, quick: Rows, exact: Rows) -> Iterator[Result]:
    for method in FIVE:
        ours, theirs = quick[method], exact[method]
        detail = " and ".join(
            f"{row['nmi']:.3f} ({row['iterations']} steps, {row['seconds']:.1f} s)"
            for row in (ours, theirs)
        )
        change = round(abs(ours["nmi"] - theirs["nmi"]), 4)
        yield Result(f"{method} on {name}: NMI, quick against exact", change, 0.015, "", detail)


def _speed(name: str, methods: list[str], quick: Rows, exact: Rows, target: float) -> Result:
    ours, theirs = (sum(rows[method]["seconds"] for method in methods) for rows in (quick, exact))
    what = f"{', '.join(methods)} on {name}: speed against {EXACT_RELEASE}"
    return Result(what, theirs / ours, target, "×", f"{ours:.1f} s and {theirs:.1f} s", True)
