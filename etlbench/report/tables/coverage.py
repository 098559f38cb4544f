"""The grid of the paper's data sets and methods, which opens the report."""

from collections.abc import Iterator, Sequence

from etlbench.analysis.coverage import Coverage, count_verdicts
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.report import caveats
from etlbench.report.render.table import Cell, Table

KEY = (
    "Each cell judges six scores. Reproduced: all six are the paper's, within the noise of "
    "k-means. Above or below: that many are higher or lower than the paper's, and the rest match. "
    "Other features: it was run, but not on the paper's own features, so there is no verdict."
)


def coverage_table(covered: Sequence[Coverage]) -> Table:
    rows = [[Cell(one.entry.title), *map(_cell, one.results.values())] for one in covered]
    header = ["Data set", *(BUILT_IN[name].label.partition(" (")[0] for name in PAPER_METHODS)]
    title = "The paper's data sets and methods: what is reproduced"
    notes = [KEY, *_reasons(covered)]
    return Table(
        "coverage",
        title,
        header,
        [rows],
        notes,
        text_columns=len(header),
        wrap_at=14,
        is_whole=True,
    )


def _cell(result: Result | None) -> Cell:
    if not result or result.failure:
        return Cell("not run", tone="absent")
    mark = caveats.signs(result, [*caveats.OF_SCORES, caveats.VARIED])
    if not result.record.data.papers:
        return Cell("other features", mark=mark, tone="other")
    misses = [
        (side, n)
        for side, n in count_verdicts([result.record]).most_common()
        if side != "reproduced"
    ]
    if not misses:
        return Cell("reproduced", mark=mark, tone="reproduced")
    return Cell(", ".join(f"{n} {side}" for side, n in misses), mark=mark, tone=str(misses[0][0]))


def _reasons(covered: Sequence[Coverage]) -> Iterator[str]:
    """Why cells are empty."""
    for one in covered:
        failures = {r.method: r.failure.reason for r in one.results.values() if r and r.failure}
        for method, reason in failures.items():
            who = f"{BUILT_IN[method].label} on {one.entry.title}" if method else one.entry.title
            yield f"{who} was not run: {reason}"
    if any(None in one.results.values() for one in covered):
        yield (
            "Where no reason is given, no such run is stored here. "
            "`etlbench run NAME --method all` fills a row."
        )
