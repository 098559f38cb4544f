"""The result of one setting of a method on one data set, and how that setting was chosen."""

from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from etlbench.datasets.source import OWN, Source
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.results.record import DataFacts, Record, deviation
from etlbench.fitting.failure import Failure, Status
from etlbench.methods.registry import Method, known_method
from etlbench.metrics import PAPER_METRICS

#: Whose labels choose a setting: the other data sets' ("transfer") or the data set's own
#: ("labels").
Tune = Literal["transfer", "labels"]
#: Where a search gets its settings: from a config's `grids` ("grid"), from the method's
#: `search_space` ("declared"), or, if there is neither, from `preprocess` alone ("undeclared").
SpaceOrigin = Literal["grid", "declared", "undeclared"]


@dataclass(frozen=True)
class DataKey:
    """The identity of a data set, which is known before the data is read.

    Two keys are equal if they have the same name, edition and checksum.
    """

    name: str
    edition: str
    checksum: str
    #: For a user's own data, a hash of the file's location and of the options for reading it.
    origin: str | None = field(default=None, compare=False)
    #: The value of the option `missing`, which says how to treat samples that a view lacks.
    missing: str | None = field(default=None, compare=False)
    #: The variable of the file that was applied as a mask.
    mask: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, source: Source) -> Self:
        """Return the `DataKey` (name, edition and checksum) of the data set `source`."""
        missing, mask = source.spec.missing, source.spec.mask
        return cls(source.name, source.edition, source.checksum, source.origin, missing, mask)

    @classmethod
    def of_facts(cls, facts: DataFacts) -> Self:
        """Return the `DataKey` that identifies a data set, from the facts stored in a record."""
        return cls(
            facts.name, facts.edition, facts.checksum, facts.origin, facts.missing, facts.mask
        )

    @property
    def is_own(self) -> bool:
        """Whether the data is the user's own, and not one of the data sets that etlbench knows."""
        return self.edition == OWN


@dataclass(frozen=True)
class ScoringProtocol:
    """The options that turn a fitted method into clusters: the seeds and the kind of k-means."""

    seeds: int
    kmeans: str = "plain"
    #: The number of clusters to find. None means the number of classes.
    n_clusters: int | None = None
    #: How many starts k-means makes for each seed. None means the method's own number.
    starts: int | None = None
    first_seed: int = 0

    @property
    def id_facts(self) -> list[object]:
        """The seeds, k-means options and number of clusters, as values hashed into a job's id.

        `starts` and `first_seed` are included only when set, so that existing ids do not change.
        """
        facts: list[object] = [self.seeds, self.kmeans, self.n_clusters]
        if self.starts:
            facts.append(self.starts)
        if self.first_seed:
            facts.append(f"from seed {self.first_seed}")
        return facts


@dataclass(frozen=True)
class Search:
    """A description of the search that chose a setting: what it tried, and whose labels decided."""

    by: Tune
    metric: str
    #: The largest number of settings that a method could try, and the number that this method
    #: tried.
    budget: int
    trials: int
    searched: list[str]
    space: SpaceOrigin
    #: The other data sets whose scores were not used, because they have the same samples.
    left_out: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Choice:
    """How a setting was chosen. Tables use this to mark results that were tuned on the labels."""

    #: Whether the data set's own labels chose any parameter.
    tuned: bool = False
    #: The title of another data set, if the parameters were tuned on that data set.
    borrowed_from: str | None = None
    #: Whether the command's options made the run differ from what the config asks for. Such a run
    #: does not replace the stored run with the config's own setting.
    is_variation: bool = False
    search: Search | None = None
    #: The earlier experiment that the setting was taken from, and the search that chose it there.
    settings_from: str | None = None
    earlier_search: Search | None = None


@dataclass
class Outcome:
    """How one job ended: with a record of its scores, or with a failure."""

    id: str
    arrangement: Arrangement
    record: Record | None = None
    failure: Failure | None = None
    cached: bool = False
    #: The file that --keep saved, relative to the results folder.
    kept: str | None = None

    @property
    def status(self) -> Status:
        """`Status.DONE` if the job succeeded, and otherwise the status of its failure."""
        return self.failure.status if self.failure else Status.DONE


@dataclass(frozen=True, eq=False)
class Result:
    """The scores of one setting of a method on one data set, which make one cell of a table.

    A result has an outcome for each permutation of the samples. Its mean and standard deviation are
    taken over all permutations and seeds.
    """

    data: DataKey
    method: str
    label: str
    #: For a variant, the name of its base method. `method` is then NAME[VARIANT].
    variant_of: str | None
    params: dict[str, Any]
    protocol: ScoringProtocol
    choice: Choice
    outcomes: Annotated[list[Outcome], Field(min_length=1)]
    #: Whether the plug-in was edited after this result was computed. The value is not stored: it is
    #: set when a results folder is read.
    code_has_changed: Annotated[bool, Field(exclude=True)] = False

    @classmethod
    def of_records(cls, records: list[Record], choice: Choice) -> Self:
        """Build a result from the records of one setting, one for each order of the samples.

        `choice` says how the setting was chosen, for example by tuning.
        """
        first = records[0]
        return cls(
            DataKey.of_facts(first.data),
            first.method,
            first.label,
            first.variant_of,
            first.params,
            ScoringProtocol(first.seeds, first.kmeans, first_seed=first.first_seed),
            choice,
            [Outcome(record.id, record.arrangement, record) for record in records],
        )

    @classmethod
    def of_failure(
        cls, data: DataKey, method: str, label: str, arrangement: Arrangement, failure: Failure
    ) -> Self:
        """Build a result that holds only a failure, for a run that has no job and no scores.

        `label` is the method's name in tables, and `arrangement` gives the order of the samples. An
        empty `method` means that the failure applies to every method.
        """
        outcomes = [Outcome("", arrangement, failure=failure)]
        return cls(data, method, label, None, {}, ScoringProtocol(seeds=0), Choice(), outcomes)

    @property
    def known(self) -> Method:
        """The `Method` object of the result's method. For a plug-in, it has only a name."""
        return known_method(self.method)

    @property
    def facts(self) -> DataFacts:
        """The description of the data set, such as its sizes. The result must have a record."""
        return self.record.data.model_copy(update={"mask": self.data.mask})

    @property
    def arrangement(self) -> Arrangement:
        """The order of the samples and any damage (such as noise) that the result's runs share.

        The runs differ in their seeds for shuffling and for damage. Here these seeds are 0.
        """
        return self.outcomes[0].arrangement.draws(1)[0]

    @property
    def records(self) -> list[Record]:
        """The records (stored scores) of the successful runs, one per order of the samples."""
        return [outcome.record for outcome in self.outcomes if outcome.record]

    @property
    def record(self) -> Record:
        """The record of the first successful run, for reading values that all the runs share.

        Raises an IndexError if the result has no record.
        """
        return self.records[0]

    @property
    def failure(self) -> Failure | None:
        """The failure of the first of the result's runs that failed, or None if all succeeded.

        There is a run for each order of the samples. One failed run makes the whole result a
        failure.
        """
        return next((outcome.failure for outcome in self.outcomes if outcome.failure), None)

    @property
    def status(self) -> Status:
        """`Status.DONE` if all the result's runs succeeded, or else the first failure's status."""
        return self.failure.status if self.failure else Status.DONE

    @property
    def collapsed(self) -> bool:
        """Whether the method collapsed (found no clusters) in at least one of the result's runs."""
        return any(record.collapsed for record in self.records)

    @property
    def problem(self) -> str | None:
        """Why the result cannot be ranked, or None if it can be ranked.

        Examples are "failed", and "collapsed", which means that the method found no clusters.
        """
        if self.failure:
            return self.failure.status.value
        return "collapsed" if self.collapsed else None

    @property
    def has_spread(self) -> bool:
        """Whether the scores come from several clusterings, so a standard deviation has meaning."""
        return len(self.records) > 1 or (self.record.seeds > 1 and not self.record.is_one_partition)

    @property
    def other_cluster_counts(self) -> list[int]:
        """The numbers of clusters that the method returned, other than the number asked for.

        Runs that collapsed (found no clusters) are left out, because they are reported separately.
        """
        records = [record for record in self.records if not record.collapsed]
        return sorted({n for r in records for n in r.clusters_found if n != r.n_clusters})

    def param(self, key: str) -> Any:
        """Return the value of the parameter `key`, or None if the result lacks that parameter.

        For the key `preprocess`, a missing value gives the text "none", which means no
        preprocessing.
        """
        return self.params.get(key, "none" if key == "preprocess" else None)

    def mean(self, metric: str) -> float:
        """Return the mean of a metric's scores over all permutations and seeds."""
        return fmean(self._scores(metric))

    def std(self, metric: str) -> float:
        """Return the sample standard deviation of a metric over all permutations and seeds."""
        return deviation(self._scores(metric))

    def _scores(self, metric: str) -> list[float]:
        """Return a metric's scores for all permutations and seeds, in one list."""
        return [score for record in self.records for score in record.scores[metric]]

    def row(self, outcome: Outcome, metrics: tuple[str, ...] = ()) -> dict[str, Any]:
        """Return one outcome of this result as the dict that --json prints.

        The dict has the paper's six metrics and any others in `metrics`. A value that is not
        available, such as the score of a failed job, is None.
        """
        record, shown = outcome.record, [*PAPER_METRICS, *metrics]
        is_reused = bool(record and record.reused)
        return {
            "dataset": self.data.name,
            "edition": self.data.edition,
            "missing": record.data.missing if record else self.data.missing,
            "gaps_filled": record and (record.gaps_filled or record.data.missing == "mean"),
            "borrowed_from": self.choice.borrowed_from,
            "method": self.variant_of or self.method,
            "label": self.label,
            "order": outcome.arrangement.order,
            "permutation": outcome.arrangement.permutation,
            "varied": outcome.arrangement.damage and asdict(outcome.arrangement.damage),
            "params": self.params,
            "tuned": self.choice.tuned,
            "chosen_view": record and record.chosen_view,
            "seeds": self.protocol.seeds,
            "kmeans_starts": record and record.kmeans_starts,
            "seconds": record.seconds if record and not is_reused else None,
            "iterations": record and record.iterations,
            "converged": record and record.converged,
            "collapsed": record and record.collapsed,
            "fits": record and record.n_fits,
            "clusters_found": record.clusters_found if record else None,
            "status": outcome.status.value,
            "variant": self.method[len(self.variant_of) + 1 : -1] if self.variant_of else None,
            "reused": is_reused,
            **{metric: record and record.mean(metric) for metric in shown},
            **{f"{metric}_std": record and record.std(metric) for metric in shown},
            "cached": outcome.cached,
            "kept": outcome.kept,
            "error": outcome.failure and outcome.failure.reason,
        }
