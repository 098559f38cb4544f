"""Run everything that the data at hand allows, and publish it in results/reference/.

Runs are kept in results/reproduce/, so an interrupted reproduction resumes. The published records
never serve as a cache.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from etlbench.datasets.catalogue import catalogue
from etlbench.datasets.source import on_disk
from etlbench.experiment.store import Store

WORK = Path("results/reproduce")
REFERENCE = Path("results/reference")
FULL_TABLES = ["bbcsport", "uci-digits", "coil20"]
DEFAULT_FOUR = ["etlmsc", "ur-etlmsc", "spc", "rmsc"]
#: The paper's λ collapses on this subset, where a σ sweep or an audit of it would say nothing.
#: This is the λ sweep's best.
STUDY_OPTIONS = {("notting-hill", "rebuilt-subset"): ["--set", "etlmsc.lambda=0.002"]}


def etlbench(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "etlbench", *map(str, arguments)], check=True)


def reproduce(name: str, edition: str) -> None:
    methods = ["all"] if name in FULL_TABLES else DEFAULT_FOUR
    etlbench("run", name, *(f"--method={method}" for method in [*methods, "knn"]), "--out", WORK)
    if name in FULL_TABLES:
        etlbench("run", name, "--method=etlmsc", "--trace", "--out", WORK)
        etlbench(
            "run",
            name,
            "--method=ltmsc",
            "--set=ltmsc.variant=consistent",
            "--set=ltmsc.lambda=1",
            "--out",
            WORK,
        )
    if name == "bbcsport":
        etlbench("run", name, "--method=ecmsc", "--set=ecmsc.alpha=20", "--out", WORK)
    # No table shows the timing of the runs below, so they may share the machine.
    etlbench("sweep", name, "--lambda", "--jobs=2", "--out", WORK)
    options = [*STUDY_OPTIONS.get((name, edition), []), "--jobs=2", "--out", WORK]
    etlbench("sweep", name, "--param=eigenvalues", "--values=magnitude,algebraic", *options)
    etlbench("sweep", name, "--sigma", *options)
    etlbench("audit", name, *options)


def publish(names: list[str]) -> None:
    """Replace the records of the data sets that were run; the others stay as they are."""
    published = Store(REFERENCE / "records")
    fresh = [record for record in Store(WORK).all() if record.data.name in names]
    for record in published.all():
        if record.data.name in names:
            (published.folder / f"{record.id}.json").unlink()
    for record in fresh:
        if "run" not in record.uses:  # only the main runs are pictured
            record.heat_map, record.confusion = None, []
        published.put(record)
    shutil.rmtree(REFERENCE / "report", ignore_errors=True)
    etlbench("report", REFERENCE)


def main() -> None:
    found = {name: on_disk(entry, None, None) for name, entry in catalogue().items()}
    for name, at_hand in found.items():
        if at_hand:
            reproduce(name, at_hand[0].name)
        else:
            print(f"{name}: not run, as its data is not on disk. Try `etlbench data fetch {name}`.")
    publish([name for name, at_hand in found.items() if at_hand])


if __name__ == "__main__":
    main()
