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
        """The data set's name, edition (which file of features) and checksum, as one key."""
        return DataKey.of_facts(self.data)

    @property
    def title(self) -> str:
        """The data set's name in tables, with its edition, such as "COIL-20 (rebuilt)".

        The start of the checksum is added if other data has the same name and edition.
        """
        return f"{title_of(self.data)} {self.suffix}".strip()

    def stem(self, kind: str, *details: str) -> str:
        """Return the name, without extension, of an output file about this data set.

        The name joins `kind` (what the file holds), the data set's name and edition, and `details`.
        """
        return file_stem(kind, *stem_parts(self.data), self.suffix, *details)

    @property
    def is_the_papers(self) -> bool:
        """Whether this is one of the ETLMSC paper's data sets, with any file of features."""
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
        """Return one result of `etlbench run` for each method: the data set's main table.

        `arrangement` selects the order of the samples. The methods are sorted as in the paper, and
        failures are included. A run with the config's own setting is preferred. Otherwise the
        newest run with a changed setting is taken.
        """
        runs = [result for result in self.results("run") if result.arrangement == arrangement]
        runs.sort(key=_precedence)
        rows = {run.method: run for run in runs}
        return [rows[method] for method in sorted(rows, key=method_rank)]

    def main(self, arrangement: Arrangement = ORIGINAL) -> dict[str, Result]:
        """Return each method's successful result of `etlbench run`, keyed by method.

        `arrangement` selects the order of the samples. These are the results that the data set's
        main table shows.
        """
        return {run.method: run for run in self.table(arrangement) if not run.failure}

    def arrangements(self) -> list[Arrangement]:
        """Return the orders of the samples, such as shuffled, in which `run` has any score."""
        return [order for order in (ORIGINAL, SHUFFLED, WITHIN_CLASS) if self.main(order)]

    def variations(self) -> list[tuple[Result, Result]]:
        """Return the extra runs that no table row shows, such as runs with a changed setting.

        Each item is a pair: the extra run, and the run that the table shows for the same method. If
        the table shows no such run, the extra run is paired with itself.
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
    """Return a sort key for one method's runs. The table shows the run with the highest key.

    Success counts most, then an unchanged setting, and then a run with `--trace`.
    """
    is_traced = any(record.exact_errors for record in run.records)
    return not run.failure, not run.choice.is_variation, is_traced and not run.choice.is_variation


def by_data_set(experiments: Sequence[Experiment]) -> list[DataResults]:
    """Group the experiments by the data that they ran on, leaving out data without any score.

    Each edition (file of features) of a data set is a separate group. The known data sets come
    first, in the catalogue's order, and then the user's own data.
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
    """Return the newest failed result for each method, data set and order of the samples.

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
    """Return "mask-NAME" for use in a file name, or "" if the data has no mask.

    A mask says which samples are treated as missing in each view.
    """
    return f"mask-{data.mask}" if data.mask else ""


def stem_parts(data: DataFacts | DataKey) -> list[str]:
    """Return the words that identify the data in a file name: its name, edition and any mask."""
    return [data.name, data.edition, mask_part(data)]


def title_of(data: DataFacts | DataKey) -> str:
    """Return a data set's name in tables, such as "COIL-20 (rebuilt)".

    The brackets name the edition (the file of features), and any mask of missing samples.
    """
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
