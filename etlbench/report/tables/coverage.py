"""The table of measured and published NMI, for each of the paper's data sets and methods."""

from collections.abc import Iterator, Sequence

from etlbench.analysis.coverage import Coverage
from etlbench.analysis.paper_runs import departures_from_study, verdict_on
from etlbench.analysis.published import is_third_party_copy, published
from etlbench.analysis.sweep import sweeps_of
from etlbench.fitting.failure import Status
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.report import caveats
from etlbench.report.other_settings import other_settings_notes
from etlbench.report.render.table import MISSING, Cell, Table
from etlbench.report.wording import THIRD_PARTY_COPY

#: The symbol of each verdict. The symbols give the same information as the HTML page's colours.
SIGNS = {"reproduced": "✓", "above": "↑", "below": "↓"}
KEY = (
    "✓ Reproduced, within the noise of k-means. ↑ Above the paper's. ↓ Below it. With no sign "
    "there is no verdict, as the features or the settings are not the paper's."
)


def coverage_table(coverage: Sequence[Coverage]) -> Table:
    """Return the table of measured and published NMI, for the paper's data sets and methods.

    The table has a row for each data set and a column for each method.
    """
    rows = [
        [Cell(covered.entry.title), *(_cell(covered, method) for method in PAPER_METHODS)]
        for covered in coverage
    ]
    header = ["Data set", *(BUILT_IN[name].short_label for name in PAPER_METHODS)]
    title = "NMI of each method on each data set: measured / published"
    notes = [KEY, *_reasons(coverage)]
    return Table(
        "coverage",
        title,
        header,
        [rows],
        notes,
        text_columns=len(header),
        is_whole=True,
    )


def _cell(covered: Coverage, method: str) -> Cell:
    """Return a table cell with a method's measured and published NMI on one data set.

    `covered` holds that data set's results. Without a score, the cell says why, as in "not run".
    """
    result = covered.result(method)
    if not covered.data_set:
        return Cell("not run", tone="absent")
    if not result:
        is_swept = any(sweep.points[0].method == method for sweep in sweeps_of(covered.data_set))
        return Cell("swept") if is_swept else MISSING
    if result.failure:
        return Cell(result.status.value, tone="absent")
    text = f"{result.mean('nmi'):z.3f} / {published(covered.entry.name, method)['nmi']:.3f}"
    mark = caveats.signs(result, caveats.OF_SCORES)
    if departures_from_study(result):
        mark += caveats.VARIED.sign
    if judged := verdict_on(result, "nmi"):
        return Cell(f"{text} {SIGNS[judged]}", mark=mark, tone=judged)
    return Cell(text, mark=mark, tone="other")


def _reasons(coverage: Sequence[Coverage]) -> Iterator[str]:
    """Yield notes for the table of measured and published NMI.

    The notes explain why a score is missing, or why it is not judged against the paper's score.
    """
    for covered in coverage:
        title = covered.entry.title
        if covered.left_out:
            yield f"{title} was not run: {covered.left_out.removesuffix('.')}."
        if covered.data_set:
            yield from other_settings_notes(list(covered.data_set.main().values()))
            if is_third_party_copy(covered.data_set.data):
                yield f"{covered.data_set.title}: {THIRD_PARTY_COPY}"
        for result in map(covered.result, PAPER_METHODS):
            if result and result.failure:
                ending = "was not run" if result.status == Status.REFUSED else "has no result"
                yield f"{result.label} on {title} {ending}: {result.failure.reason}"
    if not all(covered.result(method) for covered in coverage for method in PAPER_METHODS):
        yield "`etlbench run NAME --method all` fills the row of the data set NAME."
