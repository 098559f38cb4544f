"""Groups experiments by data set, as the report shows them."""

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
    """All experiments that have results on one edition of one data set."""

    data: DataFacts
    #: The experiments that have a result on this data, oldest first.
    experiments: list[Experiment] = field(default_factory=list)
    #: The start of the checksum if other data has the same name and edition, and otherwise "".
    suffix: str = ""

    @property
    def key(self) -> DataKey:
        """The name, edition and checksum that identify the data."""
        return DataKey.of_facts(self.data)

    @property
    def title(self) -> str:
        """The data set's name in tables, with the edition and any suffix."""
        return f"{title_of(self.data)} {self.suffix}".strip()

    def stem(self, kind: str, *details: str) -> str:
        """Return the name, without extension, of an output file of this `kind` about the data."""
        return file_stem(kind, *stem_parts(self.data), self.suffix, *details)

    @property
    def is_the_papers(self) -> bool:
        """Whether the data is an edition of one of the paper's data sets."""
        return bool(papers_entry(self.data))

    def results(self, *kinds: Kind) -> list[Result]:
        """Return the results on this data from the experiments of these kinds, such as "run"."""
        return [
            result
            for experiment in self.experiments
            if experiment.kind in kinds
            for result in experiment.results
            if result.data == self.key
        ]

    def table(self, arrangement: Arrangement = ORIGINAL) -> list[Result]:
        """Return the rows of the data set's main table: one result of `run` for each method.

        The rows are in the paper's order, and include failures. A run with the config's own setting
        is preferred. Otherwise the row has the newest run with a changed setting.
        """
        runs = [result for result in self.results("run") if result.arrangement == arrangement]
        runs.sort(key=_precedence)
        rows = {run.method: run for run in runs}
        return [rows[method] for method in sorted(rows, key=method_rank)]

    def main(self, arrangement: Arrangement = ORIGINAL) -> dict[str, Result]:
        """Return the results in the main table that have scores, keyed by method."""
        return {run.method: run for run in self.table(arrangement) if not run.failure}

    def arrangements(self) -> list[Arrangement]:
        """Return the orders of the samples for which the main table has any score."""
        return [order for order in (ORIGINAL, SHUFFLED, WITHIN_CLASS) if self.main(order)]

    def variations(self) -> list[tuple[Result, Result]]:
        """Return the runs that the main table omits, each paired with the run shown instead.

        If no run is shown instead, the omitted run is paired with itself.
        """
        shown = {
            run.record.id for order in self.arrangements() for run in self.main(order).values()
        }
        pairs = []
        for result in self.results("run", "other"):
            if result.failure or result.record.id in shown:
                continue
            rivals = self.results("compare")
            if result in self.results("run"):
                rivals = self.table(result.arrangement)
            table_row = (result.method, result.arrangement)
            same = [rival for rival in rivals if (rival.method, rival.arrangement) == table_row]
            pairs.append((result, same[-1] if same else result))
        return pairs


def _precedence(run: Result) -> tuple[bool, ...]:
    """Return a sort key by which the last of a method's runs is the run to show in the table."""
    is_traced = any(record.exact_errors for record in run.records)
    return not run.failure, not run.choice.is_variation, is_traced and not run.choice.is_variation


def by_data_set(experiments: Sequence[Experiment]) -> list[DataResults]:
    """Group the experiments by edition of a data set, leaving out editions without any score.

    The known data sets come first, in the catalogue's order, and then the user's own data.
    """
    data_sets: dict[DataKey, DataResults] = {}
    for experiment in experiments:
        scored = {result.data: result for result in experiment.results if result.records}
        for data, result in scored.items():
            data_sets.setdefault(data, DataResults(result.facts))
    for experiment in experiments:
        for data in {result.data for result in experiment.results} & data_sets.keys():
            data_sets[data].experiments.append(experiment)
    name_counts = Counter((data.name, data.edition, data.mask) for data in data_sets)
    for data, data_set in data_sets.items():
        if name_counts[data.name, data.edition, data.mask] > 1:
            data_set.suffix = data.checksum[:6]
    listed = sorted(
        data_sets, key=lambda data: catalogue_rank(data.name, data.edition, data.checksum)
    )
    return [data_sets[data] for data in listed]


def failures(experiments: Iterable[Experiment]) -> list[Result]:
    """Return the newest failed result of each method, on each data set and in each order.

    Results that were refused or ran out of time count as failed.
    """
    newest = {
        (result.data, result.method, result.arrangement): result
        for experiment in experiments
        for result in experiment.results
        if result.status in (Status.FAILED, Status.REFUSED, Status.OUT_OF_TIME)
    }
    return list(newest.values())


def papers_entry(data: DataFacts | DataKey) -> Entry | None:
    """Return the catalogue's entry for the data, or None if it is not a data set of the paper."""
    entry = catalogue().get(data.name)
    return entry if entry and entry.in_paper and data.edition != OWN else None


def mask_part(data: DataFacts | DataKey) -> str:
    """Return the part of a file name that says which mask of missing samples was applied, or ""."""
    return f"mask-{data.mask}" if data.mask else ""


def stem_parts(data: DataFacts | DataKey) -> list[str]:
    """Return the parts of a file's name that say which data it is about."""
    return [data.name, data.edition, mask_part(data)]


def title_of(data: DataFacts | DataKey) -> str:
    """Return a data set's name in tables, with its edition and any mask of missing samples."""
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
    """Return the names, adding the matching detail in brackets to each name that is repeated.

    For example, two plug-ins have the same name if both files are called wrapper.m.
    """
    return [
        name if names.count(name) == 1 else f"{name} ({detail})"
        for name, detail in zip(names, details, strict=True)
    ]
