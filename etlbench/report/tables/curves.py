"""The tables of `compare --vary`, with a row for each method and a column for each level.

A level says how much the data is damaged, such as the share of samples that lack a view.
"""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from etlbench.analysis.curves import (
    FITTED_SIZES,
    Curves,
    growth_exponent,
    seconds_if_complete,
    spread_over_draws,
)
from etlbench.analysis.ranking import Ranking
from etlbench.experiment.damage import DRAWS, show_level
from etlbench.experiment.results.result import DataKey, Result
from etlbench.metrics import METRICS
from etlbench.report import caveats, wording
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells
from etlbench.report.tables.comparison import (
    NO_SCORE_NOTE,
    SIGNED,
    caveat_notes,
    setting_notes,
    shared_signs,
)

#: For each kind of damage, what its level measures.
LEVELS = {
    "missing": "the share of incomplete samples",
    "unaligned": "the share of unaligned samples",
    "noise": "the strength of the noise",
    "samples": "the number of samples",
}
_DEFINITIONS = {
    "missing": "An incomplete sample keeps a random subset of the views: at least one, but not "
    "all.",
    "unaligned": "The unaligned samples are permuted among themselves in each view except the "
    "first.",
    "noise": "The noise is Gaussian, in multiples of each feature's standard deviation. In a view "
    "that is mostly zeros, only the non-zero entries get noise, in multiples of their root mean "
    "square.",
    "samples": "The samples are drawn from each class in proportion, so the labels chose them.",
}


def curve_tables(curves: Curves) -> Iterator[Table]:
    """Yield a table for each data set, with each method's score at each level of damage.

    Damage is what `compare --vary` does to the data, such as adding noise. If there are several
    data sets, a table of the mean over the data sets comes first.
    """
    if len(curves.highest.titles) > 1:
        yield _mean_table(curves)
    for data_index in range(len(curves.highest.titles)):
        yield _score_table(curves, data_index)


def growth_tables(curves: Curves) -> Iterator[Table]:
    """Yield a table for each data set, with each method's seconds at each number of samples.

    The last column gives the exponent p in time ∝ N^p, for N samples. Nothing is yielded unless the
    experiment varied the number of samples.
    """
    if curves.kind != "samples":
        return
    for data_index, title in enumerate(curves.highest.titles):
        rows = []
        for label, row in zip(curves.highest.labels, curves.grid(data_index), strict=True):
            exponent = growth_exponent(row)
            slope = MISSING if exponent is None else Cell(f"{exponent:z.1f}")
            rows.append([Cell(label), *map(_seconds_cell, row), slope])
        notes = [
            f"Seconds of a whole fit, without compilation, averaged over {DRAWS} draws. The "
            f"exponent is the slope of log seconds against log N, over the {FITTED_SIZES} "
            "largest sizes that a method finished."
        ]
        yield Table(
            curves.stem_at(data_index, "seconds"),
            f"Seconds on {title} against {LEVELS['samples']}",
            [*_header(curves), "Exponent"],
            [rows],
            notes,
        )


def _seconds_cell(result: Result) -> Cell:
    """Return a cell with the seconds of one fit, the status of a failed run, or a dash."""
    if (seconds := seconds_if_complete(result)) is None:
        return Cell(result.status) if result.failure else MISSING
    signs = caveats.signs(result, [*caveats.OF_SECONDS, caveats.COLLAPSED, caveats.LIMIT])
    return Cell(wording.show_seconds(seconds), mark=signs)


def _score_table(curves: Curves, data_index: int) -> Table:
    """Return a table of each method's score at each level of damage, such as added noise.

    The table is for the data set with the index `data_index`.
    """
    title, grid, rows = curves.highest.titles[data_index], curves.grid(data_index), []
    for index, results in enumerate(grid):
        shared = shared_signs(results, SIGNED)
        in_cells = [caveat for caveat in SIGNED if caveat not in shared]
        row = [Cell(curves.highest.labels[index], mark="".join(caveat.sign for caveat in shared))]
        for result, ranking in zip(results, curves.by_level.values(), strict=True):
            if result.problem:
                row.append(Cell(result.problem))
                continue
            text = f"{result.mean(curves.metric):z.3f}"
            if (spread := spread_over_draws(result, curves.metric)) is not None:
                text += f" ±{spread:.3f}"
            is_best = ranking.ranks[index, data_index] == ranking.ranks[:, data_index].min()
            row.append(Cell(text, is_best, caveats.signs(result, in_cells)))
        rows.append(row)
    lost = [_lost_cells(grid)] if curves.kind == "missing" else []
    results = [result for row in grid for result in row]
    spread_note = "± is the standard deviation over the draws."
    return Table(
        curves.stem_at(data_index, curves.metric),
        _title(curves, f"{METRICS[curves.metric].title} on {title}"),
        _header(curves),
        [rows, lost],
        _notes(curves, results, spread_note),
    )


def _lost_cells(grid: list[list[Result]]) -> Row:
    """Return a table row that says what share of the data `--vary` removed at each level.

    The share counts (sample, view) pairs. `grid` has a row of results for each method, and a column
    for each level of missing views.
    """
    row = cells("Share of sample-view cells lost")
    for column in zip(*grid, strict=True):
        by_draw = {r.damage: r.absent_share for result in column for r in result.records}
        row.append(Cell(f"{fmean(by_draw.values()):.2f}") if by_draw else MISSING)
    return row


def _mean_table(curves: Curves) -> Table:
    """Return a table of each method's mean score over the data sets, at each level of damage.

    Damage is what `compare --vary` does to the data, such as adding noise.
    """
    rows = [[Cell(label)] for label in curves.highest.labels]
    for ranking in curves.by_level.values():
        means, has_gap = ranking.mean_scores.round(3), ranking.is_incomplete
        for row, results, mean, is_partial in zip(rows, ranking.grid, means, has_gap, strict=True):
            signs = "".join(caveat.sign for caveat in SIGNED if any(map(caveat.applies, results)))
            is_best = mean == means.max() and not is_partial
            row.append(Cell(f"{mean:z.3f}", is_best, signs + ("*" if is_partial else "")))
    subject = f"Mean {METRICS[curves.metric].title} on {len(curves.highest.replicates)} data sets"
    notes = _notes(curves, curves.experiment.results, "Each data set has its own table too.")
    return Table(
        curves.stem(curves.metric), _title(curves, subject), _header(curves), [rows], notes
    )


def _title(curves: Curves, subject: str) -> str:
    """Return the title of a `compare --vary` table, which starts with `subject`.

    An example is "NMI on COIL-20 against the strength of the noise, with the samples shuffled".
    """
    return f"{subject} against {LEVELS[curves.kind]}, {wording.conditions(curves.highest)}"


def _header(curves: Curves) -> list[str]:
    """Return the column headings: "Method", and then each value that `--vary` tried."""
    return ["Method", *map(show_level, curves.levels)]


def _notes(curves: Curves, results: list[Result], remark: str) -> list[str]:
    """Return the notes under a `compare --vary` table, which say how `results` were measured.

    `remark` is an extra sentence to include.
    """
    seeds = wording.show_seeds(results) or "the same"
    sentences = [
        _DEFINITIONS[curves.kind],
        f"Every method has the same {DRAWS} draws of each level above 0, with {seeds} "
        f"{'seed' if seeds == '1' else 'seeds'} each. {remark} Bold is best.",
    ]
    if curves.experiment.tune:
        sentences.append("The settings were chosen on the whole, undamaged data.")
    experiment = curves.experiment.model_copy(update={"results": _across_levels(results)})
    ranking = Ranking(experiment, curves.metric)
    notes = [" ".join([*sentences, *setting_notes(ranking)]), *caveat_notes(ranking, SIGNED)]
    if any(result.problem for result in results) and len(ranking.data_sets) > 1:
        notes.append(NO_SCORE_NOTE)
    return list(dict.fromkeys(notes))


def _across_levels(results: list[Result]) -> list[Result]:
    """Merge the results of `compare --vary` into one result for each method and data set.

    A merged result has the scored runs at all levels of damage (such as noise), with the highest
    level first. One table note can then cover all levels.
    """
    by_curve: dict[tuple[str, DataKey], list[Result]] = {}
    for result in results:
        by_curve.setdefault((result.method, result.data), []).append(result)
    merged = []
    for curve in by_curve.values():
        scored = [
            outcome for result in reversed(curve) for outcome in result.outcomes if outcome.record
        ]
        merged.append(replace(curve[-1], outcomes=scored or curve[-1].outcomes))
    return merged
