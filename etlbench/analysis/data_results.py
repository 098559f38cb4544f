"""The experiments on one data set, as the report arranges them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from etlbench.analysis.method_order import method_rank
from etlbench.datasets.catalogue.entries import SUITE, Entry, catalogue, catalogue_rank
from etlbench.datasets.source import COPY, OWN
from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED, WITHIN_CLASS, Arrangement
from etlbench.experiment.results.experiment import Experiment, Kind
from etlbench.experiment.results.record import DataFacts
from etlbench.experiment.results.result import DataKey, Result
from etlbench.files.names import file_stem
from etlbench.fitting.failure import Status


@dataclass(eq=False)
class DataResults:
    """One edition of one data set."""

    data: DataFacts
    #: Those that have a result on it, oldest first.
    experiments: list[Experiment] = field(default_factory=list)
    #: Tells apart data that share a name and an edition.
    suffix: str = ""

    @property
    def key(self) -> DataKey:
        return DataKey.of_facts(self.data)

    @property
    def title(self) -> str:
        return f"{title_of(self.data)} {self.suffix}".strip()

    def stem(self, kind: str, *details: str) -> str:
        return file_stem(kind, *stem_parts(self.data), self.suffix, *details)

    @property
    def is_the_papers(self) -> bool:
        """Whether it is an edition of one of the paper's data sets."""
        return bool(papers_entry(self.data))

    def results(self, *kinds: Kind) -> list[Result]:
        """Those on this data, of the experiments of these kinds."""
        return [
            result
            for experiment in self.experiments
            if experiment.kind in kinds
            for result in experiment.results
            if result.data == self.key
        ]

    def table(self, arrangement: Arrangement = ORIGINAL) -> list[Result]:
        """What `run` has added to its table: a row for each method, in the paper's order.

        A row has the config's own run if there is one, and else the newest variation.
        """
        runs = [result for result in self.results("run") if result.arrangement == arrangement]
        runs.sort(key=_precedence)
        rows = {run.method: run for run in runs}
        return [rows[method] for method in sorted(rows, key=method_rank)]

    def main(self, arrangement: Arrangement = ORIGINAL) -> dict[str, Result]:
        """By method, the rows of that table which have scores."""
        return {run.method: run for run in self.table(arrangement) if not run.failure}

    def arrangements(self) -> list[Arrangement]:
        """Those in which a run has scores."""
        return [one for one in (ORIGINAL, SHUFFLED, WITHIN_CLASS) if self.main(one)]

    def variations(self) -> list[tuple[Result, Result]]:
        """The runs that no table has room for, each with the one that has its place."""
        shown = {run.record.id for one in self.arrangements() for run in self.main(one).values()}
        pairs = []
        for result in self.results("run", "other"):
            if result.failure or result.record.id in shown:
                continue
            rivals = self.results("compare")
            if result in self.results("run"):
                rivals = self.table(result.arrangement)
            place = (result.method, result.arrangement)
            same = [rival for rival in rivals if (rival.method, rival.arrangement) == place]
            pairs.append((result, same[-1] if same else result))
        return pairs


def _precedence(run: Result) -> tuple[bool, ...]:
    """Sort the runs of one method so that the last one gets the table's row."""
    is_traced = any(record.exact_errors for record in run.records)
    return not run.failure, not run.choice.is_variation, is_traced and not run.choice.is_variation


def by_data_set(experiments: Sequence[Experiment]) -> list[DataResults]:
    """One for each data set that has any score, in the catalogue's order, and then users' own."""
    found: dict[DataKey, DataResults] = {}
    for experiment in experiments:
        scored = {result.data: result for result in experiment.results if result.records}
        for data, result in scored.items():
            found.setdefault(data, DataResults(result.facts))
    for experiment in experiments:
        for data in {result.data for result in experiment.results} & found.keys():
            found[data].experiments.append(experiment)
    namesakes = Counter((data.name, data.edition, data.mask) for data in found)
    for data, data_set in found.items():
        if namesakes[data.name, data.edition, data.mask] > 1:
            data_set.suffix = data.checksum[:6]
    listed = sorted(found, key=lambda data: catalogue_rank(data.name, data.edition, data.checksum))
    return [found[data] for data in listed]


def failures(experiments: Iterable[Experiment]) -> list[Result]:
    """The newest that has no scores, of each method on each data set in each order."""
    newest = {
        (result.data, result.method, result.arrangement): result
        for experiment in experiments
        for result in experiment.results
        if result.status in (Status.FAILED, Status.REFUSED, Status.OUT_OF_TIME)
    }
    return list(newest.values())


def papers_entry(data: DataFacts | DataKey) -> Entry | None:
    entry = catalogue().get(data.name)
    return entry if entry and entry.in_paper and data.edition != OWN else None


def mask_part(data: DataFacts | DataKey) -> str:
    """Return the part of a file's name that says which mask was applied, or ""."""
    return f"mask-{data.mask}" if data.mask else ""


def stem_parts(data: DataFacts | DataKey) -> list[str]:
    """Return the parts of a file's name that say which data it is about."""
    return [data.name, data.edition, mask_part(data)]


def title_of(data: DataFacts | DataKey) -> str:
    """Return a data set's name in tables, with its edition and its mask."""
    mask = f", mask {data.mask}" if data.mask else ""
    if data.edition == OWN:
        return f"{data.name} (own data{mask})"
    known = catalogue().get(data.name)
    if known and data.edition == SUITE:
        return known.title
    edition = data.edition
    if edition.startswith(COPY):
        edition = f"your file {edition.removeprefix(COPY)}"
    return f"{known.title if known else data.name} ({edition}{mask})"


def disambiguated(names: list[str], details: list[str]) -> list[str]:
    """The names, each with its detail if it occurs twice, as two files called wrapper.m do."""
    return [
        name if names.count(name) == 1 else f"{name} ({detail})"
        for name, detail in zip(names, details, strict=True)
    ]
