"""python -m benchmarks [PART...], where a PART is one of those below."""

import sys

from tabulate import tabulate

from benchmarks import (
    against_published_times,
    auto_quality,
    baseline_times,
    caltech101_size,
    cluster_on_real_tables,
    cluster_page_time,
    command_times,
    csv_reading,
    etlmsc_solver,
    imvc_cbg_and_mflvc,
    large_fits,
    matlab_overhead,
    noise_warning,
    penalty_times,
    picture_features,
    plugin_overhead,
    sampled_etlmsc,
    settled_against_tol,
    settling_on_hard_data,
)
from etlbench.runtime.machine import cpu_name, versions
from etlbench.runtime.threads import thread_count

PARTS = {
    part.__name__.removeprefix("benchmarks."): part
    for part in (
        etlmsc_solver,
        penalty_times,
        large_fits,
        sampled_etlmsc,
        command_times,
        against_published_times,
        settled_against_tol,
        settling_on_hard_data,
        caltech101_size,
        picture_features,
        csv_reading,
        baseline_times,
        imvc_cbg_and_mflvc,
        matlab_overhead,
        plugin_overhead,
        auto_quality,
        cluster_on_real_tables,
        noise_warning,
        cluster_page_time,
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
