"""python -m benchmarks [PART...], where a PART is one of those below."""

import sys

from tabulate import tabulate

from benchmarks import (
    awkward,
    commands,
    everyday,
    isolation,
    largest,
    largest_etlmsc,
    later,
    matlab,
    methods,
    noise,
    page,
    penalties,
    pictures,
    reading,
    recent,
    sampled,
    scale,
    self_representation,
    settling,
    solver,
    tables,
    unseen,
)
from etlbench.runtime.machine import cpu_name, versions
from etlbench.runtime.threads import thread_count

PARTS = {
    part.__name__.removeprefix("benchmarks."): part
    for part in (
        solver,
        penalties,
        scale,
        sampled,
        commands,
        everyday,
        methods,
        settling,
        awkward,
        self_representation,
        largest,
        largest_etlmsc,
        pictures,
        reading,
        later,
        recent,
        matlab,
        isolation,
        unseen,
        tables,
        noise,
        page,
    )
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    print(f"{cpu_name()}, {thread_count()} threads; {versions()}\n")
    results = []
    for name in names or PARTS:
        for result in PARTS[name].measure():
            print(*result.row(), sep=" | ", file=sys.stderr, flush=True)
            results.append(result)
    header = ["What", "Target", "Measured", "Met", "Detail"]
    print(tabulate([result.row() for result in results], header, "pipe", disable_numparse=True))
    print(f"\n{sum(result.met for result in results)} of {len(results)} targets met.")


if __name__ == "__main__":
    main(sys.argv[1:])
