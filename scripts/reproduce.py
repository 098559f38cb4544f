"""Run everything that the data at hand allows, and publish it in results/reference/.

    python -m scripts.reproduce [DATASET...]    run those, or all, and publish
    python -m scripts.reproduce --publish       publish what has been run so far

Runs are kept in results/reproduce/, so an interrupted reproduction resumes. The published records
never serve as a cache.
"""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from etlbench.analysis.like_for_like import EQUAL_STARTS
from etlbench.datasets.catalogue.entries import SUITE, catalogue, papers_entries, suite_names
from etlbench.datasets.source import on_disk
from etlbench.files.resources import bundled
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import BUILT_IN, DEFAULT_METHODS, TIMED_METHODS
from scripts.publish import publish

WORK = Path("results/reproduce")
REFERENCE = Path("results/reference")
#: The rows of an edition that only adds to a better one.
ROWS = {("scene15", "low-dimensional"): DEFAULT_METHODS}
#: These also get ETLMSC's exact errors, the consistent LTMSC, and times to the tolerance.
SMALL = ["bbcsport", "uci-digits", "coil20"]
#: The methods whose λ is chosen again on shuffled samples, and the values that each may try.
RETUNED, SHUFFLED_LAMBDAS = ["etlmsc", "ur-etlmsc", "tsvd-msc"], "0.01,0.03,0.1,0.3,1"
#: The curves of damaged views: their data sets, their methods, and the levels of each kind.
DAMAGED = ["3sources", "msrc", "ngs", "cub", "orl", "prokaryotic"]
ON_DAMAGED = [*DEFAULT_METHODS, "coreg", "gmc", "knn", "auto"]
LEVELS = {
    "missing=0,0.3,0.6,0.9": [*ON_DAMAGED, "imvc-cbg"],
    "unaligned=0,0.25,0.5,0.75": ON_DAMAGED,
    "noise=0,0.5,1,2": ON_DAMAGED,
}
#: The rows of the suite's tables, and the data sets of the table that has the deep method too.
SHALLOW = ["--method=baselines", "--method=imvc-cbg"]
WITH_DEEP = ["3sources", "msrc", "ngs", "cub", "prokaryotic"]
#: The growth of the seconds. With three draws of each size, a method takes at most ten minutes.
GROWTH = ["--vary=samples=625,1250,2500,5000,10000", "--time-limit=120"]


def etlbench(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "etlbench", *map(str, arguments)], check=True)


def to_the_tolerance() -> list[str]:
    """The options that run the methods of the paper's timing table alike."""
    options = [f"--method={name}" for name in TIMED_METHODS]
    for name in TIMED_METHODS:
        for key, value in [("stop", "tol"), ("dtype", "float64")]:
            if Setting(BUILT_IN[name]).accepts(key):
                options.append(f"--set={name}.{key}={value}")
    return [*options, "--seeds=1"]


def reproduce(name: str, edition: str) -> None:
    config = WORK / f"{name}-{edition}.yaml"
    config.write_text(f"edition: {edition}\n{bundled(f'configs/{name}.yaml').read_text()}")

    def command(verb: str, *options: str) -> None:
        etlbench(verb, config, *options, "--out", WORK)

    command("run", *(f"--method={m}" for m in [*ROWS.get((name, edition), ["all"]), "knn"]))
    if name in SMALL:
        command("run", *to_the_tolerance())
        command("run", "--method=etlmsc", "--trace")
        command("run", "--method=ltmsc", "--set=ltmsc.variant=consistent", "--set=ltmsc.lambda=1")
    if name == "bbcsport":
        command("run", "--method=ecmsc", "--set=ecmsc.alpha=20")
    # No table shows the timing of the runs below, so they may share the machine.
    equal_starts = f"--kmeans-starts={EQUAL_STARTS}"
    if (name, edition) not in ROWS:
        command("run", "--method=all", equal_starts)
    if name == "caltech101":  # at this size it gets no sweeps, and one permutation
        command("audit", "--permutations=1", "--jobs=2")
        return
    command("sweep", "--lambda", "--jobs=2")
    command("sweep", "--param=eigenvalues", "--values=magnitude,algebraic", "--jobs=2")
    command("sweep", "--sigma", "--jobs=2")
    command("audit", "--jobs=2")
    if (name, edition) not in ROWS:
        retuned = [f"--method={method}" for method in RETUNED]
        values = f"--values={SHUFFLED_LAMBDAS}"
        command("sweep", "--lambda", values, "--order=shuffled", equal_starts, *retuned)


def compare_the_suite() -> None:
    if not all(on_disk(catalogue()[name], None, None) for name in suite_names()):
        print("suite: not run, as some of it is not on disk. Try `etlbench data fetch suite`.")
        return
    for order in ("shuffled", "file"):
        etlbench("compare", SUITE, *SHALLOW, "--order", order, "--jobs=2", "--out", WORK)
    for tune in ("transfer", "labels"):
        etlbench("compare", SUITE, *SHALLOW, "--tune", tune, "--jobs=2", "--out", WORK)
    for levels, methods in LEVELS.items():
        options = [*(f"--method={name}" for name in methods), "--tune=transfer", "--jobs=2"]
        etlbench("compare", *DAMAGED, *options, "--vary", levels, "--out", WORK)
    if find_spec("torch"):
        etlbench("compare", *WITH_DEEP, *SHALLOW, "--method=mflvc", "--seeds=3", "--out", WORK)
    else:
        print("mflvc: not run, as it needs PyTorch. Try `make deep`.")


def time_the_growth() -> None:
    if on_disk(catalogue()["hdigit"], None, None):
        etlbench("compare", "hdigit", *to_the_tolerance(), *GROWTH, "--out", WORK)
    else:
        print("hdigit: not run, as its data is not on disk. Try `etlbench data fetch hdigit`.")


def main(arguments: list[str]) -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    everything = [*(entry.name for entry in papers_entries()), SUITE, "hdigit"]
    for name in [] if arguments == ["--publish"] else arguments or everything:
        if name == SUITE:
            compare_the_suite()
            continue
        if name == "hdigit":
            time_the_growth()
            continue
        entry = catalogue()[name]
        at_hand = [e for e in entry.editions if on_disk(entry, e.name, None)]
        if not at_hand:
            print(f"{name}: not run, as its data is not on disk. Try `etlbench data fetch {name}`.")
        # Editions that hold the paper's features are all alike.
        for edition in at_hand[:1] if all(e.papers for e in at_hand) else at_hand:
            reproduce(name, edition.name)
    publish(WORK, REFERENCE / "records")
    shutil.rmtree(REFERENCE / "report", ignore_errors=True)
    etlbench("report", REFERENCE)


if __name__ == "__main__":
    main(sys.argv[1:])
