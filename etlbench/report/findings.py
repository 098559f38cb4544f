"""What the records show, in a few sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from etlbench.analysis.comparison import Comparison
from etlbench.analysis.coverage import count_verdicts
from etlbench.analysis.findings import mean_loss, order_scores, speed_up, timed_like_the_paper
from etlbench.analysis.published import Verdict, beside_the_paper, published_for
from etlbench.analysis.selection import Study, best_of
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.errors import some_of
from etlbench.experiment.audit import SMALLEST_EFFECT
from etlbench.experiment.records.record import Record
from etlbench.report import marks
from etlbench.report.tables.comparison import verdicts
from etlbench.report.wording import IN_ORDER, conditions, show_ratio, show_seconds

#: At most this many of a user's data sets get a finding.
MOST_OWN = 3


class Finding(NamedTuple):
    headline: str
    detail: str


def findings(studies: Sequence[Study], comparisons: Sequence[Comparison]) -> list[Finding]:
    comparable = beside_the_paper(studies)
    others = [study for study in studies if not study.is_the_papers and study.runs()]
    found = [
        *_reproduction(comparable),
        *_speed(comparable),
        *_order(studies),
        *(_ranking(comparison) for comparison in comparisons[:1]),
        *(finding for study in others[:MOST_OWN] for finding in _best(study)),
    ]
    return found or [finding for study in studies[:MOST_OWN] for finding in _best(study)]


def _reproduction(runs: list[tuple[Study, Record]]) -> Iterator[Finding]:
    exact = [record for _, record in runs if record.data.papers]
    elsewhere = _titles([r for _, r in runs if all(r.data.name != e.data.name for e in exact)])
    aside = f"The runs on {elsewhere} have other features, and get no verdict." * bool(elsewhere)
    if not exact:
        yield from [Finding("No score can be judged against the paper", aside)] * bool(runs)
        return
    first = [r for r in exact if r.known.is_proposed] or [
        r for r in exact if r.method == exact[0].method
    ]
    own, others = count_verdicts(first), count_verdicts([r for r in exact if r not in first])
    is_whole = own["reproduced"] == own.total()
    verb = "are" if is_whole else "are only partly" if own["reproduced"] else "are not"
    detail = [
        f"On the paper's own features, {_tally(own, 'its')}",
        ("There, " + _tally(others, "the other methods'")) * bool(others),
        aside,
    ]
    yield Finding(
        f"{first[0].label}'s published scores {verb} reproduced on {_titles(first)}",
        " ".join(filter(None, detail)),
    )


def _tally(counts: Counter[Verdict | None], whose: str) -> str:
    if counts["reproduced"] == counts.total():
        return f"all {counts.total()} of {whose} scores match, within the noise of k-means."
    return (
        f"{counts['reproduced']} of {whose} scores match the paper's, {counts['above']} are higher "
        f"and {counts['below']} are lower."
    )


def _titles(records: Sequence[Record]) -> str:
    return _listed([*dict.fromkeys(catalogue()[record.data.name].title for record in records)])


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _speed(runs: list[tuple[Study, Record]]) -> Iterator[Finding]:
    if not (every := timed_like_the_paper([record for _, record in runs])):
        return
    shown = [record for record in every if record.known.is_proposed]
    shown = shown or [record for record in every if record.method == every[0].method]
    low, high = (show_ratio(pick(map(speed_up, shown))) for pick in (min, max))
    largest = max(shown, key=lambda record: record.data.n_samples)
    detail = (
        f"{catalogue()[largest.data.name].title} takes {show_seconds(largest.seconds)} s, where "
        f"the paper reports {published_for(largest)['seconds']:.1f} s on its own machine."
    )
    if len(every) > len(shown):
        typical = median(map(speed_up, every))
        detail += f" Over all methods that it timed, the median ratio is {show_ratio(typical)}."
    times = low if low == high else f"{low} to {high}"
    yield Finding(f"{largest.label} is {times} times as fast as the paper reports", detail)


def _order(studies: Sequence[Study]) -> Iterator[Finding]:
    if not (by_method := order_scores(studies)):
        return
    (label, own), *others = by_method.items()
    if mean_loss(own) <= SMALLEST_EFFECT:
        yield Finding(
            "Shuffling the samples makes little difference",
            f"It lowers the NMI of {_listed([*by_method])} by at most {SMALLEST_EFFECT}.",
        )
        return
    before = fmean(scores.in_file_order for scores in own.values())
    after = fmean(scores.shuffled for scores in own.values())
    mean = f"That is the mean over {len(own)} data files, where a collapse scores 0."
    detail = [f"That is on {next(iter(own))}." if len(own) == 1 else mean]
    if retuned := [scores.retuned for scores in own.values() if scores.retuned is not None]:
        where = f" on {len(retuned)} of them" * (len(retuned) < len(own))
        detail.append(
            f"With λ chosen again by the labels it recovers to {fmean(retuned):.2f}{where}."
        )
    if others:
        most = max(mean_loss(others[0][1]), 0.01)
        detail.append(f"It costs {_listed([name for name, _ in others])} {most:.2f} or less.")
    headline = f"Shuffling the samples lowers {label}'s NMI from {before:.2f} to {after:.2f}"
    yield Finding(headline, " ".join(detail))


def _ranking(comparison: Comparison) -> Finding:
    ranks, count = comparison.ranks.mean(axis=1), len(comparison.data_sets)
    best = int(ranks.argmin())
    leaders = [
        label for label, rank in zip(comparison.labels, ranks, strict=True) if rank == ranks[best]
    ]
    helped = comparison.helped_by_labels[best]
    detail = [
        f"The mean NMI of {leaders[0]} is {comparison.mean_scores[best]:.3f},",
        f"{conditions(comparison)}.",
        f"That flatters it: on {helped} of the {count}, the labels helped to choose its settings."
        * bool(helped),
        [*verdicts(comparison)][-1].removeprefix(f"{leaders[0]} has the best mean rank. "),
    ]
    where = f"on {count} data set{'s' * (count > 1)}"
    if len(ranks) == 1:
        headline = f"{leaders[0]} was run {where}, with no other method to rank it against"
    else:
        verb = "ranks first" if len(leaders) == 1 else "share first place"
        headline = f"{some_of(leaders, 3)} {verb} among {len(ranks)} methods {where}"
    return Finding(headline, " ".join(filter(None, detail)))


def _best(study: Study) -> Iterator[Finding]:
    for order, records in [*study.runs().items()][:1]:
        if not (best := best_of(records)):
            yield Finding(f"Every run on {study.title} collapsed", marks.COLLAPSED.meaning)
            continue
        rivals = (
            f"The highest of {len(records)} methods" if len(records) > 1 else "The only method run"
        )
        caveats = [mark.meaning for mark in (marks.LABELS, marks.ORDER) if mark.applies(best)]
        yield Finding(
            f"{study.title}: {best.label} has NMI {best.mean('nmi'):.3f} ±{best.std('nmi'):.3f}",
            " ".join([f"{rivals}, {IN_ORDER[order]}.", *caveats]),
        )
