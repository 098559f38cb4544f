"""A comparison's table with its legend, its tests, and its CSV file."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from etlbench.analysis.comparison import Comparison, Result
from etlbench.analysis.label_use import (
    order_may_help,
    shaped_the_defaults,
)
from etlbench.analysis.selection import pooled
from etlbench.analysis.significance import FEWEST_DATA_SETS, LEVEL
from etlbench.errors import some_of
from etlbench.experiment.records.record import Record
from etlbench.metrics import ALL_METRICS
from etlbench.report import wording
from etlbench.report.marks import CONTENDED, LABELS, ORDER, REUSED
from etlbench.report.render.formats import csv_text
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells
from etlbench.report.tables.tuning import search_notes

#: What the labels may have chosen.
_CHOICES: dict[str, Callable[[Record], object]] = {
    "the parameters": lambda record: record.tuned,
    "the view": lambda record: record.chosen_view,
    "the defaults": shaped_the_defaults,
}


_MARKS = {LABELS.sign: LABELS.applies, ORDER.sign: order_may_help, REUSED.sign: REUSED.applies}


def comparison_table(comparison: Comparison) -> Table:
    title = f"{ALL_METRICS[comparison.metric]} of each method, {wording.conditions(comparison)}"
    header = ["Method", *comparison.titles, "Mean", "Mean rank", "Seconds"]
    rows = [_row(comparison, index) for index in range(len(comparison.methods))]
    notes = [" ".join(_protocol(comparison)), *_legend(comparison), " ".join(verdicts(comparison))]
    return Table(comparison.stem, title, header, [rows], notes)


def marked_labels(comparison: Comparison) -> list[str]:
    """For the figure, which goes into a paper without the table's legend."""

    def marked(label: str, row: list[Result], helped: int) -> str:
        remarks = [f"labels helped on {helped}"] * bool(helped)
        remarks += ["order helps"] * any(order_may_help(r) for own in row for r in own.records)
        return label + f" ({', '.join(remarks)})" * bool(remarks)

    return [*map(marked, comparison.labels, comparison.grid, comparison.helped_by_labels)]


def _row(comparison: Comparison, index: int) -> Row:
    results, ranks = comparison.grid[index], comparison.ranks
    records = [record for result in results for record in result.records]
    # A mark that all of a row's cells would have stands once, at its name.
    shared = "".join(mark for mark, has in _MARKS.items() if records and all(map(has, records)))

    def score(result: Result, is_best: bool) -> Cell:
        if result.problem:
            return Cell(result.problem)
        own = [mark for mark, has in _MARKS.items() if any(map(has, result.records))]
        text = "{:z.3f} ±{:.3f}".format(*pooled(result.records, comparison.metric))
        return Cell(text, is_best, "".join(mark for mark in own if mark not in shared))

    means, mean_ranks = comparison.mean_scores.round(3), ranks.mean(axis=1)
    is_whole = not any(result.problem for result in results)
    return [
        Cell(comparison.labels[index], mark=shared),
        *map(score, results, ranks[index] == ranks.min(axis=0)),
        Cell(
            f"{means[index]:z.3f}", is_whole and means[index] == means.max(), "*" * (not is_whole)
        ),
        Cell(f"{mean_ranks[index]:.2f}", is_whole and mean_ranks[index] == mean_ranks.min()),
        _seconds_cell(results),
    ]


def _seconds_cell(results: list[Result]) -> Cell:
    """Their sum."""
    times = [result.seconds for result in results if result.seconds is not None]
    if len(times) < len(results):
        return MISSING
    is_contended = any(CONTENDED.applies(r) for result in results for r in result.records)
    return Cell(wording.show_seconds(sum(times)), mark=CONTENDED.sign * is_contended)


def seconds_table(comparison: Comparison) -> Table:
    rows = [
        [Cell(label), *(_seconds_cell([result]) for result in row), _seconds_cell(row)]
        for label, row in zip(comparison.labels, comparison.grid, strict=True)
    ]
    header = ["Method", *comparison.titles, "Sum"]
    title = f"Seconds of one fit, {wording.conditions(comparison)}"
    notes = ["A whole fit, without compilation; of SPC_best and LRR_best, one on each view."]
    return Table(comparison.stem_for("seconds"), title, header, [rows], notes)


def _records(comparison: Comparison) -> list[Record]:
    return [record for result in chain(*comparison.grid) for record in result.records]


def _where(comparison: Comparison, applies: Callable[[Record], object]) -> str:
    """The methods of which it holds, each with its data sets unless those are all."""
    found = []
    for label, row in zip(comparison.labels, comparison.grid, strict=True):
        titles = [
            t for t, r in zip(comparison.titles, row, strict=True) if any(map(applies, r.records))
        ]
        if titles:
            is_everywhere = len(titles) == sum(bool(result.records) for result in row)
            found.append(label if is_everywhere else f"{label} ({some_of(titles, 3)})")
    return ", ".join(found)


def _protocol(comparison: Comparison) -> Iterator[str]:
    records = _records(comparison)
    seeds = " or ".join(map(str, sorted({record.seeds for record in records}))) or "the"
    permutations = max(len(result.records) for result in chain(*comparison.grid))
    several = (
        f", and over {permutations} permutations for {_where(comparison, lambda r: r.permutation)}"
    )
    yield (
        f"Mean ± standard deviation over {seeds} seeds{several * (permutations > 1)}. "
        "Bold is best. Seconds are those of one fit on each data set, summed."
    )
    departures = "; ".join(_departures(comparison))
    yield from search_notes(comparison)
    subject = "Every method has its" if comparison.tune == "none" else "Other parameters have their"
    yield f"{subject} defaults{f', except: {departures}' * bool(departures)}."
    if stopped := _where(comparison, lambda record: not record.converged):
        yield f"Stopped at the iteration limit: {stopped}."
    for title, column in zip(comparison.titles, zip(*comparison.grid, strict=True), strict=True):
        for record in [record for result in column for record in result.records][:1]:
            yield from (f"{title}: {note}" for note in wording.missing_notes(record.data))


def _departures(comparison: Comparison) -> Iterator[str]:
    for label, row in zip(comparison.labels, comparison.grid, strict=True):
        places: dict[str, list[str]] = {}
        for title, result in zip(comparison.titles, row, strict=True):
            for r in result.records[:1]:
                changed = wording.show_params(
                    {
                        key: r.params[key]
                        for key in r.extra("changed") or []
                        if key not in result.chosen_params
                    }
                )
                places.setdefault(changed, []).append(title)
        for changed, titles in places.items():
            if changed:
                yield f"{label}, {changed}" + f" ({some_of(titles, 3)})" * (len(places) > 1)


def _legend(comparison: Comparison) -> Iterator[str]:
    choices = [
        f"{what} of {who}" for what, has in _CHOICES.items() if (who := _where(comparison, has))
    ]
    if choices:
        yield f"{LABELS.sign} The labels chose {'; '.join(choices)}."
    if elsewhere := _where(
        comparison, lambda r: r.known.designed_on and not shaped_the_defaults(r)
    ):
        yield f"The labels of other data sets chose the defaults of {elsewhere}."
    if gaining := _where(comparison, order_may_help):
        yield (
            f"{ORDER.sign} Depends on the order of the samples, so a file sorted by class gives "
            f"its labels away: {gaining}."
        )
    if reused := _where(comparison, REUSED.applies):
        yield f"{REUSED.sign} {REUSED.meaning[:-1]}: {reused}."
    if comparison.order != "shuffled" and (
        unknown := _where(comparison, lambda record: record.extra("order_effect") == "unknown")
    ):
        yield f"Not known to be independent of the order: {unknown}. `etlbench audit` measures it."
    if any(result.problem == "no record" for result in chain(*comparison.grid)):
        yield "No record: it failed, was refused, or was not run."
    if np.isnan(comparison.means).any():
        yield "* A run with no valid score ranks last, and counts as 0 in the mean."


def verdicts(comparison: Comparison) -> Iterator[str]:
    tests, count = comparison.tests, len(comparison.data_sets)
    if not tests:
        yield (
            f"No test is possible: it needs two methods and {FEWEST_DATA_SETS} data sets, and the "
            "seeds of k-means are not replicates."
        )
        return
    if tests.friedman:
        statistic, p = tests.friedman
        finding = "the methods differ" if tests.some_differ else "no difference is shown"
        yield f"Friedman test over {count} data sets: χ² = {statistic:.1f}, p = {p:.2g}; {finding}."
    if tests.lacks_power:
        yield (
            f"With {count} data sets and {len(comparison.methods)} methods, no pair can reach "
            f"p < {LEVEL} in Holm-corrected Wilcoxon tests. That takes more data sets."
        )
    elif tests.some_differ:
        best = int(comparison.ranks.mean(axis=1).argmin())
        behind = [label for i, label in enumerate(comparison.labels) if tests.differ(best, i)]
        yield (
            f"{comparison.labels[best]} has the best mean rank. By Holm-corrected Wilcoxon "
            f"signed-rank tests (p < {LEVEL}) it differs from {', '.join(behind) or 'no other'}."
        )


def pairs_table(comparison: Comparison) -> Table:
    tests, labels = comparison.tests, comparison.labels
    rows = []
    for pair in sorted(tests.pairs, key=lambda pair: pair.p) if tests else []:
        names = [labels[pair.first], labels[pair.second]][:: 1 if pair.wins >= pair.losses else -1]
        counts = sorted([pair.wins, pair.losses], reverse=True)
        is_shown = bool(tests and tests.differ(pair.first, pair.second))
        rows.append([*cells(*names, *counts, f"{pair.p:.2g}"), Cell(f"{pair.holm:.2g}", is_shown)])
    return Table(
        f"{comparison.stem}-tests",
        f"Wilcoxon signed-rank tests of {ALL_METRICS[comparison.metric]}, "
        + wording.conditions(comparison),
        ["Method", "Against", "Wins", "Losses", "p", "Holm's p"],
        [rows],
        [f"Two-sided, over the data sets, without the ties. Bold is below {LEVEL}."],
        text_columns=2,
    )


def comparison_csv(comparison: Comparison) -> str:
    """Means and standard deviations as numbers, and the marks in words."""
    header = ["Method", *(f"{title}{part}" for title in comparison.titles for part in ("", " sd"))]
    rows = [
        [
            *header,
            "Mean",
            "Mean rank",
            "Seconds",
            "Labels helped on",
            "Order may have helped on",
            "Reused on",
        ]
    ]
    for index, results in enumerate(comparison.grid):
        name, *scores, mean, rank, seconds = (cell.text for cell in _row(comparison, index))
        numbers = [part for score in scores for part in score.partition(" ±")[::2]]
        marks = [
            "; ".join(
                t
                for t, r in zip(comparison.titles, results, strict=True)
                if any(map(has, r.records))
            )
            for has in _MARKS.values()
        ]
        rows.append([name, *numbers, mean, rank, seconds, *marks])
    return csv_text(rows)
