"""The findings: short statements at the top of a report that sum up what the experiments show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from etlbench.analysis.claims import JudgedClaim, Standing
from etlbench.analysis.contents import ReportContents
from etlbench.analysis.coverage import count_verdicts
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.findings import (
    OrderScores,
    mean_loss,
    order_scores,
    speed_up,
    timed_like_the_paper,
)
from etlbench.analysis.paper_runs import departures_from_study, verdict_on
from etlbench.analysis.published import (
    Verdict,
    beside_the_paper,
    has_papers_features,
    is_catalogued,
    is_third_party_copy,
    published_for,
)
from etlbench.analysis.ranking import Ranking, conclusive
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.notes import counted
from etlbench.errors import some_of
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.experiment.tuning.retune import SMALLEST_EFFECT
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.metrics import METRICS
from etlbench.report import caveats
from etlbench.report.other_settings import other_settings_notes
from etlbench.report.tables.comparison import verdicts
from etlbench.report.wording import (
    conditions,
    listed,
    show_ratio,
    show_score,
    show_seconds,
)

#: At most this many data sets that are not the paper's get a finding about their best run.
MOST_OWN = 3


class Finding(NamedTuple):
    """One statement at the top of a report: a headline, and a few sentences that support it."""

    headline: str
    detail: str


def papers_findings(
    data_sets: Sequence[DataResults],
    with_all_orders: Sequence[DataResults],
    judged: Sequence[JudgedClaim],
) -> list[Finding]:
    """Return the summary statements at the top of the report page that reproduces the paper.

    They cover the published scores, the paper's claims, the effect of shuffling, and the speed.
    `data_sets` has the runs with the samples in file order. `with_all_orders` also has the runs on
    shuffled samples. `judged` has the verdicts on the claims.
    """
    runs = [run for _, run in beside_the_paper(data_sets)]
    as_declared = [run.record for run in runs if not departures_from_study(run)]
    shuffled = [
        data_set
        for data_set in with_all_orders
        if data_set.is_the_papers and is_catalogued(data_set.data)
    ]
    labels = [BUILT_IN[name].label for name in PAPER_METHODS]
    by_method = {
        label: scores for label, scores in order_scores(shuffled).items() if label in labels
    }
    return [*_reproduction(runs), *_claims(judged), *_order(by_method), *_speed(as_declared)]


def other_findings(contents: ReportContents, *, with_order: bool) -> list[Finding]:
    """Return the summary statements at the top of the report page that goes beyond the paper.

    They name the winner of a comparison of methods, and the best run on up to `MOST_OWN` data sets
    that the paper does not use. `with_order` adds a statement on the effect of shuffling the
    samples.
    """
    run = [
        data_set
        for data_set in contents.without_named().data_sets
        if data_set.arrangements() and not data_set.is_the_papers
    ]
    findings = list(_order(order_scores(contents.data_sets))) if with_order else []
    findings += map(_leader, conclusive(contents.rankings)[:1])
    return findings + [_best(data_set) for data_set in run[:MOST_OWN]]


def _reproduction(runs: list[Result]) -> Iterator[Finding]:
    """Yield at most one summary statement, on whether the runs reproduce the published scores."""
    judged = [run for run in runs if verdict_on(run, "nmi")]
    names = {run.data.name for run in judged}
    remarks = []
    others = [run.record for run in runs if not has_papers_features(run.record.data)]
    if elsewhere := _titles([record for record in others if record.data.name not in names]):
        remarks.append(f"The runs on {elsewhere} have other features, and get no verdict.")
    remarks += other_settings_notes([run for run in runs if has_papers_features(run.record.data)])
    if not judged:
        if remarks:
            yield Finding("No score can be judged against the paper", " ".join(remarks))
        return
    records = _of_leading_method([run.record for run in judged])
    leading = [run for run in judged if run.method == records[0].method]
    counts = count_verdicts(leading)
    if counts["reproduced"] == counts.total():
        verb = "are"
    else:
        verb = "are only partly" if counts["reproduced"] else "are not"
    detail = [f"On the paper's features, {_tally(counts, 'its')}"]
    if of_others := count_verdicts([run for run in judged if run not in leading]):
        detail.append("There, " + _tally(of_others, "the other methods'"))
    if copies := _titles([run.record for run in judged if is_third_party_copy(run.record.data)]):
        detail.append(f"Of {copies}, the features are a third party's copy.")
    yield Finding(
        f"{leading[0].label}'s published scores {verb} reproduced on {_titles(records)}",
        " ".join(detail + remarks),
    )


def _claims(judged: Sequence[JudgedClaim]) -> Iterator[Finding]:
    """Yield at most one summary statement, on how many of the paper's claims hold.

    The statement uses the runs on the paper's own features, if they suffice to judge any claim.
    Otherwise it uses the runs on features that were rebuilt from the raw pictures.
    """
    on_papers = any(claim.in_file_order.is_on_papers_features for claim in judged)
    by_standing: dict[Standing, list[str]] = {standing: [] for standing in Standing}
    need_order = []
    for claim in judged:
        judgement = claim.in_file_order.papers if on_papers else claim.in_file_order.rebuilt
        by_standing[judgement.standing].append(str(claim.number))
        shuffled = claim.shuffled and (
            claim.shuffled.papers if on_papers else claim.shuffled.rebuilt
        )
        if (
            judgement.standing == Standing.HOLDS
            and shuffled
            and shuffled.standing == Standing.FAILS
        ):
            need_order.append(str(claim.number))
    if not (count := len(judged) - len(by_standing[Standing.UNKNOWN])):
        return
    detail = [
        f"{standing.value.capitalize()}: {listed(numbers)}."
        for standing, numbers in by_standing.items()
        if numbers
    ]
    if need_order:
        detail.append(
            f"Holds in file order, and not once the samples are shuffled: {listed(need_order)}."
        )
    held = len(by_standing[Standing.HOLDS])
    where = "its own" if on_papers else "rebuilt"
    yield Finding(
        f"Of the paper's ten claims, {count} can be judged on {where} features, and "
        f"{held} {'holds' if held == 1 else 'hold'}",
        " ".join(detail),
    )


def _of_leading_method(records: list[Record]) -> list[Record]:
    """Return the records of ETLMSC, or the records of the first method if ETLMSC has none."""
    proposed = [record for record in records if record.known.is_proposed]
    return proposed or [record for record in records if record.method == records[0].method]


def _tally(counts: Counter[Verdict | None], whose: str) -> str:
    """Return a clause that says how many scores match the paper's, are higher, or are lower.

    `whose` names the owner of the scores, such as "the other methods'". `counts` maps "reproduced",
    "above" and "below" to the number of such scores.
    """
    if counts["reproduced"] == counts.total():
        return f"all {counts.total()} of {whose} scores match, within the noise of k-means."
    return (
        f"{counts['reproduced']} of {whose} scores match the paper's, {counts['above']} are higher "
        f"and {counts['below']} are lower."
    )


def _titles(records: Sequence[Record]) -> str:
    """Return the titles of the records' data sets as one phrase, such as "A, B and C"."""
    return listed(list(dict.fromkeys(catalogue()[record.data.name].title for record in records)))


def _speed(records: list[Record]) -> Iterator[Finding]:
    """Yield at most one summary statement, which compares our running times with the paper's."""
    if not (timed := timed_like_the_paper(records)):
        return
    shown = _of_leading_method(timed)
    low, high = (show_ratio(pick(map(speed_up, shown))) for pick in (min, max))
    largest = max(shown, key=lambda record: record.data.n_samples)
    detail = (
        f"{catalogue()[largest.data.name].title} takes {show_seconds(largest.seconds)} s, where "
        f"the paper reports {published_for(largest)['seconds']:.1f} s on its own machine."
    )
    if len(timed) > len(shown):
        typical = median(map(speed_up, timed))
        detail += (
            f" Over all methods that the paper timed, the median ratio is {show_ratio(typical)}"
        )
        is_settled = any(record.stop == "settled" for record in timed)
        detail += ", but here the other methods stop once settled." if is_settled else "."
    times = low if low == high else f"{low} to {high}"
    yield Finding(f"{largest.label} is {times} times as fast as the paper reports", detail)


def _order(by_method: dict[str, dict[str, OrderScores]]) -> Iterator[Finding]:
    """Yield at most one summary statement, on how much NMI is lost by shuffling the samples.

    `by_method[method name][data set title]` holds the NMI in file order and shuffled. The method
    that loses the most must be the first key.
    """
    if not by_method:
        return
    (label, by_data), *others = by_method.items()
    retuned = {title: scores for title, scores in by_data.items() if scores.retuned is not None}
    shown = retuned or by_data
    if mean_loss(by_data) <= SMALLEST_EFFECT:
        tuned = ", after tuning again" if retuned else ""
        yield Finding(
            "Shuffling the samples makes little difference",
            f"It lowers the NMI of {listed(list(by_method))} by at most {SMALLEST_EFFECT}{tuned}.",
        )
        return
    before = fmean(scores.in_file_order for scores in shown.values())
    headline = f"Shuffling the samples lowers {label}'s NMI from {before:.2f} to "
    headline += f"{before - mean_loss(shown):.2f}"
    mean = f"That is the mean over {len(shown)} data sets."
    detail = [f"That is on {next(iter(shown))}." if len(shown) == 1 else mean]
    if retuned:
        headline += ", after tuning again"
        detail.append("The labels chose its setting in each order.")
    else:
        detail.append("The setting was not tuned again, which `etlbench audit` does.")
    if collapses := sum(scores.has_collapsed for scores in shown.values()):
        where = f" on {collapses} of them" if len(shown) > 1 else ""
        detail.append(f"At the setting for the file's order, it collapses{where}.")
    if others:
        most = max(mean_loss(others[0][1]), 0.01)
        detail.append(f"Shuffling costs {listed([name for name, _ in others])} {most:.2f} or less.")
    yield Finding(headline, " ".join(detail))


def _leader(ranking: Ranking) -> Finding:
    """Return a summary statement that names the method with the best mean rank in a comparison."""
    ranks, count = ranking.mean_ranks, len(ranking.replicates)
    best = int(ranks.argmin())
    leaders = [
        label for label, rank in zip(ranking.labels, ranks, strict=True) if rank == ranks[best]
    ]
    detail = [
        f"The mean {METRICS[ranking.metric].title} of {leaders[0]} is "
        f"{ranking.mean_scores[best]:.3f}, {conditions(ranking)}."
    ]
    if helped := ranking.helped_by_labels[best]:
        detail.append(
            f"That score is optimistic: on {helped} of the {count}, the labels helped to choose "
            "its settings."
        )
    *_, conclusion = verdicts(ranking)
    detail.append(conclusion.removeprefix(f"{leaders[0]} has the best mean rank. "))
    where = f"on {counted(count, 'data set')}"
    if len(ranks) == 1:
        headline = f"{leaders[0]} was run {where}, with no other method to rank it against"
    else:
        verb = "ranks first" if len(leaders) == 1 else "share first place"
        headline = f"{some_of(leaders, 3)} {verb} among {len(ranks)} methods {where}"
    return Finding(headline, " ".join(detail))


def _best(data_set: DataResults) -> Finding:
    """Return a summary statement that names the run with the highest NMI on a data set.

    Only the runs with the samples in file order count. If there are none, another order is used.
    """
    arrangement = data_set.arrangements()[0]
    runs = list(data_set.main(arrangement).values())
    if not (best := best_of(runs)):
        return Finding(f"Every run on {data_set.title} collapsed", caveats.COLLAPSED.meaning)
    rivals = f"The highest of {len(runs)} methods" if len(runs) > 1 else "The only method run"
    remarks = [caveat.meaning for caveat in (caveats.LABELS, caveats.ORDER) if caveat.applies(best)]
    return Finding(
        f"{data_set.title}: {best.label} has NMI {show_score(best, 'nmi')}",
        " ".join([f"{rivals}, {arrangement.phrase}.", *remarks]),
    )
