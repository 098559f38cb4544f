"""The order audit's table and verdicts."""

from collections.abc import Sequence

from etlbench.analysis.audit import Audited
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.ranking import chosen_params
from etlbench.datasets.notes import counted
from etlbench.experiment.results.result import Result
from etlbench.experiment.tuning.retune import noise_margin
from etlbench.report import caveats, wording
from etlbench.report.render.table import MISSING, Cell, Table, cells

_SIGNED = [caveats.COLLAPSED, caveats.OTHER_COUNT, caveats.CODE_CHANGED]


def stage_names(audit: Sequence[Audited]) -> list[str]:
    searched = {key for one in audit if one.retuned for key in chosen_params(one.retuned)}
    retuned = "Shuffled, λ tuned again" if searched <= {"lambda"} else "Shuffled, tuned again"
    return ["File order", "Shuffled within classes", "Shuffled", retuned]


def audit_label(audited: Audited) -> str:
    is_control = audited.in_file_order.known.is_control
    return f"{audited.label} (control)" if is_control else audited.label


def audit_verdict(audited: Audited) -> str:
    """Whether the method depends on the order, in a sentence. It must have scores in both."""
    first, label, retuned = audited.in_file_order, audit_label(audited), audited.retuned
    if first.collapsed:
        return f"{label}: no verdict, because it collapsed in file order. Raise lambda."
    before, after = first.mean("nmi"), audited.shuffled.mean("nmi")
    figures = f"NMI {before:.3f} in file order, {after:.3f} shuffled"
    if retuned and not retuned.failure:
        setting = ", ".join(
            f"{'λ' if key == 'lambda' else key} = {wording.show_value(value)}"
            for key, value in chosen_params(retuned).items()
        )
        figures += f", {retuned.mean('nmi'):.3f} with {setting}, chosen by the labels"
    finding = (
        "depends on the order of the samples" if audited.depends else "shows no dependence on order"
    )
    margin = noise_margin(first, audited.shuffled)
    return f"{label} {finding}: {figures} (noise explains up to {margin:.3f})."


def audit_table(data_set: DataResults, audit: Sequence[Audited], suffix: str = "") -> Table:
    groups = [
        [
            [*cells(audit_label(one), metric.upper()), *(_cell(s, metric) for s in one.stages)]
            for one in audit
        ]
        for metric in ("nmi", "acc")
    ]
    notes = [audit_verdict(audited) for audited in audit if audited.can_be_judged]
    notes.append(" ".join(_protocol(data_set, audit)))
    results = [stage for audited in audit for stage in audited.stages if stage]
    for caveat in _SIGNED:
        notes += caveat.signed_note(caveats.by_label(results))
    notes += dict.fromkeys(wording.failure_notes(results, [result.label for result in results]))
    header = ["Method", "Metric", *stage_names(audit)]
    title = f"Sample order on {data_set.title}{wording.with_config(suffix)}"
    return Table(data_set.stem("audit", suffix), title, header, groups, notes, text_columns=2)


def _cell(result: Result | None, metric: str) -> Cell:
    if not result:
        return MISSING
    if result.failure:
        return Cell(result.status)
    return Cell(
        wording.show_score(result, metric),
        mark=caveats.signs(result, _SIGNED),
    )


def _protocol(data_set: DataResults, audit: Sequence[Audited]) -> list[str]:
    shuffled = audit[0].shuffled
    sentences = [
        f"Mean ± standard deviation over {counted(len(shuffled.outcomes), 'permutation')} "
        f"× {shuffled.protocol.seeds} k-means seeds. The control is the mean of the transition "
        "matrices."
    ]
    sentences += wording.unequal_starts([audited.in_file_order for audited in audit])
    for audited in audit:
        if "lambda" in (params := audited.in_file_order.params):
            sentences.append(f"{audited.label} has λ = {wording.show_value(params['lambda'])}.")
        sentences += _search_note(audited)
    originals = [audited.in_file_order for audited in audit]
    sentences += caveats.label_notes(originals) + caveats.settings_note(originals)
    sentences += wording.missing_notes(data_set.data)
    sentences += caveats.FILLED.note(caveats.by_label(originals))
    if not data_set.data.sorted_by_class:
        sentences.append("The file is not sorted by class, so its order had little to give away.")
    return sentences


def _search_note(audited: Audited) -> list[str]:
    search = audited.retuned.choice.search if audited.retuned else None
    if not search:
        was_due = audited.can_be_judged and audited.depends
        return [f"{audited.label} was not tuned again."] if was_due else []
    keys = wording.listed(search.searched)
    note = f"Tuned again, {audited.label} tried {search.trials} settings of {keys}"
    if search.space == "undeclared":
        note += ", and of nothing else as it declares no search_space"
    return [f"{note}."]
