"""What the experiments show, in a few sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from etlbench.analysis.contents import Contents
from etlbench.analysis.coverage import count_verdicts
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.findings import (
    OrderScores,
    mean_loss,
    order_scores,
    speed_up,
    timed_like_the_paper,
)
from etlbench.analysis.published import Verdict, beside_the_paper, published_for
from etlbench.analysis.ranking import Ranking, conclusive
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.notes import counted
from etlbench.errors import some_of
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.record import Record
from etlbench.experiment.tuning.retune import SMALLEST_EFFECT
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.metrics import METRICS
from etlbench.report import caveats
from etlbench.report.tables.comparison import verdicts
from etlbench.report.wording import (
    conditions,
    listed,
    show_ratio,
    show_score,
    show_seconds,
)

#: At most this many of a user's data sets get a finding.
MOST_OWN = 3


class Finding(NamedTuple):
    headline: str
    detail: str


def papers_findings(
    data_sets: Sequence[DataResults], with_all_orders: Sequence[DataResults]
) -> list[Finding]:
    """Of the paper's methods on its data. `with_all_orders` also has the shuffled runs."""
    comparable = [record for _, record in beside_the_paper(data_sets)]
    shuffled = [data_set for data_set in with_all_orders if data_set.is_the_papers]
    labels = [BUILT_IN[name].label for name in PAPER_METHODS]
    by_method = {
        label: scores for label, scores in order_scores(shuffled).items() if label in labels
    }
    return [*_reproduction(comparable), *_speed(comparable), *_order(by_method)]


def other_findings(contents: Contents, *, with_order: bool) -> list[Finding]:
    run = [
        data_set
        for data_set in contents.without_named().data_sets
        if data_set.arrangements() and not data_set.is_the_papers
    ]
    findings = list(_order(order_scores(contents.data_sets))) if with_order else []
    findings += map(_leader, conclusive(contents.rankings)[:1])
    return findings + [_best(data_set) for data_set in run[:MOST_OWN]]


def _reproduction(records: list[Record]) -> Iterator[Finding]:
    exact = [record for record in records if record.data.papers]
    judged = {record.data.name for record in exact}
    aside = []
    if elsewhere := _titles([record for record in records if record.data.name not in judged]):
        aside = [f"The runs on {elsewhere} have other features, and get no verdict."]
    if not exact:
        if aside:
            yield Finding("No score can be judged against the paper", *aside)
        return
    leading = _of_leading_method(exact)
    counts = count_verdicts(leading)
    if counts["reproduced"] == counts.total():
        verb = "are"
    else:
        verb = "are only partly" if counts["reproduced"] else "are not"
    detail = [f"On the paper's own features, {_tally(counts, 'its')}"]
    if others := count_verdicts([r for r in exact if r.method != leading[0].method]):
        detail.append("There, " + _tally(others, "the other methods'"))
    yield Finding(
        f"{leading[0].label}'s published scores {verb} reproduced on {_titles(leading)}",
        " ".join(detail + aside),
    )


def _of_leading_method(records: list[Record]) -> list[Record]:
    """Those of the paper's own method, or for lack of it those of the first."""
    proposed = [record for record in records if record.known.is_proposed]
    return proposed or [record for record in records if record.method == records[0].method]


def _tally(counts: Counter[Verdict | None], whose: str) -> str:
    if counts["reproduced"] == counts.total():
        return f"all {counts.total()} of {whose} scores match, within the noise of k-means."
    return (
        f"{counts['reproduced']} of {whose} scores match the paper's, {counts['above']} are higher "
        f"and {counts['below']} are lower."
    )


def _titles(records: Sequence[Record]) -> str:
    return listed(list(dict.fromkeys(catalogue()[record.data.name].title for record in records)))


def _speed(records: list[Record]) -> Iterator[Finding]:
    if not (every := timed_like_the_paper(records)):
        return
    shown = _of_leading_method(every)
    low, high = (show_ratio(pick(map(speed_up, shown))) for pick in (min, max))
    largest = max(shown, key=lambda record: record.data.n_samples)
    detail = (
        f"{catalogue()[largest.data.name].title} takes {show_seconds(largest.seconds)} s, where "
        f"the paper reports {published_for(largest)['seconds']:.1f} s on its own machine."
    )
    if len(every) > len(shown):
        typical = median(map(speed_up, every))
        detail += f" Over all methods that it timed, the median ratio is {show_ratio(typical)}"
        is_settled = any(record.stop == "settled" for record in every)
        detail += ", but here the others stop once settled." if is_settled else "."
    times = low if low == high else f"{low} to {high}"
    yield Finding(f"{largest.label} is {times} times as fast as the paper reports", detail)


def _order(by_method: dict[str, dict[str, OrderScores]]) -> Iterator[Finding]:
    if not by_method:
        return
    (label, by_edition), *others = by_method.items()
    if mean_loss(by_edition) <= SMALLEST_EFFECT:
        yield Finding(
            "Shuffling the samples makes little difference",
            f"It lowers the NMI of {listed(list(by_method))} by at most {SMALLEST_EFFECT}.",
        )
        return
    before = fmean(scores.in_file_order for scores in by_edition.values())
    after = fmean(scores.shuffled for scores in by_edition.values())
    mean = f"That is the mean over {len(by_edition)} data files, where a collapse scores 0."
    detail = [f"That is on {next(iter(by_edition))}." if len(by_edition) == 1 else mean]
    if retuned := [scores.retuned for scores in by_edition.values() if scores.retuned is not None]:
        where = f" on {len(retuned)} of them" if len(retuned) < len(by_edition) else ""
        detail.append(
            f"With λ chosen again by the labels it recovers to {fmean(retuned):.2f}{where}."
        )
    if others:
        most = max(mean_loss(others[0][1]), 0.01)
        detail.append(f"It costs {listed([name for name, _ in others])} {most:.2f} or less.")
    headline = f"Shuffling the samples lowers {label}'s NMI from {before:.2f} to {after:.2f}"
    yield Finding(headline, " ".join(detail))


def _leader(ranking: Ranking) -> Finding:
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
            f"That flatters it: on {helped} of the {count}, the labels helped to choose its "
            "settings."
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
    """The best of the data set's runs, in the first order in which it has any."""
    arrangement = data_set.arrangements()[0]
    runs = list(data_set.main(arrangement).values())
    if not (best := best_of(runs)):
        return Finding(f"Every run on {data_set.title} collapsed", caveats.COLLAPSED.meaning)
    rivals = f"The highest of {len(runs)} methods" if len(runs) > 1 else "The only method run"
    remarks = [one.meaning for one in (caveats.LABELS, caveats.ORDER) if one.applies(best)]
    return Finding(
        f"{data_set.title}: {best.label} has NMI {show_score(best, 'nmi')}",
        " ".join([f"{rivals}, {arrangement.phrase}.", *remarks]),
    )
