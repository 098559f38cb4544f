"""The paper's claims in words, with their verdicts and figures."""

from collections.abc import Sequence
from typing import NamedTuple

from etlbench.analysis import claims
from etlbench.analysis.claims import (
    CLAIMS,
    MUCH,
    TIE,
    Evidence,
    JudgedClaim,
    Judgement,
    Rule,
    Standing,
)
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.paper_runs import equal_starts
from etlbench.datasets.notes import counted
from etlbench.report.render.formats import csv_text
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells
from etlbench.report.wording import listed

STATEMENTS = {
    1: "ETLMSC is the best in all six metrics, or on Notting-Hill level with t-SVD-MSC.",
    2: "ETLMSC and t-SVD-MSC are the top two nearly everywhere.",
    3: "Methods on several views beat those on the best single one, in general.",
    4: "ETLMSC gains much over RMSC.",
    5: "Rotation helps greatly on every data set.",
    6: "The scores are stable for λ from 0.0008 to 0.01.",
    7: "The scores are insensitive to σ, and a ratio other than 1 can raise them.",
    8: "The solver converges within 20 iterations.",
    9: "ETLMSC takes the shortest time on every data set.",
    10: "ETLMSC's matrix has more of its weight in the classes' blocks than RMSC's.",
}


class Words(NamedTuple):
    #: What the figures are, and how they are written.
    heading: str
    figures: str
    #: When a data set meets the rule.
    rule: str


_AGAINST, _RANGE = "{:.3f} / {:.3f}", "{:.2f} to {:.2f}"
WORDS = {
    "best": Words(
        "ETLMSC's least lead",
        "{:+z.3f} ({}, {})",
        f"none of the other nine methods is ahead by more than {TIE} in any metric",
    ),
    "top two": Words(
        "Their lead in NMI",
        "{:+z.3f} ({})",
        f"none of the other eight has an NMI more than {TIE} above that of either",
    ),
    "several views": Words(
        "Ahead of the best view",
        "{} of {}",
        "most of the eight multi-view methods have a higher NMI than SPC_best and LRR_best",
    ),
    "gain": Words("NMI, ETLMSC / RMSC", _AGAINST, f"ETLMSC's NMI is at least {MUCH} above RMSC's"),
    "rotation": Words(
        "NMI, ETLMSC / UR-ETLMSC", _AGAINST, f"ETLMSC's NMI is at least {MUCH} above UR-ETLMSC's"
    ),
    "stable in lambda": Words(
        "NMI over those λ",
        _RANGE,
        f"a sweep's NMI varies by at most {MUCH} within that range, where a collapse scores 0",
    ),
    "stable in sigma": Words(
        "NMI for ratios {} to {}".format(*claims.STABLE_SIGMA_RATIOS),
        _RANGE,
        f"a sweep's NMI varies by at most {MUCH} from half the usual width to twice",
    ),
    "other sigma": Words(
        "NMI, best other ratio / 1",
        "{:.2f} at {:g} / {:.2f}",
        f"another ratio raises it by more than {TIE}",
    ),
    "convergence": Words(
        "Iterations",
        "{}",
        f"the solver stops within {claims.MOST_ITERATIONS} iterations: by the paper's error in a "
        "run with --trace, and else by the fast solver's bound, which may take a few more",
    ),
    "time": Words(
        "Seconds, ETLMSC / the next",
        "{:.2f} / {:.2f} ({})",
        "ETLMSC is the quickest of Table VII's six methods, all run to their tolerance in one "
        "sitting on one quiet machine",
    ),
    "blocks": Words(
        "Weight within classes, ETLMSC / RMSC",
        _AGAINST,
        "a larger share of its matrix's absolute weight, apart from the diagonal, joins samples of "
        "one class",
    ),
}
_TONES = {
    Standing.HOLDS: "reproduced",
    Standing.PARTLY: "partly",
    Standing.FAILS: "below",
    Standing.UNKNOWN: "other",
}
CONDITIONS = (
    f"Methods are compared only where they had as many k-means starts: {equal_starts()}, or n "
    "where ×n says so. They still differ in how their parameters were chosen, and in their "
    "stopping rules: see the marks of Tables III to VII."
)
SHUFFLED = (
    "Shuffled: the labels chose λ again on the shuffled samples, in a sweep or an audit. Without "
    "one, a method that does not depend on the order keeps its run in file order."
)


def verdict_table(judged: Sequence[JudgedClaim], data_sets: Sequence[DataResults]) -> Table:
    rows = [
        [
            Cell(f"{claim.number}. {STATEMENTS[claim.number]}"),
            _verdict_cell(claim.in_file_order),
            _verdict_cell(claim.shuffled) if claim.shuffled else MISSING,
        ]
        for claim in judged
    ]
    notes = ["In brackets, the data sets that meet the claim's rule, of those that have its runs."]
    if others := [data_set.title for data_set in data_sets if not data_set.data.papers]:
        notes.append(
            f"Not the paper's own features, which may be why a claim fails there: {listed(others)}."
        )
    notes.append(
        "The causes that the paper gives for claims 4 and 5, and the complexities of claim 9, are "
        "not judged."
    )
    header = ["Claim", "In file order", "Shuffled"]
    return Table(
        "claims",
        "The paper's claims",
        header,
        [rows],
        notes,
        text_columns=3,
        wrap_at=60,
        is_whole=True,
    )


def _verdict_cell(judgement: Judgement) -> Cell:
    standing = judgement.standing
    if standing == Standing.UNKNOWN:
        return Cell(standing.value, tone=_TONES[standing])
    counts = [
        f"{sum(one.is_met for one in found.values())} of {len(found)}"
        for found in judgement.evidence.values()
    ]
    return Cell(f"{standing.value} ({'; '.join(counts)})", tone=_TONES[standing])


def figures_table(judged: Sequence[JudgedClaim], data_sets: Sequence[DataResults]) -> Table:
    """A row for each rule in each order, if any data set has its runs."""

    def rows(number: int, judgement: Judgement | None, order: str) -> list[Row]:
        return [
            [
                *cells(f"{number}{order}. {WORDS[rule.name].heading}"),
                *(_figure_cell(rule, found.get(data_set)) for data_set in data_sets),
            ]
            for rule, found in (judgement.evidence.items() if judgement else [])
            if found
        ]

    groups = [
        [row for claim in judged for row in rows(claim.number, claim.in_file_order, "")],
        [row for claim in judged for row in rows(claim.number, claim.shuffled, ", shuffled")],
    ]
    notes = ["✓ The data set meets the rule.", CONDITIONS]
    if groups[1]:
        notes.append(SHUFFLED)
    header = ["Claim", *(data_set.title for data_set in data_sets)]
    title = "The figures behind the claims' verdicts"
    return Table(
        "claims-figures",
        title,
        header,
        groups,
        notes,
        text_columns=len(header),
        wrap_at=18,
        is_whole=True,
    )


def _figure_cell(rule: Rule, evidence: Evidence | None) -> Cell:
    if not evidence:
        return MISSING
    text = WORDS[rule.name].figures.format(*evidence.figures)
    starts = f" ×{evidence.starts}" if evidence.starts not in (None, equal_starts()) else ""
    if evidence.is_met:
        return Cell(f"{text} ✓", mark=starts, tone="reproduced")
    return Cell(text, mark=starts, tone="below")


def rule_table() -> Table:
    rows = [cells(number, _rule(number)) for number in CLAIMS]
    notes = [
        "A claim that falls short of that holds partly if half of the data sets meet its rule, and "
        "otherwise does not hold. One whose two parts fare differently holds partly."
    ]
    return Table(
        "claims-rules",
        "When a claim holds",
        ["Claim", "Rule"],
        [rows],
        notes,
        text_columns=2,
        wrap_at=80,
        is_whole=True,
    )


def _rule(number: int) -> str:
    sentences = []
    for rule in CLAIMS[number]:
        where = "every data set" if rule.share == 1 else f"{rule.share:.0%} of the data sets"
        if rule.share == 0:
            where = "some data set"
        sentences.append(f"On {where}, {WORDS[rule.name].rule}.")
    return " ".join(sentences)


def claims_csv(judged: Sequence[JudgedClaim]) -> str:
    rows: list[list[object]] = [
        ["claim", "statement", "verdict", "figures", "verdict_shuffled", "figures_shuffled", "rule"]
    ]
    for claim in judged:
        row: list[object] = [claim.number, STATEMENTS[claim.number]]
        for judgement in (claim.in_file_order, claim.shuffled):
            row += [judgement.standing.value, _figures(judgement)] if judgement else ["", ""]
        rows.append([*row, _rule(claim.number)])
    return csv_text(rows)


def _figures(judgement: Judgement) -> str:
    sentences = []
    for rule, found in judgement.evidence.items():
        each = [f"{data_set.title} {_in_words(rule, one)}" for data_set, one in found.items()]
        if each:
            sentences.append(f"{WORDS[rule.name].heading}: {'; '.join(each)}.")
    return " ".join(sentences)


def _in_words(rule: Rule, evidence: Evidence) -> str:
    remarks = ["met" if evidence.is_met else "not met"]
    if evidence.starts:
        remarks.append(counted(evidence.starts, "k-means start"))
    return f"{WORDS[rule.name].figures.format(*evidence.figures)} [{', '.join(remarks)}]"
