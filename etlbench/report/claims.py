"""The text of the paper's ten claims, and the tables that give a verdict on each claim."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from etlbench.analysis import claims
from etlbench.analysis.claims import (
    CLAIMS,
    MUCH,
    TIE,
    ByFeatures,
    Evidence,
    JudgedClaim,
    Judgement,
    Rule,
    Standing,
)
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.paper_runs import EQUAL_STARTS, RETUNED, equal_starts
from etlbench.analysis.published import has_papers_features, is_third_party_copy
from etlbench.datasets.catalogue.entries import catalogue_rank
from etlbench.datasets.notes import counted
from etlbench.experiment.results.store import reference_folder
from etlbench.report.render.formats import csv_text
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells
from etlbench.report.wording import listed

STATEMENTS = {
    1: "ETLMSC is the best in all six metrics. On Notting-Hill it is comparable to t-SVD-MSC.",
    2: "ETLMSC and t-SVD-MSC are the top two under nearly all metrics.",
    3: "In general, methods on several views beat those on a single one.",
    4: "ETLMSC gains much over RMSC.",
    5: "Rotating the tensor helps greatly.",
    6: "The scores are relatively stable for λ from 0.0008 to 0.01.",
    7: "The scores are insensitive to σ in a certain large range, and a ratio other than 1 can "
    "raise them.",
    8: "The solver converges within 20 iterations.",
    9: "ETLMSC takes the shortest time.",
    10: "On COIL-20, most large values of ETLMSC's matrix lie in the diagonal blocks, and far more "
    "than of RMSC's.",
}
_TABLES = "Performance Comparison; Tables III to VI"
#: Where the paper makes each claim.
SECTIONS = dict.fromkeys(range(1, 6), _TABLES) | {
    6: "Parameter Sensitivity Analysis; Fig. 5",
    7: "Parameter Sensitivity Analysis; Fig. 6",
    8: "Convergence Analysis; Fig. 7",
    9: "Complexity Comparison; Table VII",
    10: "Representation Visualization; Fig. 8",
}


class ClaimWording(NamedTuple):
    """The texts that the report prints for one rule, which tests one of the paper's claims."""

    #: The heading of the rule's row, and the format string for the numbers in that row.
    heading: str
    figures: str
    #: The condition under which a data set meets the rule, as a part of a sentence.
    rule: str


_AGAINST = "{:.3f} / {:.3f}"
WORDS = {
    "best": ClaimWording(
        "ETLMSC's least lead",
        "{:+z.3f} ({}, {})",
        f"none of the other nine methods is ahead by more than {TIE} in any metric; on "
        f"Notting-Hill, t-SVD-MSC is not ahead by more than {MUCH}",
    ),
    "top two": ClaimWording(
        "Metrics in which both lead",
        "{} of 6",
        f"in at least {claims.NEARLY_ALL_METRICS} of the six metrics, none of the other eight "
        f"methods is more than {TIE} above either",
    ),
    "several views": ClaimWording(
        "Ahead of the best view",
        "{} of {}",
        "most of the eight multi-view methods have a higher NMI than SPC_best and LRR_best",
    ),
    "gain": ClaimWording(
        "NMI, ETLMSC / RMSC", _AGAINST, f"ETLMSC's NMI is at least {MUCH} above RMSC's"
    ),
    "rotation": ClaimWording(
        "NMI, ETLMSC / UR-ETLMSC", _AGAINST, f"ETLMSC's NMI is at least {MUCH} above UR-ETLMSC's"
    ),
    "stable in lambda": ClaimWording(
        "NMI over those λ",
        "{:.2f} to {:.2f}",
        f"the NMI varies by at most {claims.RELATIVELY_STABLE} over the sweep's values in that "
        "range, and no run collapses",
    ),
    "stable in sigma": ClaimWording(
        "NMI in the steadiest range of σ",
        "{:.2f} to {:.2f}, ratios {:g} to {:g}",
        f"the NMI varies by at most {MUCH} over some range that spans a factor of "
        f"{claims.WIDE_RANGE} and holds the ratio 1",
    ),
    "other sigma": ClaimWording(
        "NMI, best other ratio / 1",
        "{:.2f} at {:g} / {:.2f}",
        f"another ratio raises the NMI by more than {TIE}",
    ),
    "convergence": ClaimWording(
        "Iterations with μ = 0.001, ρ = 2",
        "{}",
        f"the solver stops within {claims.MOST_ITERATIONS} iterations with the schedule of the "
        "paper's Algorithm 2. A run with --trace counts by the paper's error, and any other by the "
        "fast solver's bound, which may take a few iterations more",
    ),
    "other schedule": ClaimWording(
        "Iterations with μ = 0.00001, ρ = 1.9",
        "{}",
        "it does so with the schedule of the paper's experimental section too, if that was run",
    ),
    "time": ClaimWording(
        "Seconds, ETLMSC / the next",
        "{:.2f} / {:.2f} ({})",
        "ETLMSC is the quickest of Table VII's six methods, all run to their tolerance in one "
        "sitting on one quiet machine",
    ),
    "blocks": ClaimWording(
        "Largest entries in the blocks, ETLMSC / RMSC",
        "{:.0%} / {:.0%}",
        "more than half of ETLMSC's largest entries lie in the blocks, and that share is at least "
        f"{MUCH} above RMSC's. We take as many entries off the diagonal as the blocks have",
    ),
}
_TONES = {
    Standing.HOLDS: "reproduced",
    Standing.PARTLY: "partly",
    Standing.FAILS: "below",
    Standing.UNKNOWN: "other",
}
_SHUFFLED_NOTE = (
    "Shuffled: the labels chose λ again on the shuffled samples, in a sweep or an audit. If "
    "neither was run, a method that does not depend on the order keeps its run in file order."
)


def verdict_table(judged: Sequence[JudgedClaim], folder: Path) -> Table:
    """Return the table that gives the verdicts on each of the paper's claims.

    A claim is judged with the samples in file order and shuffled. Runs on features that were
    rebuilt from the raw pictures get separate columns. The notes suggest commands that would add
    any missing runs to the results folder, `folder`.
    """
    rows = [
        [
            Cell(f"{claim.number}. {STATEMENTS[claim.number]}"),
            _verdict_cell(claim.in_file_order.papers),
            _verdict_cell(claim.shuffled.papers) if claim.shuffled else MISSING,
            _verdict_cell(claim.in_file_order.rebuilt),
            _verdict_cell(claim.shuffled.rebuilt) if claim.shuffled else MISSING,
        ]
        for claim in judged
    ]
    data_sets = _editions_with_evidence(judged)
    notes = [
        "The brackets say how many data sets meet the claim's rule, out of the data sets that have "
        "the necessary runs. Only runs with the settings of the paper's study count."
    ]
    if papers := [_title(data_set) for data_set in data_sets if has_papers_features(data_set.data)]:
        notes.append(f"The paper's features: {listed(papers)}.")
    if rebuilt := [
        data_set.title for data_set in data_sets if not has_papers_features(data_set.data)
    ]:
        notes.append(f"Rebuilt features, which may be why a claim fails there: {listed(rebuilt)}.")
    notes += _missing_run_notes(judged, folder)
    notes.append(
        "The causes that the paper gives for claims 4 and 5, and the complexities of claim 9, are "
        "not judged."
    )
    table = Table(
        "claims",
        "The paper's claims",
        ["Claim", *["In file order", "Shuffled"] * 2],
        [rows],
        notes,
        [("", 1), ("On the paper's features", 2), ("On rebuilt features", 2)],
        text_columns=5,
        wrap_at=50,
        is_whole=True,
    )
    return table if rebuilt else table.with_columns([0, 1, 2])


def _verdict_cell(judgement: Judgement) -> Cell:
    """Return a table cell with the verdict on one of the paper's claims.

    For each rule that tests the claim, the cell adds how many data sets pass, such as "5 of 6".
    """
    standing = judgement.standing
    if standing == Standing.UNKNOWN:
        return Cell(standing.value, tone=_TONES[standing])
    counts = [
        f"{sum(evidence.is_met for evidence in by_data.values())} of {len(by_data)}"
        for by_data in judgement.evidence.values()
        if by_data
    ]
    return Cell(f"{standing.value} ({'; '.join(counts)})", tone=_TONES[standing])


def _editions_with_evidence(judged: Sequence[JudgedClaim]) -> list[DataResults]:
    """Return the results of each data set whose runs were used to judge the paper's claims.

    Each edition (file of features) of a data set has its own entry. The editions that have the
    paper's features come first.
    """
    judgements = [
        judgement
        for claim in judged
        for judgement in (*claim.in_file_order, *(claim.shuffled or ()))
    ]
    data_sets = {
        data_set
        for judgement in judgements
        for by_data in judgement.evidence.values()
        for data_set in by_data
    }
    return sorted(
        data_sets,
        key=lambda data_set: (
            not has_papers_features(data_set.data),
            catalogue_rank(data_set.data.name, data_set.data.edition, data_set.data.checksum),
        ),
    )


def _title(data_set: DataResults) -> str:
    """Return a data set's title, with a remark if its file is a third party's copy."""
    is_copy = is_third_party_copy(data_set.data)
    return f"{data_set.title}, a third party's copy" if is_copy else data_set.title


def _supplying_command(experiments: Sequence[str], folder: Path) -> str:
    """Return the `etlbench reproduce` command line that runs the named experiments.

    The command saves its results in `folder`.
    """
    words = ["etlbench", "reproduce", *(word for name in experiments for word in ("--only", name))]
    if folder.resolve() not in (reference_folder().resolve(), Path("results/paper").resolve()):
        words += ["--out", folder.as_posix()]
    return shlex.join(words)


def _lacking_experiments(judgement: Judgement) -> list[str]:
    """Return the names of the experiments that must still be run to judge a claim in full."""
    lacking = (rule.experiment for rule, by_data in judgement.evidence.items() if not by_data)
    return list(dict.fromkeys(lacking))


def _missing_run_notes(judged: Sequence[JudgedClaim], folder: Path) -> Iterator[str]:
    """Yield notes that say which commands would compute the runs that the claims still need."""
    by_command: dict[str, list[str]] = {}
    for claim in judged:
        if experiments := _lacking_experiments(claim.in_file_order.papers):
            command = _supplying_command(experiments, folder)
            by_command.setdefault(command, []).append(str(claim.number))
    for command, numbers in by_command.items():
        subject = f"claim {numbers[0]}" if len(numbers) == 1 else f"claims {listed(numbers)}"
        yield f"`{command}` supplies the missing runs of {subject}."
    if "9" in (number for numbers in by_command.values() for number in numbers):
        yield (
            "Claim 9 needs a quiet machine. If runs shared the machine, add `--force` to time them "
            "again."
        )
    if any(not claim.in_file_order.is_on_papers_features for claim in judged if claim.number == 10):
        yield "Claim 10 needs the paper's features of COIL-20: `etlbench data fetch coil20`."
    if any(claim.shuffled and not claim.shuffled.is_on_papers_features for claim in judged):
        command = _supplying_command([EQUAL_STARTS, RETUNED], folder)
        yield f"`{command}` supplies the missing runs on shuffled samples."


def figures_table(judged: Sequence[JudgedClaim]) -> Table:
    """Return the table of the measured numbers on which the claims' verdicts rest.

    The table has a column for each data set, and a row for each rule of a claim. The rows for file
    order come first, then the rows for shuffled samples.
    """
    data_sets = _editions_with_evidence(judged)

    def rows(number: int, judgements: ByFeatures | None, order: str) -> Iterator[Row]:
        """Yield the table rows of measured numbers for the paper's claim number `number`.

        Each rule that tests the claim gets a row, if the rule has any results. `order` is added to
        the row's heading, and is "" or ", shuffled".
        """
        for rule in judgements.papers.evidence if judgements else []:
            assert judgements
            if by_data := judgements.papers.evidence[rule] | judgements.rebuilt.evidence[rule]:
                figures = [_figure_cell(rule, by_data.get(data_set)) for data_set in data_sets]
                yield [Cell(f"{number}{order}. {WORDS[rule.name].heading}"), *figures]

    groups = [
        [row for claim in judged for row in rows(claim.number, claim.in_file_order, "")],
        [row for claim in judged for row in rows(claim.number, claim.shuffled, ", shuffled")],
    ]
    notes = [
        "✓ The data set meets the rule.",
        f"Methods are compared only where they had as many k-means starts: {equal_starts()}, or n "
        "where ×n says so. They still differ in how their parameters were chosen, and in their "
        "stopping rules: see the marks of Tables III to VII.",
    ]
    if groups[1]:
        notes.append(_SHUFFLED_NOTE)
    header = ["Claim", *map(_title, data_sets)]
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
    """Return a table cell with the numbers measured on one data set to test a claim.

    The cell has ✓ if the numbers meet the condition `rule`, and a dash if `evidence` is None.
    """
    if not evidence:
        return MISSING
    text = WORDS[rule.name].figures.format(*evidence.figures)
    starts = f" ×{evidence.starts}" if evidence.starts not in (None, equal_starts()) else ""
    if evidence.is_met:
        return Cell(f"{text} ✓", mark=starts, tone="reproduced")
    return Cell(text, mark=starts, tone="below")


def rule_table() -> Table:
    """Return the table that says where the paper makes each claim, and when the claim holds."""
    rows = [cells(number, SECTIONS[number], _rule(number)) for number in CLAIMS]
    notes = [
        "If too few data sets meet a rule, the claim holds partly when at least half of them do, "
        "and otherwise does not hold. A claim whose two rules get different verdicts holds partly.",
        "The rules are ours, and we revised them with the results known.",
    ]
    return Table(
        "claims-rules",
        "When a claim holds",
        ["Claim", "In the paper", "Rule"],
        [rows],
        notes,
        text_columns=3,
        wrap_at=60,
        is_whole=True,
    )


def _rule(number: int) -> str:
    """Return sentences that state the conditions under which claim `number` holds."""
    sentences = []
    for rule in CLAIMS[number]:
        where = "every data set" if rule.share == 1 else f"{rule.share:.0%} of the data sets"
        if rule.share == 0:
            where = "some data set"
        if rule.scope:
            where = "COIL-20" if len(rule.scope) == 1 else f"{where} other than Caltech-101"
        sentences.append(f"On {where}, {WORDS[rule.name].rule}.")
    return " ".join(sentences)


def claims_csv(judged: Sequence[JudgedClaim], folder: Path) -> str:
    """Return the text of claims.csv, which has a row of verdicts for each of the paper's claims.

    The column `verdict` uses the runs on the paper's own features. Without such runs, it uses the
    features rebuilt from the raw pictures. The column `command` says how to add missing runs to the
    results folder, `folder`.
    """
    header = ["claim", "statement", "verdict", "figures", "verdict_shuffled", "figures_shuffled"]
    header += ["rule", "features", "verdict_rebuilt", "figures_rebuilt"]
    header += ["verdict_rebuilt_shuffled", "figures_rebuilt_shuffled", "command"]
    rows: list[Sequence[object]] = [header]
    for number, in_file_order, shuffled in judged:
        features = "the paper's" if in_file_order.is_on_papers_features else "rebuilt"
        lacking = _lacking_experiments(in_file_order.leading)
        # Both verdicts of a row are on the same features.
        leading_shuffled = None
        if shuffled:
            leading_shuffled = shuffled.papers if features == "the paper's" else shuffled.rebuilt
        rows.append(
            [
                number,
                STATEMENTS[number],
                *_verdict_and_figures(in_file_order.leading),
                *_verdict_and_figures(leading_shuffled),
                _rule(number),
                "" if in_file_order.leading.standing == Standing.UNKNOWN else features,
                *_verdict_and_figures(in_file_order.rebuilt),
                *_verdict_and_figures(shuffled.rebuilt if shuffled else None),
                _supplying_command(lacking, folder) if lacking else "",
            ]
        )
    return csv_text(rows)


def _verdict_and_figures(judgement: Judgement | None) -> tuple[str, str]:
    """Return two texts: the verdict on a claim, and the measured numbers behind that verdict.

    Both texts are empty if `judgement` is None.
    """
    if not judgement:
        return "", ""
    sentences = []
    for rule, by_data in judgement.evidence.items():
        parts = [
            f"{_title(data_set)} {_in_words(rule, evidence)}"
            for data_set, evidence in by_data.items()
        ]
        if parts:
            sentences.append(f"{WORDS[rule.name].heading}: {'; '.join(parts)}.")
    return judgement.standing.value, " ".join(sentences)


def _in_words(rule: Rule, evidence: Evidence) -> str:
    """Return as text the numbers measured on one data set to test a claim.

    The text also says whether the numbers meet the condition `rule`, as in "5 of 6 [met]".
    """
    remarks = ["met" if evidence.is_met else "not met"]
    if evidence.starts:
        remarks.append(counted(evidence.starts, "k-means start"))
    return f"{WORDS[rule.name].figures.format(*evidence.figures)} [{', '.join(remarks)}]"
