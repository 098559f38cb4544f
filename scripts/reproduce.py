"""Run everything that the data at hand allows, and publish it in results/reference/.

    python scripts/reproduce.py [DATASET...]    run those, or all, and publish
    python scripts/reproduce.py --publish       publish what has been run so far

Runs are kept in results/reproduce/, so an interrupted reproduction resumes. The published records
never serve as a cache.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from etlbench.datasets.catalogue.entries import SUITE, catalogue, papers_entries, suite_names
from etlbench.datasets.source import on_disk
from etlbench.experiment.job import TRIAL
from etlbench.experiment.records.record import Failure, Record
from etlbench.experiment.records.store import FAILED, Shipped, Store
from etlbench.files.atomic import write_text
from etlbench.files.resources import bundled
from etlbench.methods.registry import DEFAULT_METHODS

WORK = Path("results/reproduce")
REFERENCE = Path("results/reference")
#: The rows of an edition that only adds to a better one.
ROWS = {("scene15", "low-dimensional"): DEFAULT_METHODS}
#: These also get ETLMSC's exact errors, and the consistent LTMSC.
SMALL = ["bbcsport", "uci-digits", "coil20"]


def etlbench(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "etlbench", *map(str, arguments)], check=True)


def reproduce(name: str, edition: str) -> None:
    config = WORK / f"{name}-{edition}.yaml"
    config.write_text(f"edition: {edition}\n{bundled(f'configs/{name}.yaml').read_text()}")

    def command(verb: str, *options: str) -> None:
        etlbench(verb, config, *options, "--out", WORK)

    command("run", *(f"--method={m}" for m in [*ROWS.get((name, edition), ["all"]), "knn"]))
    if name in SMALL:
        command("run", "--method=etlmsc", "--trace")
        command("run", "--method=ltmsc", "--set=ltmsc.variant=consistent", "--set=ltmsc.lambda=1")
    if name == "bbcsport":
        command("run", "--method=ecmsc", "--set=ecmsc.alpha=20")
    # No table shows the timing of the runs below, so they may share the machine.
    if name == "caltech101":  # at this size it gets no sweeps, and one permutation
        command("audit", "--permutations=1", "--jobs=2")
        return
    command("sweep", "--lambda", "--jobs=2")
    command("sweep", "--param=eigenvalues", "--values=magnitude,algebraic", "--jobs=2")
    command("sweep", "--sigma", "--jobs=2")
    command("audit", "--jobs=2")


def compare_the_suite() -> None:
    if not all(on_disk(catalogue()[name], None, None) for name in suite_names()):
        print("suite: not run, as some of it is not on disk. Try `etlbench data fetch suite`.")
        return
    for order in ("shuffled", "file"):
        etlbench("compare", SUITE, "--order", order, "--jobs=2", "--out", WORK)
    for tune in ("transfer", "labels"):
        etlbench("compare", SUITE, "--tune", tune, "--jobs=2", "--out", WORK)


def publish() -> None:
    """Replace the records of each method on each edition that was run.

    The others stay, unless the edition's features have changed.
    """

    def subject(record: Record) -> tuple[str, str, str]:
        return record.data.name, record.data.edition, record.method

    published, fresh = Shipped(REFERENCE / "records"), Store(WORK).all()
    renewed = set(map(subject, fresh))
    checksums = {subject(record)[:2]: record.data.checksum for record in fresh}
    for record in published.all():
        is_outdated = checksums.get(subject(record)[:2]) not in (None, record.data.checksum)
        if is_outdated or subject(record) in renewed:
            (published.folder / f"{record.id}.json").unlink()
    trials = [record for record in published.trials() if subject(record) not in renewed]
    trials += [record for record in fresh if TRIAL in record.uses]
    if trials:
        write_text(published.trials_path, "".join(r.model_dump_json() + "\n" for r in trials))
    for record in (record for record in fresh if TRIAL not in record.uses):
        if "run" not in record.uses:  # only the main runs are pictured
            record.heat_map, record.confusion = None, []
            (record.model_extra or {}).pop("median_confusion", None)
        published.put(record)
    for path in published.folder.glob(f"*{FAILED}"):
        path.unlink()
    run = {record.data.name for record in published.all()}
    for name in (entry.name for entry in papers_entries() if entry.name not in run):
        reason = "neither its features nor its pictures were at hand."
        published.put_failure(
            Failure(id=name, dataset=name, edition="", method="", order="file", reason=reason)
        )
    shutil.rmtree(REFERENCE / "report", ignore_errors=True)
    etlbench("report", REFERENCE)


def main(arguments: list[str]) -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    everything = [*(entry.name for entry in papers_entries()), SUITE]
    for name in [] if arguments == ["--publish"] else arguments or everything:
        if name == SUITE:
            compare_the_suite()
            continue
        entry = catalogue()[name]
        at_hand = [e for e in entry.editions if on_disk(entry, e.name, None)]
        if not at_hand:
            print(f"{name}: not run, as its data is not on disk. Try `etlbench data fetch {name}`.")
        # Editions that hold the paper's features are all alike.
        for edition in at_hand[:1] if all(e.papers for e in at_hand) else at_hand:
            reproduce(name, edition.name)
    publish()


if __name__ == "__main__":
    main(sys.argv[1:])
