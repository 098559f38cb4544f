"""Fairer versions of the paper's tables, with equal k-means starts or equal stopping rules."""

from collections.abc import Iterator, Sequence

from etlbench.analysis.data_results import DataResults
from etlbench.analysis.method_order import ruled_groups
from etlbench.analysis.paper_runs import EQUAL_STARTS, RETUNED, ByMethod, PaperRuns, equal_starts
from etlbench.experiment.command import SweepCommand
from etlbench.experiment.results.result import Result
from etlbench.experiment.study.file import papers_study
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS, PROPOSED, TIMED_METHODS
from etlbench.report import caveats, wording
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells

_SIGNS = [caveat for caveat in caveats.OF_RUNS if caveat is not caveats.VARIED]


def equal_starts_tables(data_sets: Sequence[DataResults]) -> Iterator[Table]:
    """Yield tables of NMI and ACC in which every method has the same number of k-means starts.

    One table has the samples in file order. The other has shuffled samples, with λ tuned on the
    shuffled data. A table includes a data set only if ETLMSC was run on it in that way. A table
    without any data set is left out.
    """
    subject = f"with the best of {equal_starts()} k-means starts for every method"
    in_file_order = {data_set: PaperRuns(data_set).runs(EQUAL_STARTS) for data_set in data_sets}
    if columns := {data_set: runs for data_set, runs in in_file_order.items() if PROPOSED in runs}:
        note = "The parameters and the stopping rules are those of Tables III to VI."
        yield _scores_table("equal-starts", f"NMI and ACC in file order, {subject}", columns, note)
    retuned = {data_set: PaperRuns(data_set).retuned() for data_set in data_sets}
    if columns := {data_set: runs for data_set, runs in retuned.items() if PROPOSED in runs}:
        note = (
            f"The labels chose each λ again on the shuffled samples, from {_retuned_values()}. "
            "The other parameters and the stopping rules are those of Tables III to VI."
        )
        title = f"NMI and ACC with the samples shuffled, and {subject}"
        yield _scores_table("equal-starts-shuffled", title, columns, note)


def _retuned_values() -> str:
    """Return a phrase that lists the λ values tried by `reproduce` on shuffled samples."""
    command = papers_study().commands[RETUNED]
    assert isinstance(command, SweepCommand)
    [(_, values)] = command.axes
    return wording.listed([wording.show_value(value) for value in values])


def _scores_table(name: str, title: str, columns: dict[DataResults, ByMethod], note: str) -> Table:
    """Return a table with a row for each method, and columns of NMI and ACC for each data set.

    `columns` maps each data set to its results by method. `name` is the table's file name, and
    `note` is printed under the table.
    """
    all_results = [result for results in columns.values() for result in results.values()]

    def row(method: str) -> Row:
        """Return a row with the method's name, and its NMI and ACC on each data set."""
        scores = [Cell(BUILT_IN[method].label)]
        for results in columns.values():
            if method not in results:
                scores += [MISSING, MISSING]
                continue
            rivals = [results[other] for other in PAPER_METHODS if other in results]
            nmi, acc, *_ = wording.score_row(results[method], rivals, with_std=False)
            scores += [nmi._replace(mark=nmi.mark + caveats.signs(results[method], _SIGNS)), acc]
        return scores

    methods = {result.method for result in all_results}.intersection(PAPER_METHODS)
    return Table(
        name,
        title,
        ["Method", *["NMI", "ACC"] * len(columns)],
        [[row(method) for method in group] for group in ruled_groups(methods)],
        [f"Means over {wording.show_seeds(all_results)} seeds. {note}"],
        [("", 1), *((data_set.title, 2) for data_set in columns)],
        is_whole=True,
    )


def tolerance_timing_table(data_sets: Sequence[DataResults]) -> Table:
    """Return a table of the seconds that each method takes to reach its convergence tolerance.

    A data set gets a row only if all methods were timed in one session, on one machine that was
    otherwise idle.
    """
    timed = {
        data_set: runs for data_set in data_sets if (runs := PaperRuns(data_set).timed_alike())
    }
    rows = [
        [Cell(data_set.title), *(_seconds_cell(runs[method]) for method in TIMED_METHODS)]
        for data_set, runs in timed.items()
    ]
    records = [run.record for runs in timed.values() for run in runs.values()]
    machines = dict.fromkeys(f"{r.provenance.cpu}, {r.provenance.threads} threads" for r in records)
    precisions = sorted({record.params.get("dtype", "float64") for record in records})
    note = (
        f"Each row is from one sitting on one quiet machine ({'; '.join(machines)}), in "
        f"{' and '.join(precisions)}. The implementations are ours, and some are more optimised "
        "than others."
    )
    header = ["Data set", *(BUILT_IN[method].label for method in TIMED_METHODS)]
    title = "Measured seconds to learn the affinity, with every method run to its tolerance"
    costs = [cells("Complexity", *(BUILT_IN[method].cost for method in TIMED_METHODS))]
    notes = [note, f"Compilation and the spectral step are left out. {wording.COST_NOTE}"]
    groups = [costs, rows] if rows else []
    return Table("timing-tolerance", title, header, groups, notes, is_whole=True)


def _seconds_cell(run: Result) -> Cell:
    """Return a cell with a run's seconds, marked only if the run stopped at the iteration limit."""
    return wording.seconds_cell(run)._replace(mark=caveats.signs(run, [caveats.LIMIT]))


def shown_here(data_set: DataResults) -> list[Result]:
    """Return a data set's runs that appear in this module's tables, so that others can omit them.

    These are the table in which all methods have equally many k-means starts, and the table of the
    seconds to reach the convergence tolerance.
    """
    equal = PaperRuns(data_set).runs(EQUAL_STARTS)
    shown = list(equal.values()) if PROPOSED in equal else []
    return shown + list((PaperRuns(data_set).timed_alike() or {}).values())
