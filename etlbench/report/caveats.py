"""The caveats: warnings about a result, which a table shows as footnote marks and as notes.

Each caveat is defined here once, with its mark, its condition and its text.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from etlbench.analysis.label_use import (
    labels_helped,
    order_helps,
    order_may_help,
    shaped_the_defaults,
)
from etlbench.experiment.results.result import Result
from etlbench.report.render.table import Table

Test = Callable[[Result], object]
#: A function that takes a test, and returns as one text the names of a table's methods whose
#: results pass the test. The text is empty if no result passes.
Naming = Callable[[Test], str]


class Caveat(NamedTuple):
    """A warning about a result, such as "collapsed", with its footnote mark and its condition."""

    #: The footnote mark beside a number. If this is empty, the caveat appears only as a note.
    sign: str
    #: Says whether the caveat applies to a result. The result must have a record.
    test: Test
    #: The explanation of the mark in a legend. By default a note has the same text, followed by the
    #: names of the methods.
    meaning: str
    #: The text of the note if it differs from `meaning`, with {} for the names of the methods.
    sentence: str = ""

    def applies(self, result: Result) -> bool:
        """Return whether this warning applies to a result.

        No warning applies to a result that has no stored scores, such as a failed run.
        """
        return bool(result.records and self.test(result))

    def note(self, naming: Naming) -> list[str]:
        """Return a table note that names the methods to which this warning applies.

        The note is in a list, which is empty if there is no such method. `naming` is a function
        that takes a condition on a result, and returns the names of the methods that meet it.
        """
        sentence = self.sentence or f"{self.meaning.removesuffix('.')}: {{}}."
        methods = naming(self.test)
        return [sentence.format(methods)] if methods else []

    def signed_note(self, naming: Naming) -> list[str]:
        """Return a table note with this warning's footnote mark and the methods that it concerns.

        The note is in a list, which is empty if there is no such method. `naming` is a function
        that takes a condition on a result, and returns the names of the methods that meet it.
        """
        return [f"{self.sign} {note}" for note in self.note(naming)]


def _is_untuned(result: Result) -> bool:
    """Return whether the result's parameters were set without any tuning.

    Tuning on other data counts as tuning, and so do defaults that were chosen with true labels.
    """
    choice = result.choice
    return not (
        choice.tuned or choice.borrowed_from or choice.earlier_search or result.known.designed_on
    )


LABELS = Caveat(
    "¶",
    labels_helped,
    "This data set's labels chose the method's parameters, its view or its defaults.",
)
DESIGNED_HERE = Caveat(
    "",
    shaped_the_defaults,
    "",
    "The labels used for scoring, among others, chose the defaults of {}.",
)
DESIGNED_ELSEWHERE = Caveat(
    "",
    lambda result: result.known.designed_on and not shaped_the_defaults(result),
    "",
    "The labels of other data sets chose the defaults of {}.",
)
UNTUNED = Caveat(
    "",
    _is_untuned,
    "Not tuned.",
)
BORROWED = Caveat(
    "◊",
    lambda result: result.choice.borrowed_from,
    "No grid was searched on this edition: the method has the setting that won on a similar "
    "edition.",
)
ORDER = Caveat(
    "°",
    order_helps,
    "The method depends on the order of the samples, and gains because the file is sorted by "
    "class.",
    "The file is sorted by class, and that order helps {}: see `etlbench audit`.",
)
#: Replaces `ORDER` in a comparison, where some files may be sorted by class and others not.
ORDER_DEPENDENT = Caveat(
    "°",
    order_may_help,
    "Depends on the order of the samples, so a file sorted by class gives its labels away.",
)
ORDER_UNKNOWN = Caveat(
    "",
    lambda r: r.record.order_effect == "unknown" and r.arrangement.keeps_class_order,
    "",
    "Not known to be independent of the order: {}. `etlbench audit` measures it.",
)
COLLAPSED = Caveat(
    "*",
    lambda result: result.collapsed,
    "Collapsed: the learned affinity has too little structure, so the scores mean nothing.",
)
LEARNED_NOTHING = Caveat(
    "≡",
    lambda result: all(record.learned_nothing for record in result.records),
    "Learned nothing: λ is so large that E is zero, and the result is that of mean-p.",
    "Learned nothing: {}. λ is so large that E is zero, and the result is that of mean-p.",
)
SAMPLED = Caveat(
    "§",
    lambda result: result.record.is_sampled,
    "An approximation from a random sample of the columns, not the paper's method.",
)
OTHER_COUNT = Caveat(
    "≠",
    lambda result: result.other_cluster_counts,
    "Gave another number of clusters than was asked for. More clusters raise purity and precision, "
    "and fewer clusters raise recall.",
    "Gave another number of clusters than was asked for, which distorts the scores: {}.",
)
FILLED = Caveat(
    "∅",
    lambda result: result.record.gaps_filled,
    "Takes no gaps (missing views), so each gap was filled with the mean of that view.",
)
FITTED_ONCE = Caveat(
    "",
    lambda result: result.record.is_one_partition and result.record.seeds > 1,
    "These methods are not random, so they were fitted once for all seeds and have no spread.",
)
LIMIT = Caveat(
    "!",
    lambda result: not all(record.converged for record in result.records),
    "Stopped at the iteration limit.",
)
STOP_IN_DOUBT = Caveat(
    "",
    lambda result: any(record.stop_in_doubt for record in result.records),
    "Stopped once settled, although `stop: tol` may give other clusters.",
)
STOPPED_AT_TOL = Caveat(
    "",
    lambda result: result.record.stop == "tol" and result.record.converged,
    "Run to the tolerance.",
)
VARIED = Caveat(
    "#",
    lambda result: result.choice.is_variation,
    "Run with other settings than the config's, or than those of the paper's study.",
)
REUSED = Caveat(
    "~",
    lambda result: any(record.reused for record in result.records),
    "Reused from the results that etlbench ships, so it has no seconds on this machine.",
)
CODE_CHANGED = Caveat(
    "Δ",
    lambda result: result.code_has_changed,
    "The plug-in's code has changed since this was computed, so run the experiment again.",
)
CONTENDED = Caveat(
    "†",
    lambda result: any(r.provenance.beside_other_runs and not r.reused for r in result.records),
    "Timed while other runs shared the machine.",
)
SETTLED = Caveat(
    "‡",
    lambda result: result.record.stop == "settled",
    "Timed until the result had settled, whereas the paper times each method to its tolerance.",
    "Stopped before the tolerance, once the result had settled: {}.",
)
#: The caveats by where their marks appear: beside every score, once in a run's row, or beside the
#: run's time.
OF_SCORES = [COLLAPSED, LEARNED_NOTHING, SAMPLED, OTHER_COUNT, CODE_CHANGED]
OF_RUNS = [LABELS, BORROWED, ORDER, FILLED, LIMIT, VARIED, REUSED]
OF_SECONDS = [CONTENDED, SETTLED, SAMPLED]


def signs(result: Result, caveats: Iterable[Caveat]) -> str:
    """Return the footnote marks of the given warnings that apply to a result, such as "¶°"."""
    return "".join(caveat.sign for caveat in caveats if caveat.applies(result))


def legend(tables: Iterable[Table]) -> list[str]:
    """Return a line of explanation for each footnote mark that the tables use.

    A mark is skipped if every table that uses it already explains it in a note.
    """
    used: set[str] = set()
    for table in tables:
        explained = {note[0] for note in table.notes if note[1:2] == " "}
        used |= {sign for row in table.rows for cell in row for sign in cell.mark} - explained
    caveats = dict.fromkeys([*OF_RUNS, *OF_SCORES, *OF_SECONDS])
    return [f"{caveat.sign} {caveat.meaning}" for caveat in caveats if caveat.sign in used]


def with_legend(table: Table) -> Table:
    """Return a copy of the table whose notes explain all of its footnote marks.

    A table needs these notes when it is shown outside the report, which has one shared legend.
    """
    return replace(table, notes=[*table.notes, *legend([table])])


def by_label(results: Sequence[Result]) -> Naming:
    """Return a function that lists the names of the methods whose results pass a given test.

    The function returns a text such as "RMSC, ETLMSC". The text names no data sets, so it suits the
    notes of a table about one data set.
    """

    def naming(test: Test) -> str:
        """Return the names of the methods whose results pass `test`, joined by commas."""
        labels = (result.label for result in results if result.records and test(result))
        return ", ".join(dict.fromkeys(labels))

    return naming


def label_choices(naming: Naming, views: str = "") -> list[str]:
    """Return sentences that say which methods were set up with the help of the true labels.

    The labels may have chosen a method's parameters, its view or its defaults. `naming` takes a
    condition on a result, and returns the names of the methods that meet it. `views` is an optional
    text that names the chosen views, such as "SPC_best (view 2)".
    """
    parts = []
    if tuned := naming(lambda result: result.choice.tuned):
        parts.append(f"the parameters of {tuned}")
    if viewed := views or naming(lambda result: result.record.chosen_view):
        parts.append(f"the view of {viewed}")
    chosen = [f"The labels chose {'; '.join(parts)}."] if parts else []
    return chosen + DESIGNED_HERE.note(naming)


def label_notes(results: Sequence[Result]) -> list[str]:
    """Return a table note that says which parameters or views were chosen with the true labels.

    The results are on one data set, but the note also covers choices made with the labels of other
    data sets. The note is in a list, which is empty if no choice used labels.
    """
    naming = by_label(results)
    views = dict.fromkeys(
        f"{result.label} (view {result.record.chosen_view})"
        for result in results
        if result.records and result.record.chosen_view
    )
    sentences = label_choices(naming, ", ".join(views))
    sentences += DESIGNED_ELSEWHERE.note(naming) + borrowings(results)
    if any(result.choice.tuned for result in results):
        sentences += UNTUNED.note(naming)
    return [" ".join(sentences)] if sentences else []


def borrowings(results: Sequence[Result]) -> list[str]:
    """Return notes that name the methods whose parameters were tuned on another edition.

    An edition is one file of features for a data set. There is one note for each edition from which
    parameters were taken.
    """
    by_source: dict[str | None, list[str]] = {}
    for result in filter(BORROWED.applies, results):
        by_source.setdefault(result.choice.borrowed_from, []).append(result.label)
    return [
        f"With the setting that won on {source}: {', '.join(labels)}."
        for source, labels in by_source.items()
    ]


def settings_note(results: Sequence[Result]) -> list[str]:
    """Return a list with one note, which names the earlier experiment that chose the settings.

    The list is empty if the results did not take their settings from an earlier experiment.
    """
    name = next(filter(None, (result.choice.settings_from for result in results)), None)
    if not name:
        return []
    searches = {search.by for result in results if (search := result.choice.earlier_search)}
    ways = {"transfer": " by tuning on the other data sets", "labels": " by the labels"}
    how = " or".join(ways[way] for way in sorted(searches))
    note = f"Each method starts from the setting that the experiment {name} chose{how}."
    if any("=" in result.method for result in results):
        note += " A variant changes only the parameters that it names."
    return [note]


def run_notes(results: Sequence[Result]) -> list[str]:
    """Return the warning notes that go under a table of results on one data set.

    The notes say, for example, which methods were tuned with the true labels or stopped at the
    iteration limit. A note starts with a footnote mark if that mark appears beside the scores.
    """
    naming, notes = by_label(results), label_notes(results) + settings_note(results)
    for caveat in (ORDER, FILLED, FITTED_ONCE, LIMIT, STOP_IN_DOUBT, STOPPED_AT_TOL, REUSED):
        notes += caveat.note(naming)
    for caveat in OF_SCORES:
        notes += caveat.signed_note(naming)
    return notes
