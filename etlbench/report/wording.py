"""Functions that format the names, numbers and notes that several tables and figures share."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from etlbench.analysis.data_results import papers_entry
from etlbench.analysis.published import is_third_party_copy
from etlbench.analysis.sweep import Sweep
from etlbench.datasets.catalogue.entries import Entry
from etlbench.datasets.notes import counted
from etlbench.datasets.source import COPY, MODIFIED
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.record import DataFacts
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import BUILT_IN, known_method
from etlbench.metrics import PAPER_METRICS
from etlbench.report import caveats
from etlbench.report.render.table import MISSING, Cell, Row

if TYPE_CHECKING:
    from etlbench.analysis.ranking import Ranking

COST_NOTE = "Cost: N samples, M views, C clusters, K iterations, d features, rank r."
NOT_THE_PAPERS = (
    "This edition is not known to hold the paper's features, so differences are no verdict."
)
THIRD_PARTY_COPY = (
    "This file is a third party's copy. It has the paper's samples, classes and views, and is "
    "taken to hold the paper's features."
)
_SYMBOLS = {"lambda": "λ", "sigma_ratio": "σ ratio", "mu": "μ", "rho": "ρ"}
_IN_WORDS = {
    "dtype=float32": "in single precision",
    "dtype=float64": "in double precision",
    "stop=settled": "stopped once its result had settled",
    "stop=tol": "run to its tolerance",
    "preprocess=none": "on the raw features",
    "preprocess=l2": "on rows of length 1",
    "preprocess=zscore": "on standardised features",
    "preprocess=log": "on log(1 + x)",
    "preprocess=counts": "on normalised log counts",
}


def conditions(ranking: "Ranking") -> str:
    """Return a phrase for a comparison's title, on the methods' tuning and the samples' order.

    An example is "tuned on the other data sets, with the samples shuffled".
    """
    tuned = {"transfer": "tuned on the other data sets, ", "labels": "tuned by the labels, "}
    inherited = f"with the settings of {ranking.settings_from}, " if ranking.settings_from else ""
    return tuned.get(ranking.tune, inherited) + ranking.arrangement.phrase


def listed(names: Sequence[str]) -> str:
    """Join names into one phrase, such as "a, b and c"."""
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def row_label(method: str, label: str) -> str:
    """Return a method's display name, `label`, for a table row.

    "(not from the paper)" is added if the paper does not include the method with the id `method`.
    """
    return label if known_method(method).group else f"{label} (not from the paper)"


def shared_label(results: Sequence[Result]) -> str:
    """Return one name for several results of the same method, for use in a row or a title.

    The results' names may differ, for example if only some runs used an approximation. A built-in
    method then gets its standard name, and any other method gets the last result's name.
    """
    labels = {result.label for result in results}
    known = BUILT_IN.get(results[0].method)
    return known.label if known and len(labels) > 1 else results[-1].label


def with_config(suffix: str) -> str:
    """Return ", with the config NAME" for the end of a title, where NAME is `suffix`.

    `suffix` is the name of a config file. If it is empty, return "".
    """
    return f", with the config {suffix}" if suffix else ""


def sweep_title(sweep: Sweep) -> str:
    """Return the title of a parameter sweep, such as "ETLMSC on COIL-20".

    The config file's name is added if it is needed to tell sweeps apart. The order of the samples
    is added unless it is file order.
    """
    title = f"{shared_label(sweep.points)} on {sweep.data_set.title}"
    title += with_config(sweep.experiment.suffix)
    arrangement = sweep.points[0].arrangement
    return title if arrangement.is_original else f"{title}, {arrangement.name} order"


def yes_or_no(flag: object) -> str:
    """Return "yes" for a true value and "no" for a false value."""
    return "yes" if flag else "no"


def show_scores(scores: Mapping[str, float]) -> str:
    """Format the paper's six metrics on one line, such as "NMI 0.977  ACC 0.958  …"."""
    return "  ".join(f"{name} {scores[metric]:.3f}" for metric, name in PAPER_METRICS.items())


def show_value(value: Any) -> str:
    """Format a parameter's value as a config file spells it, such as 0.01, true or null."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def show_params(params: dict[str, Any]) -> str:
    """Format parameters as "key=value, key=value", leaving out those whose value is None."""
    return ", ".join(
        f"{key}={show_value(value)}" for key, value in params.items() if value is not None
    )


def params_in_words(params: dict[str, Any]) -> str:
    """Format parameters in ordinary words, such as "λ = 0.01, in single precision".

    The text is meant for the reader of a paper, who does not know etlbench's options. Parameters
    whose value is None are left out.
    """
    return ", ".join(
        _IN_WORDS.get(f"{key}={value}") or f"{_SYMBOLS.get(key, key)} = {show_value(value)}"
        for key, value in params.items()
        if value is not None
    )


def own_kmeans_notes(results: Sequence[Result]) -> list[str]:
    """Return a note for each method that runs its own k-means with several starts.

    The note gives the number of starts, which the method fixes itself.
    """
    starts = {
        result.label: result.record.kmeans_starts
        for result in results
        if result.records and result.record.assigns_labels and result.record.kmeans_starts > 1
    }
    return [
        f"{label} runs its own k-means, with {count} starts." for label, count in starts.items()
    ]


def show_seconds(seconds: float) -> str:
    """Format a time in seconds, with two decimals below 10 seconds and otherwise with one."""
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:.1f}"


def show_ratio(ratio: float) -> str:
    """Format a ratio of two running times, rounded to two significant digits."""
    return f"{float(f'{ratio:.2g}'):g}"


def show_score(result: Result, metric: str) -> str:
    """Format a result's mean score and standard deviation, as in "0.977 ±0.012".

    The ± part is left out if the result has no standard deviation, as with a single seed.
    """
    mean = f"{result.mean(metric):z.3f}"
    return f"{mean} ±{result.std(metric):.3f}" if result.has_spread else mean


def score_cell(result: Result, metric: str, *, with_std: bool = True, bold: bool = False) -> Cell:
    """Return a table cell with a result's mean score in one metric, and its footnote marks.

    `with_std` adds the standard deviation, if the result has one.
    """
    text = show_score(result, metric) if with_std else f"{result.mean(metric):z.3f}"
    return Cell(text, bold, caveats.signs(result, caveats.OF_SCORES))


def seconds_cell(result: Result) -> Cell:
    """Return a table cell with the seconds that a run took to learn its affinity matrix.

    A run that was copied from the results shipped with etlbench has no time, and gets a dash.
    """
    if result.record.reused:
        return MISSING
    return Cell(show_seconds(result.record.seconds), mark=caveats.signs(result, caveats.OF_SECONDS))


def score_row(result: Result, rivals: Sequence[Result], *, with_std: bool) -> Row:
    """Return six table cells with a result's scores in the paper's metrics.

    A score is bold if it equals the best score among the results `rivals`, to three decimals. A
    collapsed result (one that found no clusters) is never bold. `with_std` adds the standard
    deviations.
    """

    def is_best(metric: str) -> bool:
        """Return whether the result has the best score in this metric, to three decimals."""
        best = best_of(rivals, metric) or result
        return not result.collapsed and round(result.mean(metric), 3) == round(best.mean(metric), 3)

    return [
        score_cell(result, metric, with_std=with_std, bold=is_best(metric))
        for metric in PAPER_METRICS
    ]


def show_seeds(results: Sequence[Result]) -> str:
    """Return a text that says how many seeds the results used, such as "20" or "5 or 20"."""
    counts = {record.seeds for result in results for record in result.records}
    return " or ".join(map(str, sorted(counts)))


def protocol_note(results: Sequence[Result]) -> str:
    """Return the table note that says how many seeds and k-means starts the scores come from."""
    note, by_starts = f"Mean ± sd over {show_seeds(results)} seeds", _by_starts(results)
    is_greedy = any(result.protocol.kmeans == "greedy" for result in results)
    if len(by_starts) == 1:
        note += f" of {counted(min(by_starts), 'k-means start')} each"
    if is_greedy:
        note += ", by greedy k-means++ and not the paper's"
    return " ".join([f"{note}.", *unequal_starts(results)])


def unequal_starts(results: Sequence[Result]) -> list[str]:
    """Return table notes that give each method's number of k-means starts, if the numbers differ.

    A method that runs its own k-means with several starts always gets a note.
    """
    by_starts, notes = _by_starts(results), own_kmeans_notes(results)
    if len(by_starts) > 1:
        each = (f"{count} for {', '.join(by_starts[count])}" for count in sorted(by_starts))
        notes.insert(0, f"The k-means starts are unequal: {'; '.join(each)}.")
    return notes


def _by_starts(results: Sequence[Result]) -> dict[int, list[str]]:
    """Return a dict from a number of k-means starts to the names of the methods with that number.

    Methods that assign the clusters themselves are left out.
    """
    by_starts: dict[int, list[str]] = {}
    for result in results:
        if result.records and not result.record.assigns_labels:
            by_starts.setdefault(result.record.kmeans_starts, []).append(result.label)
    return by_starts


def failure_notes(results: Sequence[Result], names: Sequence[str]) -> list[str]:
    """Return a note for each result that has no scores, with the reason.

    `names` has the name by which the table calls each result.
    """
    verbs = {"failed": "failed", "refused": "was refused", "out of time": "ran out of time"}
    return [
        f"{name} {verbs.get(failure.status, 'has no result')}: {failure.reason}"
        for result, name in zip(results, names, strict=True)
        if (failure := result.failure)
    ]


def missing_notes(data: DataFacts) -> list[str]:
    """Return notes that say how samples with a missing view or without a label were handled."""
    done = {
        None: "the gaps were left, for the methods that take them",
        "as-needed": "the gaps were left for the methods that take them (missing: as-needed)",
        "drop": "they were left out (missing: drop)",
        "mean": "their gaps were filled with the views' means (missing: mean)",
    }
    notes = []
    if data.incomplete:
        notes.append(f"{data.incomplete} samples lack some view; {done[data.missing]}.")
    if data.unlabelled:
        notes.append(
            f"{data.unlabelled} samples have no label: they were clustered, and not scored."
        )
    return notes


def _size_note(data: DataFacts, entry: Entry) -> str:
    """Return a note that compares a user's copy of a data set with the paper's description.

    The note compares the numbers of samples, classes and views. `entry` has the paper's numbers.
    """
    theirs = entry.papers_size
    ours = {"samples": data.n_samples, "classes": data.n_classes, "views": len(data.dims)}
    differences = [
        f"{count} {what} (the paper: {theirs[what]})"
        for what, count in ours.items()
        if count != theirs[what]
    ]
    if differences:
        return f"Your file differs in size from the paper's: it has {listed(differences)}."
    return f"Your file has the paper's {listed([f'{n} {what}' for what, n in ours.items()])}."


def departures(results: Sequence[Result]) -> list[str]:
    """Return notes on how the runs differ from the paper in their features or in ETLMSC's λ.

    All results must be on one data set. The list is empty if the paper does not use that data set.
    """
    entry = papers_entry(results[0].data) if results else None
    if not entry:
        return []
    notes, name = [], results[0].data.edition.removesuffix(MODIFIED)
    if any(edition.folder or edition.images for edition in entry.editions if edition.name == name):
        notes.append("The features are rebuilt from the pictures, so differences are no verdict.")
    elif is_third_party_copy(results[0].record.data):
        notes.append(THIRD_PARTY_COPY)
    elif not results[0].record.data.papers:
        notes.append(NOT_THE_PAPERS)
    if name.startswith(COPY):
        notes.append(_size_note(results[0].record.data, entry))
    for result in results:
        if result.known.is_proposed and result.params["lambda"] != entry.papers_lambda:
            lam = show_value(result.params["lambda"])
            notes.append(f"ETLMSC's λ is {lam}, not the paper's {entry.papers_lambda:g}.")
    return notes
