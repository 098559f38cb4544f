"""What the records show, in a few sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from etlbench.analysis.comparison import Comparison
from etlbench.analysis.findings import order_scores, speed_up, timed_like_the_paper
from etlbench.analysis.published import beside_the_paper, published_for, verdict
from etlbench.analysis.selection import Study, best_of
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.errors import some_of
from etlbench.experiment.records.record import Record
from etlbench.metrics import METRICS
from etlbench.report import marks
from etlbench.report.tables.comparison import verdicts
from etlbench.report.wording import IN_ORDER, show_seconds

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
    exact = [(study, record) for study, record in runs if record.data.papers]
    rebuilt = {study.title for study, record in runs if not record.data.papers}
    aside = f"Runs on other features than the paper's ({len(rebuilt)} editions) get no verdict."
    if not exact:
        yield from [Finding("No cell of the paper can be judged", aside)] * bool(rebuilt)
        return
    counts = Counter(verdict(record, metric) for _, record in exact for metric in METRICS)
    own = [verdict(r, metric) for _, r in exact if r.known.is_proposed for metric in METRICS]
    names = " and ".join(dict.fromkeys(catalogue()[r.data.name].title for _, r in exact))
    detail = [
        f"They are those of {names}, on the paper's own features.",
        f"Of the others, {counts['above']} lie above the paper and {counts['below']} below."
        * (counts["reproduced"] < counts.total()),
        f"ETLMSC has {own.count('reproduced')} of its {len(own)}."
        * (0 < len(own) < counts.total()),
        aside * bool(rebuilt),
    ]
    yield Finding(
        f"{counts['reproduced']} of {counts.total()} cells are reproduced",
        " ".join(filter(None, detail)),
    )


def _speed(runs: list[tuple[Study, Record]]) -> Iterator[Finding]:
    if not (every := timed_like_the_paper([record for _, record in runs])):
        return
    shown = [record for record in every if record.known.is_proposed]
    shown = shown or [record for record in every if record.method == every[0].method]
    low, high = (f"{float(f'{pick(map(speed_up, shown)):.2g}'):g}" for pick in (min, max))
    largest = max(shown, key=lambda record: record.data.n_samples)
    detail = (
        f"{catalogue()[largest.data.name].title} takes {show_seconds(largest.seconds)} s, where "
        f"the paper reports {published_for(largest)['seconds']:.1f} s on its own machine."
    )
    if len(every) > len(shown):
        typical = median(map(speed_up, every))
        detail += f" Over all {len(every)} timed cells the median is {typical:.0f} times."
    times = low if low == high else f"{low} to {high}"
    yield Finding(f"{largest.label} runs at {times} times the paper's speed", detail)


def _order(studies: Sequence[Study]) -> Iterator[Finding]:
    """Of the method that loses most, from audits or else from runs in both orders."""
    if not (losses := order_scores(studies)):
        return
    label, own = next(iter(losses.items()))
    before = fmean(scores.in_file_order for scores in own.values())
    after = fmean(scores.shuffled for scores in own.values())
    detail = (
        f"On {next(iter(own))}."
        if len(own) == 1
        else f"The mean of {len(own)} editions, with 0 for a collapse."
    )
    if retuned := [scores.retuned for scores in own.values() if scores.retuned is not None]:
        where = f" on {len(retuned)} of them" * (len(retuned) < len(own))
        detail += f" With λ chosen again by the labels it is {fmean(retuned):.2f}{where}."
    detail += f" Of the {len(losses)} methods run in both orders, it loses most." * (
        len(losses) > 1
    )
    yield Finding(
        f"Shuffling the samples takes {label}'s NMI from {before:.2f} to {after:.2f}", detail
    )


def _ranking(comparison: Comparison) -> Finding:
    ranks, count = comparison.ranks.mean(axis=1), len(comparison.data_sets)
    best = int(ranks.argmin())
    leaders = [
        label for label, rank in zip(comparison.labels, ranks, strict=True) if rank == ranks[best]
    ]
    helped = comparison.helped_by_labels[best]
    detail = [
        f"The mean NMI of {leaders[0]} is {comparison.mean_scores[best]:.3f},",
        f"{IN_ORDER[comparison.order]}.",
        f"The labels helped it on {helped} of {count}." * bool(helped),
        [*verdicts(comparison)][-1].removeprefix(f"{leaders[0]} has the best mean rank. "),
    ]
    return Finding(
        f"Best mean rank of {len(ranks)} on {count} data set{'s' * (count > 1)}: "
        + some_of(leaders, 3),
        " ".join(filter(None, detail)),
    )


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
