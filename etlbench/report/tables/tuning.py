"""The settings that a search chose, and how it went about it."""

from collections.abc import Iterator

from etlbench.analysis.comparison import Comparison
from etlbench.experiment.tuning.search import TRIAL_SEEDS
from etlbench.metrics import ALL_METRICS
from etlbench.report import wording
from etlbench.report.render.table import Table, cells

_RULES = {
    "transfer": "Each data set has the setting with the best mean {} on the other data sets.",
    "labels": "Each data set has the setting with its own best {}, so its labels chose it.",
}


def search_notes(comparison: Comparison) -> Iterator[str]:
    rows = [[result.choice for result in row if result.choice] for row in comparison.grid]
    if not (choices := [choice for row in rows for choice in row]):
        return
    budgets = " or ".join(map(str, sorted({choice.budget for choice in choices})))
    metrics = " or ".join(dict.fromkeys(ALL_METRICS[choice.metric] for choice in choices))
    yield (
        f"Every method could try {budgets} settings, its default among them, each on one order of "
        f"the samples and {TRIAL_SEEDS} seeds that the table does not use."
    )
    yield _RULES[comparison.tune].format(metrics)
    firsts = [(label, row[0]) for label, row in zip(comparison.labels, rows, strict=True) if row]
    if few := [f"{label} ({one.trials})" for label, one in firsts if one.trials < one.budget]:
        yield f"These have fewer settings than that: {', '.join(few)}."
    for label, one in firsts:
        if one.space == "undeclared":
            what = "only preprocess was" if one.searched else "nothing was"
            yield f"{label} declares no search_space, so {what} searched."
    if gridded := [label for label, one in firsts if one.space == "grid"]:
        yield f"A config's grid was searched for {', '.join(gridded)}."
    if twins := [*dict.fromkeys(name for choice in choices for name in choice.left_out)]:
        yield f"Data sets with the same samples were left out together: {', '.join(sorted(twins))}."


def settings_table(comparison: Comparison) -> Table:
    groups = []
    for label, row in zip(comparison.labels, comparison.grid, strict=True):
        places: dict[str, list[str]] = {}
        for title, result in zip(comparison.titles, row, strict=True):
            if result.choice and result.records:
                shown = (f"{k}={wording.show_value(v)}" for k, v in result.chosen_params.items())
                places.setdefault(", ".join(shown) or "its defaults", []).append(title)
        groups.append(
            [
                cells(label, setting, "all" if len(titles) == len(row) > 1 else ", ".join(titles))
                for setting, titles in sorted(places.items(), key=lambda item: -len(item[1]))
            ]
        )
    return Table(
        comparison.stem_for("settings"),
        f"The chosen settings, {wording.conditions(comparison)}",
        ["Method", "Setting", "Data sets"],
        groups,
        [" ".join(search_notes(comparison))],
        text_columns=3,
        wrap_at=48,
    )
