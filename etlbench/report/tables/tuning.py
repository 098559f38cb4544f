"""The table of the settings that tuning chose, and the notes on how the tuning was done."""

import re
from collections.abc import Iterator

from etlbench.analysis.ranking import Ranking, chosen_params
from etlbench.experiment.results.result import Search
from etlbench.experiment.tuning.trials import TRIAL_SEEDS
from etlbench.metrics import METRICS
from etlbench.report import caveats, wording
from etlbench.report.render.table import Table, cells

_RULES = {
    "transfer": "Each data set has the setting with the best mean {} on the other data sets.",
    "labels": "Each data set has the setting with the best {} on that data set, so the labels "
    "chose it.",
}


def search_notes(ranking: Ranking) -> Iterator[str]:
    """Yield sentences that say how a comparison's methods were tuned, or nothing without tuning."""
    searches: list[Search] = []
    by_label: dict[str, Search] = {}
    for label, row in zip(ranking.labels, ranking.grid, strict=True):
        for search in filter(None, (result.choice.search for result in row)):
            searches.append(search)
            by_label.setdefault(label, search)
    if not searches:
        return
    budgets = " or ".join(map(str, sorted({search.budget for search in searches})))
    metrics = " or ".join(dict.fromkeys(METRICS[search.metric].title for search in searches))
    yield (
        f"Every method could try {budgets} settings, its default among them, each on one order of "
        f"the samples and {TRIAL_SEEDS} seeds that the table does not use."
    )
    yield _RULES[ranking.tune].format(metrics)
    if few := [f"{label} ({s.trials})" for label, s in by_label.items() if s.trials < s.budget]:
        yield f"These methods have fewer settings to try: {', '.join(few)}."
    for label, search in by_label.items():
        if search.space == "undeclared":
            what = "only preprocess was" if search.searched else "nothing was"
            yield f"{label} declares no search_space, so {what} searched."
    if gridded := [label for label, search in by_label.items() if search.space == "grid"]:
        yield f"A config's grid was searched for {', '.join(gridded)}."
    if apart := _variants_tuned_apart(ranking):
        yield (
            "Tuned separately from its base method, a variant is no ablation of it: "
            f"{', '.join(apart)}. For an ablation, take this experiment's settings with "
            "`settings:` or `--settings`."
        )
    if same_samples := sorted({name for search in searches for name in search.left_out}):
        yield f"Data sets with the same samples were left out together: {', '.join(same_samples)}."


def _variants_tuned_apart(ranking: Ranking) -> list[str]:
    """Return the names of the variants that appear in a comparison beside their base method.

    A variant is a method with some parameters fixed: `etlmsc[p=1]` is a variant of `etlmsc`.
    """
    labels = []
    for label, (result, *_) in zip(ranking.labels, ranking.grid, strict=True):
        # Find the base method: `etlmsc[p=1]` gives `etlmsc`, and `etlmsc[Ours[p=1]]` gives
        # `etlmsc[Ours]`.
        method = re.sub(r"\[\w+=.*?\](?=\]?$)", "", result.method, count=1)
        if method != result.method and method in ranking.methods:
            labels.append(label)
    return labels


def settings_table(ranking: Ranking) -> Table:
    """Return the table of the settings that tuning chose for each method on each data set.

    Data sets on which a method has the same setting share a row.
    """
    groups = []
    for label, row in zip(ranking.labels, ranking.grid, strict=True):
        titles_by_setting: dict[str, list[str]] = {}
        for title, result in zip(ranking.titles, row, strict=True):
            if (result.choice.search or result.choice.earlier_search) and result.records:
                shown = (f"{k}={wording.show_value(v)}" for k, v in chosen_params(result).items())
                titles_by_setting.setdefault(", ".join(shown) or "its defaults", []).append(title)
        groups.append(
            [
                cells(label, setting, "all" if len(titles) == len(row) > 1 else ", ".join(titles))
                for setting, titles in sorted(
                    titles_by_setting.items(), key=lambda item: -len(item[1])
                )
            ]
        )
    return Table(
        ranking.stem_for("settings"),
        f"The chosen settings, {wording.conditions(ranking)}",
        ["Method", "Setting", "Data sets"],
        groups,
        [" ".join([*search_notes(ranking), *caveats.settings_note(ranking.experiment.results)])],
        text_columns=3,
        wrap_at=48,
    )
