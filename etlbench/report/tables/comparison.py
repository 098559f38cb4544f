"""The tables of `etlbench compare`, with their notes, significance tests and CSV file."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from etlbench.analysis.ranking import Ranking, chosen_params, fit_seconds
from etlbench.analysis.significance import FEWEST_DATA_SETS, LEVEL, data_sets_needed
from etlbench.datasets.notes import counted
from etlbench.errors import some_of
from etlbench.experiment.results.result import Result
from etlbench.fitting.failure import Status
from etlbench.metrics import METRICS
from etlbench.report import caveats, wording
from etlbench.report.render.formats import csv_text
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells
from etlbench.report.tables.tuning import search_notes

#: The caveats that have a column in the CSV file.
CSV_COLUMNS = {
    caveats.LABELS: "Labels helped on",
    caveats.ORDER_DEPENDENT: "Order may have helped on",
    caveats.REUSED: "Reused on",
    caveats.OTHER_COUNT: "Another number of clusters on",
    caveats.FILLED: "Gaps filled on",
}
#: The caveats whose footnote marks appear beside the scores.
SIGNED = [*CSV_COLUMNS, caveats.CODE_CHANGED]
NO_SCORE_NOTE = "* A run with no valid score ranks last, and counts as 0 in the mean."
#: The caveats of `SIGNED` that affect the fairness of a comparison. `REUSED` concerns only this
#: machine.
FAIRNESS = [caveat for caveat in SIGNED if caveat is not caveats.REUSED]


def comparison_table(ranking: Ranking) -> Table:
    """Return a comparison's main table for one metric, with a row for each method.

    The columns give the score on each data set, the mean score, the mean rank and the seconds. If
    all methods are tested against one control method, a last column gives the control's wins, ties
    and losses.
    """
    title = f"{METRICS[ranking.metric].title} of each method, {wording.conditions(ranking)}"
    header = ["Method", *ranking.titles, "Mean", "Mean rank", "Seconds"]
    rows = [_row(ranking, index) for index in range(len(ranking.methods))]
    legend = "Bold is best. Seconds are those of one fit on each data set, summed."
    if ranking.control is not None:
        header.append("W / T / L")
        rows = [[*row, cell] for row, cell in zip(rows, control_cells(ranking), strict=True)]
        legend += f" {control_note(ranking)}"
    notes = [" ".join([spread_note(ranking), legend, *setting_notes(ranking)])]
    notes += [*caveat_notes(ranking, SIGNED), " ".join(verdicts(ranking))]
    return Table(ranking.stem, title, header, [rows], notes)


def control_cells(ranking: Ranking) -> Row:
    """Return a cell for each method, with the control method's wins, ties and losses against it.

    A cell is bold if the difference is significant. The control's own cell has a dash. The control
    is the one method against which all others are tested. The cells count data sets.
    """
    row = []
    for index in range(len(ranking.methods)):
        if ranking.control in (None, index):
            row.append(MISSING)
        else:
            differs = ranking.tests and ranking.tests.differ(ranking.control or 0, index)
            row.append(Cell(" / ".join(map(str, ranking.controls_record(index))), bool(differs)))
    return row


def control_note(ranking: Ranking) -> str:
    """Return the table note that explains the control method's wins, ties and losses."""
    return (
        f"W / T / L: the data sets on which {ranking.labels[ranking.control or 0]} wins, ties and "
        f"loses against the method, in bold if Holm's corrected p is below {LEVEL}."
    )


def marked_labels(ranking: Ranking) -> list[str]:
    """Return the methods' names for a plot, with a remark on any unfair advantage.

    A remark says that the true labels helped to choose the method's settings, or that the order of
    the samples may raise its score. An example is "ETLMSC (order helps)".
    """
    labels = []
    for label, row, helped in zip(
        ranking.labels, ranking.grid, ranking.helped_by_labels, strict=True
    ):
        remarks = [f"labels helped on {helped}"] if helped else []
        if any(map(caveats.ORDER_DEPENDENT.applies, row)):
            remarks.append("order helps")
        labels.append(f"{label} ({', '.join(remarks)})" if remarks else label)
    return labels


def shared_signs(results: list[Result], signed: Iterable[caveats.Caveat]) -> list[caveats.Caveat]:
    """Return those warnings in `signed` that apply to all of one method's `results`.

    Results without scores are ignored. A table shows the footnote marks of these warnings once,
    beside the method's name, and not in each cell.
    """
    scored = [result for result in results if result.records]
    return [caveat for caveat in signed if scored and all(map(caveat.applies, scored))]


def _row(ranking: Ranking, index: int) -> Row:
    """Return the row of the method with this index: name, scores, mean, mean rank and seconds."""
    results, ranks = ranking.grid[index], ranking.ranks
    shared = shared_signs(results, SIGNED)
    in_cells = [caveat for caveat in SIGNED if caveat not in shared]
    row = [Cell(ranking.labels[index], mark="".join(caveat.sign for caveat in shared))]

    for result, is_best in zip(results, ranks[index] == ranks.min(axis=0), strict=True):
        if result.problem:
            row.append(Cell(result.problem))
        else:
            score = wording.show_score(result, ranking.metric)
            row.append(Cell(score, is_best, caveats.signs(result, in_cells)))

    means, mean_ranks = ranking.mean_scores.round(3), ranking.mean_ranks
    mean, rank = f"{means[index]:z.3f}", f"{mean_ranks[index]:.2f}"
    if ranking.is_incomplete[index]:
        row += [Cell(mean, mark="*"), Cell(rank)]
    else:
        row.append(Cell(mean, bold=means[index] == means.max()))
        row.append(Cell(rank, bold=mean_ranks[index] == mean_ranks.min()))
    return [*row, _seconds_cell(results)]


def _seconds_cell(results: list[Result]) -> Cell:
    """Return a cell with the sum of the results' seconds, or a dash if any result has no time."""
    times = [seconds for seconds in map(fit_seconds, results) if seconds is not None]
    if len(times) < len(results):
        return MISSING
    sign = caveats.CONTENDED.sign if any(map(caveats.CONTENDED.applies, results)) else ""
    return Cell(wording.show_seconds(sum(times)), mark=sign)


def seconds_table(ranking: Ranking) -> Table:
    """Return the table of the seconds that one fit of each method takes on each data set."""
    rows = [
        [Cell(label), *(_seconds_cell([result]) for result in row), _seconds_cell(row)]
        for label, row in zip(ranking.labels, ranking.grid, strict=True)
    ]
    header = ["Method", *ranking.titles, "Sum"]
    title = f"Seconds of one fit, {wording.conditions(ranking)}"
    notes = ["The time of a whole fit, without compilation."]
    if by_view := _methods_where(ranking, lambda result: result.record.chosen_view):
        notes.append(
            f"These methods are fitted once on each view, and the times are summed: {by_view}."
        )
    if any(map(caveats.REUSED.applies, ranking.experiment.results)):
        made_by = ranking.experiment.made_by
        made_by = made_by.replace(" --reuse", "")  # the two flags exclude each other
        command = f"`{made_by} --force`" if made_by.startswith("etlbench ") else "`--force`"
        notes.append(f"A reused run has a dash. {command} times every run on this machine.")
    name = ranking.stem_for("seconds")
    return Table(name, title, header, [rows], notes)


def _titles_where(ranking: Ranking, row: list[Result], test: caveats.Test) -> list[str]:
    """Return the titles of the data sets on which one method's result meets the condition `test`.

    `row` has the method's result on each data set of `ranking`.
    """
    pairs = zip(ranking.titles, row, strict=True)
    return [title for title, result in pairs if result.records and test(result)]


def _methods_where(ranking: Ranking, test: caveats.Test) -> str:
    """Return as one text the names of the methods that have a result for which `test` is true.

    If `test` is true on only some data sets, they follow in brackets: "RMSC, ETLMSC (COIL-20)".
    """
    names = []
    for label, row in zip(ranking.labels, ranking.grid, strict=True):
        if titles := _titles_where(ranking, row, test):
            is_everywhere = len(titles) == sum(bool(result.records) for result in row)
            names.append(label if is_everywhere else f"{label} ({some_of(titles, 3)})")
    return ", ".join(names)


def spread_note(ranking: Ranking) -> str:
    """Return a table note that says over how many seeds and shuffles the scores are averaged."""
    results, naming = ranking.experiment.results, partial(_methods_where, ranking)
    spread = f"Mean ± standard deviation over {wording.show_seeds(results) or 'the'} seeds"
    if repeated := naming(lambda result: len(result.records) > 1):
        most = max(len(result.records) for result in results)
        spread += f", and over {most} permutations for {repeated}"
    return f"{spread}."


def setting_notes(ranking: Ranking) -> Iterator[str]:
    """Yield sentences that say how the methods of a comparison were set up and run.

    The sentences cover k-means starts, tuning, changed parameters, stopping and missing data.
    """
    results, naming = ranking.experiment.results, partial(_methods_where, ranking)
    if starts := {result.protocol.starts for result in results} - {None}:
        yield (f"Methods that end in k-means use {' or '.join(map(str, starts))} starts.")
        yield from wording.own_kmeans_notes(results)
    yield from search_notes(ranking)
    yield from caveats.settings_note(results)
    is_searched = any(map(chosen_params, results)) or ranking.tune != "none"
    subject = "Other parameters have their" if is_searched else "Every method has its"
    departures = "; ".join(_departures(ranking))
    yield f"{subject} defaults, except: {departures}." if departures else f"{subject} defaults."
    yield from caveats.FITTED_ONCE.note(naming)
    yield from caveats.LIMIT.note(naming)
    yield from caveats.STOP_IN_DOUBT.note(naming)
    facts = {result.data: result.record.data for result in results if result.records}
    for title, data in zip(ranking.titles, ranking.data_sets, strict=True):
        if data in facts:
            yield from (f"{title}: {note}" for note in wording.missing_notes(facts[data]))


def _departures(ranking: Ranking) -> Iterator[str]:
    """Yield phrases that name the parameters which were set by hand, such as "ETLMSC, λ = 0.04".

    Parameters that have their default value, or that tuning chose, are left out.
    """
    for label, row in zip(ranking.labels, ranking.grid, strict=True):
        titles_by_change: dict[str, list[str]] = {}
        for title, result in zip(ranking.titles, row, strict=True):
            if result.records:
                keys = [key for key in result.record.changed if key not in chosen_params(result)]
                changed = wording.params_in_words({key: result.params[key] for key in keys})
                titles_by_change.setdefault(changed, []).append(title)
        for changed, titles in titles_by_change.items():
            where = f" ({some_of(titles, 3)})" if len(titles_by_change) > 1 else ""
            if changed:
                yield f"{label}, {changed}{where}"


def caveat_notes(ranking: Ranking, signed: Iterable[caveats.Caveat]) -> Iterator[str]:
    """Yield the notes that warn about a comparison's results, and explain the footnote marks.

    `signed` lists the caveats whose marks the table shows.
    """
    naming = partial(_methods_where, ranking)
    if choices := caveats.label_choices(naming):
        yield " ".join([caveats.LABELS.sign, *choices])
    yield from caveats.DESIGNED_ELSEWHERE.note(naming)
    for caveat in signed:
        if caveat is not caveats.LABELS:  # the note of LABELS was yielded above
            yield from caveat.signed_note(naming)
    yield from caveats.ORDER_UNKNOWN.note(naming)
    for group in ranking.replicates:
        if len(group) > 1:
            titles = wording.listed([ranking.titles[index] for index in group])
            yield (
                f"{titles} have the same samples, so their mean counts as one data set in the "
                "means, the mean ranks and the tests."
            )
    if any(result.status == Status.NO_RECORD for result in ranking.experiment.results):
        yield "No record: it failed, was refused, or was not run."
    if np.isnan(ranking.means).any():
        yield NO_SCORE_NOTE


def verdicts(ranking: Ranking) -> Iterator[str]:
    """Yield sentences that state what the significance tests of a comparison show.

    If the comparison is unfinished or too small for a test, the sentences say that instead.
    """
    tests, count = ranking.tests, len(ranking.replicates)
    if not ranking.experiment.is_finished:
        yield (
            "The comparison is unfinished, so its means and ranks say nothing yet. The same "
            "command resumes."
        )
        return
    if not tests:
        yield (
            f"No test is possible: it needs two methods and {FEWEST_DATA_SETS} data sets, and the "
            "seeds of k-means are not replicates."
        )
        if ranking.control is not None and len(ranking.methods) > 1:
            yield _needed_for_control(ranking)
        return
    if tests.friedman:
        statistic, p = tests.friedman
        finding = "the methods differ" if tests.some_differ else "no difference is shown"
        yield f"Friedman test over {count} data sets: χ² = {statistic:.1f}, p = {p:.2g}; {finding}."
    if tests.lacks_power and tests.control is None:
        yield (
            f"With {count} data sets and {len(ranking.methods)} methods, no pair can reach "
            f"p < {LEVEL} in Holm-corrected Wilcoxon tests of all pairs. That takes "
            f"{data_sets_needed(len(tests.pairs))} data sets."
        )
    elif tests.lacks_power:
        yield f"{_needed_for_control(ranking)} There are {count}."
    elif tests.control is not None:
        differing = [pair for pair in tests.pairs if tests.differ(pair.first, pair.second)]
        ahead = [ranking.labels[pair.second] for pair in differing if pair.wins > pair.losses]
        behind = [ranking.labels[pair.second] for pair in differing if pair.wins <= pair.losses]
        finding = f"is better than {wording.listed(ahead) or 'no other method'}"
        if behind:
            finding += f", and worse than {wording.listed(behind)}"
        yield (
            f"By Holm-corrected Wilcoxon signed-rank tests against each method (p < {LEVEL}), "
            f"{ranking.labels[tests.control]} {finding}."
        )
    elif tests.some_differ:
        best = int(ranking.mean_ranks.argmin())
        behind = [label for i, label in enumerate(ranking.labels) if tests.differ(best, i)]
        yield (
            f"{ranking.labels[best]} has the best mean rank. By Holm-corrected Wilcoxon "
            f"signed-rank tests (p < {LEVEL}) it differs from {', '.join(behind) or 'no other'}."
        )


def _needed_for_control(ranking: Ranking) -> str:
    """Return a sentence that says how many data sets a significant result would need.

    The number is for testing one method, the control, against each of the other methods.
    """
    others = len(ranking.methods) - 1
    return (
        f"Against {counted(others, 'other method')}, Holm-corrected Wilcoxon tests need at least "
        f"{data_sets_needed(others)} data sets to reach p < {LEVEL}."
    )


def pairs_table(ranking: Ranking) -> Table:
    """Return the table of Wilcoxon tests, with a row for each tested pair of methods.

    The pair with the smallest p-value comes first. The table has no rows if no test was possible.
    """
    rows = []
    if tests := ranking.tests:
        for pair in sorted(tests.pairs, key=lambda pair: pair.p):
            first, second = ranking.labels[pair.first], ranking.labels[pair.second]
            if pair.wins >= pair.losses or tests.control is not None:
                outcome = cells(first, second, pair.wins, pair.losses)
            else:
                outcome = cells(second, first, pair.losses, pair.wins)
            holm = Cell(f"{pair.holm:.2g}", bold=tests.differ(pair.first, pair.second))
            rows.append([*outcome, Cell(f"{pair.p:.2g}"), holm])
    return Table(
        ranking.stem_beside("tests"),
        f"Wilcoxon signed-rank tests of {METRICS[ranking.metric].title}, "
        + wording.conditions(ranking),
        ["Method", "Against", "Wins", "Losses", "p", "Holm's p"],
        [rows],
        [
            "The tests are two-sided, over the data sets, and leave out ties. Bold means p < "
            f"{LEVEL}."
        ],
        text_columns=2,
    )


def comparison_csv(ranking: Ranking) -> str:
    """Return a comparison's main table as CSV text.

    Means and standard deviations are numbers in separate columns. Extra columns replace the
    footnote marks: "Labels helped on", for example, lists the data sets whose true labels chose a
    method's settings.
    """
    columns = [f"{title}{part}" for title in ranking.titles for part in ("", " sd")]
    rows = [["Method", *columns, "Mean", "Mean rank", "Seconds", *CSV_COLUMNS.values()]]
    for index, results in enumerate(ranking.grid):
        name, *scores, mean, rank, seconds = (cell.text for cell in _row(ranking, index))
        numbers = []
        for score in scores:
            value, _, deviation = score.partition(" ±")
            numbers += [value, deviation]
        caveat_cells = [
            "; ".join(_titles_where(ranking, results, caveat.test)) for caveat in CSV_COLUMNS
        ]
        rows.append([name, *numbers, mean, rank, seconds, *caveat_cells])
    if ranking.control is not None:
        rows[0] += ["Control's wins", "Ties", "Control's losses"]
        for index, row in enumerate(rows[1:]):
            row += (
                [""] * 3 if index == ranking.control else map(str, ranking.controls_record(index))
            )
    return csv_text(rows)
