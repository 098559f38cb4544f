"""The paper's Tables II to VII in the paper's layout, with measured and published numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from etlbench.analysis.coverage import Coverage
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.findings import is_timed_like_the_paper, speed_up
from etlbench.analysis.method_order import ruled_groups
from etlbench.analysis.paper_runs import verdict_on
from etlbench.analysis.published import has_papers_features, published
from etlbench.datasets.catalogue.entries import lookup
from etlbench.datasets.source import OWN
from etlbench.experiment.results.result import Result
from etlbench.files.names import file_stem
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.metrics import PAPER_METRICS
from etlbench.report import caveats, wording
from etlbench.report.other_settings import other_settings_notes
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells

SIDE_BY_SIDE = {
    "Table III": ("bbcsport", "uci-digits"),
    "Table IV": ("coil20", "notting-hill"),
    "Table V": ("scene15", "mitindoor67"),
    "Table VI": ("caltech101",),
}
STARTS_NOTE = "×n: each run keeps the best of n k-means starts, which raises the scores."
MISPRINTS = {
    "coil20": "As printed, LTMSC's recall on COIL-20 cannot go with its F-score and precision.",
    "mitindoor67": "As printed, LTMSC's row on MITIndoor-67 repeats LRR's.",
}
COLOUR_KEY = (
    "Green: reproduced, which is within 0.02 or three standard errors of the k-means runs. Blue: "
    "above that. Orange: below that. No colour: no verdict."
)
OTHER_FEATURES = "Not run on the paper's own features, so the differences are no verdict: {}."


def result_tables(coverage: Sequence[Coverage]) -> Iterator[Table]:
    """Yield our versions of the paper's Tables III to VI, which give the scores.

    Each table of the paper becomes three tables: the measured scores, the published scores, and
    their differences. It is left out if none of its data sets was run. `coverage` has our results
    on each of the paper's data sets.
    """
    included = {covered.entry.name: covered for covered in _included(coverage)}
    for number, names in SIDE_BY_SIDE.items():
        pair = [included[name] for name in names if name in included]
        if any(map(_main, pair)):
            measured, *others = _result_tables(pair)
            yield from [replace(measured, number=number), *others]


def timing_tables(coverage: Sequence[Coverage], to_tolerance: Table) -> Iterator[Table]:
    """Yield the tables of running times, of which the first gets the heading "Table VII".

    `to_tolerance` is a finished table of the times to reach the convergence tolerance. It comes
    first if it has rows. Three more tables give the times of our runs in the paper's Tables III to
    VI, the published times, and their ratios.
    """
    tables = [to_tolerance] if to_tolerance.rows else []
    if any(result.known.papers_cost for covered in coverage for result in _main(covered).values()):
        tables += _timing_tables(_included(coverage))
    yield from (replace(table, number="Table VII") for table in tables[:1])
    yield from tables[1:]


def _included(coverage: Sequence[Coverage]) -> list[Coverage]:
    """Return those of the paper's data sets that appear in our versions of the paper's tables.

    A data set with scores always appears. A data set that was not run appears too, but only if more
    than half of the data sets have scores.
    """
    run = [covered for covered in coverage if _main(covered)]
    if 2 * len(run) > len(coverage):
        return [covered for covered in coverage if _main(covered) or not covered.data_set]
    return run


def _main(covered: Coverage) -> dict[str, Result]:
    """Return a dict from each method's name to its main result on one of the paper's data sets.

    Only runs with scores and with the samples in file order count. The dict is empty if the data
    set was not run.
    """
    return covered.data_set.main() if covered.data_set else {}


def _title(covered: Coverage) -> str:
    """Return a data set's title, with "(not run)" added if it has no results."""
    return covered.data_set.title if covered.data_set else f"{covered.entry.title} (not run)"


def _result_tables(pair: Sequence[Coverage]) -> Iterator[Table]:
    """Yield the tables of measured scores, of published scores and of their differences.

    `pair` has the one or two data sets that the paper prints side by side.
    """
    names = " and ".join(covered.entry.title for covered in pair)
    mains = {covered.entry.name: _main(covered) for covered in pair}
    methods = set().union(*mains.values())
    papers = methods.intersection(PAPER_METHODS)

    def table(kind: str, title: str, scores: Callable[[str, str], Row], notes: list[str]) -> Table:
        """Return a table of measured scores, of published scores, or of their differences.

        `kind` is "results", "published" or "differences". `scores(data set name, method name)`
        returns a cell for each of the paper's six metrics.
        """
        is_measured, is_papers = kind == "results", kind == "published"

        def row(method: str) -> Row:
            """Return a row with the method's name, and its six scores on each data set."""
            results = [main[method] for main in mains.values() if method in main]
            label = BUILT_IN[method].short_label if is_papers else wording.shared_label(results)
            counts = sorted({result.record.kmeans_starts for result in results})
            starts = f" ×{'/'.join(map(str, counts))}" if is_measured else ""
            by_data_set = [
                scores(name, method) if is_papers or method in main else [MISSING] * 6
                for name, main in mains.items()
            ]
            return [Cell(label, mark=starts), *chain(*by_data_set)]

        return Table(
            file_stem(kind, *(covered.entry.name for covered in pair if covered.data_set)),
            title,
            ["Method", *list(PAPER_METRICS.values()) * len(pair)],
            [list(map(row, group)) for group in ruled_groups(methods if is_measured else papers)],
            notes,
            [
                ("", 1),
                *((covered.entry.title if is_papers else _title(covered), 6) for covered in pair),
            ],
            is_whole=True,
            is_published=not is_measured,
        )

    def measured(name: str, method: str) -> Row:
        """Return six cells with a method's measured scores on the data set `name`."""
        result = mains[name][method]
        first, *others = wording.score_row(result, list(mains[name].values()), with_std=False)
        return [first._replace(mark=first.mark + caveats.signs(result, caveats.OF_RUNS)), *others]

    def as_published(name: str, method: str) -> Row:
        """Return six cells with a method's published scores on the data set `name`."""
        best = {m: max(published(name, other)[m] for other in papers) for m in PAPER_METRICS}
        figures = published(name, method)
        return [Cell(f"{figures[m]:.3f}", bold=figures[m] == best[m]) for m in PAPER_METRICS]

    def difference(name: str, method: str) -> Row:
        """Return six cells with a method's measured minus published scores on a data set."""
        result, figures = mains[name][method], published(name, method)
        mark = caveats.signs(result, caveats.OF_SCORES)
        return [
            Cell(
                f"{result.mean(m) - figures[m]:+z.3f}",
                mark=mark,
                tone=verdict_on(result, m) or "",
            )
            for m in PAPER_METRICS
        ]

    ours = {
        covered.entry.title: result.params["lambda"]
        for covered in pair
        for result in _main(covered).values()
        if result.known.is_proposed
    }
    theirs = {covered.entry.title: covered.entry.papers_lambda for covered in pair}
    remarks = [f"{_title(covered)}: {text}" for covered in pair if (text := _remarks(covered))]
    yield table(
        "results", f"Measured results on {names}{_lambdas(ours)}", measured, [STARTS_NOTE, *remarks]
    )
    misprints = [MISPRINTS[name] for name in mains if name in MISPRINTS and len(papers) > 1]
    yield table(
        "published", f"Published results on {names}{_lambdas(theirs)}", as_published, misprints
    )
    title = f"Measured minus published, on {names}"
    differences = table("differences", title, difference, _other_features(pair))
    yield replace(differences, colour_key=COLOUR_KEY)


def _lambdas(values: Mapping[str, object]) -> str:
    """Return an ending for a table's title, such as ". ETLMSC has λ = 0.003 on COIL-20".

    `values` maps each data set's title to its λ. If `values` is empty, return "".
    """
    text = " and ".join(f"λ = {wording.show_value(lam)} on {name}" for name, lam in values.items())
    return f". ETLMSC has {text}" if text else ""


def _remarks(covered: Coverage) -> str:
    """Return as one text the remarks on how a data set's runs differ from the paper's runs."""
    results = list(_main(covered).values())
    missing = wording.missing_notes(covered.data_set.data) if covered.data_set else []
    other_settings = other_settings_notes(results)
    return " ".join(
        wording.departures(results) + other_settings + caveats.borrowings(results) + missing
    )


def _other_features(shown: Sequence[Coverage]) -> list[str]:
    """Return a note that names the data sets which were run on other features than the paper's.

    The note is in a list, which is empty if there is no such data set.
    """
    titles = [
        covered.data_set.title
        for covered in shown
        if covered.data_set and not has_papers_features(covered.data_set.data)
    ]
    return [OTHER_FEATURES.format(", ".join(titles))] if titles else []


def _timing_tables(shown: Sequence[Coverage]) -> Iterator[Table]:
    """Yield the tables of measured seconds, of published seconds, and of their ratios."""
    mains = [_main(covered) for covered in shown]
    methods = [
        m for m in BUILT_IN.values() if m.papers_cost and any(m.name in main for main in mains)
    ]
    header = ["Data set", *(method.label for method in methods)]

    def rows(cell: Callable[[Result], Cell]) -> list[Row]:
        """Return a row for each data set, in which `cell` formats each method's result."""
        return [
            [
                Cell(_title(covered)),
                *(cell(main[m.name]) if m.name in main else MISSING for m in methods),
            ]
            for covered, main in zip(shown, mains, strict=True)
        ]

    def ratio(result: Result) -> Cell:
        """Return a cell with published seconds divided by ours, or a dash if not comparable."""
        if not is_timed_like_the_paper(result.record):
            return MISSING
        return Cell(
            wording.show_ratio(speed_up(result.record)),
            mark=caveats.signs(result, caveats.OF_SECONDS),
        )

    costs = [cells("Complexity", *(method.cost for method in methods))]
    notes = [f"Compilation and the spectral step are left out. {wording.COST_NOTE}"]
    notes.append(
        "These are the runs of Tables III to VI, which may differ in their machine, precision and "
        "stopping rule. So this table does not show which method is the quickest."
    )
    title = "Measured seconds of the runs in Tables III to VI"
    yield Table("timing", title, header, [costs, rows(wording.seconds_cell)], notes, is_whole=True)

    as_published = partial(Table, is_whole=True, is_published=True)
    costs = [cells("Complexity", *(method.papers_cost for method in methods))]
    seconds = [
        cells(
            covered.entry.title,
            *(f"{published(covered.entry.name, m.name)['seconds']:.1f}" for m in methods),
        )
        for covered in shown
    ]
    theirs = ["Data set", *(method.short_label for method in methods)]
    title = "Published seconds, on the authors' machine"
    yield as_published("timing-published", title, theirs, [costs, seconds])
    notes = ["The machines differ. A collapse, or a run on a subset of the samples, has no ratio."]
    yield as_published(
        "timing-ratios", "Published seconds over measured seconds", header, [rows(ratio)], notes
    )


def dataset_table(name: str, data_sets: Sequence[DataResults]) -> Table:
    """Return a table like the paper's Table II, which describes each data set.

    A row gives the kind of data and the numbers of samples, classes, views and features. `name` is
    the table's file name.
    """
    rows = [
        cells(
            data_set.title,
            entry.kind
            if data_set.data.edition != OWN and (entry := lookup(data_set.data.name))
            else "own",
            data_set.data.n_samples,
            data_set.data.n_classes,
            len(data_set.data.dims),
            " / ".join(map(str, data_set.data.dims)),
            wording.yes_or_no(data_set.data.sorted_by_class),
        )
        for data_set in data_sets
    ]
    header = ["Data set", "Kind", "Samples", "Classes", "Views", "Features", "Sorted by class"]
    return Table(name, "Data sets", header, [rows], text_columns=2)
