"""The table and the verdicts of `etlbench audit`, which tests whether the sample order matters."""

from collections.abc import Sequence

from etlbench.analysis.audit import AuditedMethod
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.ranking import chosen_params
from etlbench.datasets.notes import counted
from etlbench.experiment.results.result import Result
from etlbench.experiment.tuning.retune import depends_on_order, noise_margin
from etlbench.methods.registry import BUILT_IN
from etlbench.report import caveats, wording
from etlbench.report.render.table import MISSING, Cell, Table, cells

_SIGNED = [caveats.COLLAPSED, caveats.LEARNED_NOTHING, caveats.OTHER_COUNT, caveats.CODE_CHANGED]


def stage_names(audit: Sequence[AuditedMethod]) -> list[str]:
    """Return the five column headings of an audit, which tests the effect of the sample order.

    They stand for file order, shuffled within classes, shuffled, shuffled with tuned parameters,
    and file order with tuned parameters.
    """
    searched = {
        key for audited in audit if audited.retuned for key in chosen_params(audited.retuned)
    }
    what = "λ tuned" if searched <= {"lambda"} else "tuned"
    orders = ["File order", "Shuffled within classes", "Shuffled"]
    return [*orders, f"Shuffled, {what} again", f"File order, {what}"]


def audit_label(audited: AuditedMethod) -> str:
    """Return a method's name for an audit, with "(control)" added for the control method.

    The control is a baseline that is known not to depend on the order of the samples.
    """
    is_control = audited.in_file_order.known.is_control
    return f"{audited.label} (control)" if is_control else audited.label


def audit_verdict(audited: AuditedMethod) -> str:
    """Return sentences that say whether a method depends on the order of the samples.

    The method must have scores both in file order and on shuffled samples.
    """
    first, shuffled, label = audited.in_file_order, audited.shuffled, audit_label(audited)
    if audited.best:
        best_first, best_shuffled = audited.best
        verdict = (
            f"{label} {_finding(*audited.best)}. In file order its best NMI is "
            f"{_with_setting(best_first)}, and shuffled {_with_setting(best_shuffled)}, chosen by "
            f"the labels ({_noise(*audited.best)}). At the setting that was asked for, "
        )
        if first.collapsed:
            return f"{verdict}it collapsed in file order."
        effect = "the order matters" if depends_on_order(first, shuffled) else "no dependence shows"
        return f"{verdict}{effect}: {_figures(first, shuffled)}."
    if first.collapsed:
        return f"{label}: no verdict, because it collapsed in file order. Raise lambda."
    finding = _finding(first, shuffled)
    verdict = f"{label} {finding}, for this setting alone: {_figures(first, shuffled)}."
    if audited.retuned and not audited.retuned.failure:
        verdict += f" Shuffled, the labels chose its best NMI, {_with_setting(audited.retuned)}."
    is_known_to_be_safe = first.known.base_name in BUILT_IN and not first.record.order_dependent
    if audited.depends:
        return verdict
    if is_known_to_be_safe:
        return f"{label} {finding}: {_figures(first, shuffled)}."
    return f"{verdict} Another setting may gain from the order."


def _finding(in_file_order: Result, shuffled: Result) -> str:
    """Return the phrase that says whether two results show a dependence on the sample order."""
    if depends_on_order(in_file_order, shuffled):
        return "depends on the order of the samples"
    return "shows no dependence on order"


def _figures(in_file_order: Result, shuffled: Result) -> str:
    """Return a phrase with the NMI in file order and on shuffled samples.

    The phrase also says how large a difference could be due to chance alone.
    """
    scores = f"{in_file_order.mean('nmi'):.3f} in file order, {shuffled.mean('nmi'):.3f} shuffled"
    return f"NMI {scores} ({_noise(in_file_order, shuffled)})"


def _noise(in_file_order: Result, shuffled: Result) -> str:
    """Return a phrase that says how far the two results' NMI could differ by chance alone."""
    return f"noise explains up to {noise_margin(in_file_order, shuffled):.3f}"


def _with_setting(tuned: Result) -> str:
    """Return a tuned result's NMI and chosen parameters, such as "0.950 with λ = 0.04"."""
    setting = ", ".join(
        f"{'λ' if key == 'lambda' else key} = {wording.show_value(value)}"
        for key, value in chosen_params(tuned).items()
    )
    return f"{tuned.mean('nmi'):.3f} with {setting}"


def audit_table(data_set: DataResults, audit: Sequence[AuditedMethod], suffix: str = "") -> Table:
    """Return an audit's table, with each method's NMI and ACC in each order of the samples.

    The notes say whether each method depends on the order. `suffix` is a config file's name, or "".
    It is added to the title and the file name, to tell apart audits of the same data.
    """
    groups = [
        [
            [
                *cells(audit_label(audited), metric.upper()),
                *(_cell(s, metric) for s in audited.stages),
            ]
            for audited in audit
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
    table = Table(data_set.stem("audit", suffix), title, header, groups, notes, text_columns=2)
    if any(audited.tuned_in_file_order for audited in audit):
        return table
    return table.with_columns(list(range(len(header) - 1)))


def _cell(result: Result | None, metric: str) -> Cell:
    """Return a cell with a result's score, the status of a failed run, or a dash for None."""
    if not result:
        return MISSING
    if result.failure:
        return Cell(result.status)
    return Cell(
        wording.show_score(result, metric),
        mark=caveats.signs(result, _SIGNED),
    )


def _protocol(data_set: DataResults, audit: Sequence[AuditedMethod]) -> list[str]:
    """Return sentences that say how an audit was run: its permutations, seeds and settings."""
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


def _search_note(audited: AuditedMethod) -> list[str]:
    """Return a sentence on the parameter search that an audit ran for a method after shuffling.

    The sentence is in a list. Without a search, the list is empty, unless the method depends on the
    sample order: the sentence then says that no search was run.
    """
    search = audited.retuned.choice.search if audited.retuned else None
    if not search:
        was_due = audited.can_be_judged and audited.depends
        return [f"{audited.label} was not tuned again."] if was_due else []
    keys = wording.listed(search.searched)
    note = f"Tuned again, {audited.label} tried {search.trials} settings of {keys}"
    if audited.tuned_in_file_order:
        note += " in each order"
    if search.space == "undeclared":
        note += ", and of nothing else as it declares no search_space"
    return [f"{note}."]
