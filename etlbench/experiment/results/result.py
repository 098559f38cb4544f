"""What became of one method's setting on one data set, and how that setting was chosen."""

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

#: Whose labels choose a setting: those of the other data sets, or the data set's own.
Tune = Literal["transfer", "labels"]
#: A config's `grids`, the method's `search_space`, or for lack of both `preprocess` alone.
SpaceOrigin = Literal["grid", "declared", "undeclared"]


@dataclass(frozen=True)
class DataKey:
    """Which data it is. This much is known before the data is read."""

    name: str
    edition: str
    checksum: str
    #: For a user's own data, a hash of where it lies and how it is read.
    origin: str | None = field(default=None, compare=False)
    #: What was asked for the samples that a view lacks.
    missing: str | None = field(default=None, compare=False)
    #: The variable of the file that was applied as a mask.
    mask: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, source: Source) -> Self:
        missing, mask = source.spec.missing, source.spec.mask
        return cls(source.name, source.edition, source.checksum, source.origin, missing, mask)

    @classmethod
    def of_facts(cls, facts: DataFacts) -> Self:
        return cls(
            facts.name, facts.edition, facts.checksum, facts.origin, facts.missing, facts.mask
        )

    @property
    def is_own(self) -> bool:
        return self.edition == OWN


@dataclass(frozen=True)
class ScoringProtocol:
    """How a fit is turned into partitions."""

    seeds: int
    kmeans: str = "plain"
    #: None is the number of classes.
    n_clusters: int | None = None
    #: The starts of each k-means run, where they are not the method's own number.
    starts: int | None = None
    first_seed: int = 0

    @property
    def id_facts(self) -> list[object]:
        """Its part of a job's id. The later fields go in only when set, so that ids stay."""
        facts: list[object] = [self.seeds, self.kmeans, self.n_clusters]
        if self.starts:
            facts.append(self.starts)
        if self.first_seed:
            facts.append(f"from seed {self.first_seed}")
        return facts


@dataclass(frozen=True)
class Search:
    """The search that chose a setting."""

    by: Tune
    metric: str
    #: The most settings that any method could try, and how many this one had.
    budget: int
    trials: int
    searched: list[str]
    space: SpaceOrigin
    #: The other data sets whose scores were not consulted, as they have the same samples.
    left_out: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Choice:
    """Where a setting comes from."""

    #: Whether the data set's own labels chose any parameter.
    tuned: bool = False
    #: The data set on which the parameters won a grid search, if that is another.
    borrowed_from: str | None = None
    #: Whether the command line departs from the config. Such a run does not replace the config's.
    is_variation: bool = False
    search: Search | None = None
    #: The earlier experiment that the setting was taken from, and the search that chose it there.
    settings_from: str | None = None
    earlier_search: Search | None = None


@dataclass
class Outcome:
    """How a job ended: with a record, or with a failure."""

    id: str
    arrangement: Arrangement
    record: Record | None = None
    failure: Failure | None = None
    cached: bool = False
    #: The file that --keep saved, within the results folder.
    kept: str | None = None

    @property
    def status(self) -> Status:
        return self.failure.status if self.failure else Status.DONE


@dataclass(frozen=True, eq=False)
class Result:
    """A cell of a table. It has an outcome for each permutation, and its scores pool them."""

    data: DataKey
    method: str
    label: str
    #: Of a variant, its method. `method` is then NAME[VARIANT].
    variant_of: str | None
    params: dict[str, Any]
    protocol: ScoringProtocol
    choice: Choice
    outcomes: Annotated[list[Outcome], Field(min_length=1)]
    #: Whether its plug-in has been edited since. It is found out when a folder is read.
    code_has_changed: Annotated[bool, Field(exclude=True)] = False

    @classmethod
    def of_records(cls, records: list[Record], choice: Choice) -> Self:
        """From the records of one setting's permutations."""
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
        """For a failure of which no job is known. An empty `method` stands for every method."""
        outcomes = [Outcome("", arrangement, failure=failure)]
        return cls(data, method, label, None, {}, ScoringProtocol(seeds=0), Choice(), outcomes)

    @property
    def known(self) -> Method:
        """What is known of its method."""
        return known_method(self.method)

    @property
    def facts(self) -> DataFacts:
        """What is known of its data. It needs a record."""
        return self.record.data.model_copy(update={"mask": self.data.mask})

    @property
    def arrangement(self) -> Arrangement:
        """That of the first permutation, which stands for all."""
        return self.outcomes[0].arrangement.draws(1)[0]

    @property
    def records(self) -> list[Record]:
        return [outcome.record for outcome in self.outcomes if outcome.record]

    @property
    def record(self) -> Record:
        """The first, for what all permutations share."""
        return self.records[0]

    @property
    def failure(self) -> Failure | None:
        """One permutation's failure is that of the whole result."""
        return next((outcome.failure for outcome in self.outcomes if outcome.failure), None)

    @property
    def status(self) -> Status:
        return self.failure.status if self.failure else Status.DONE

    @property
    def collapsed(self) -> bool:
        return any(record.collapsed for record in self.records)

    @property
    def problem(self) -> str | None:
        """In a word, why it has no score that may be ranked; or None."""
        if self.failure:
            return self.failure.status.value
        return "collapsed" if self.collapsed else None

    @property
    def has_spread(self) -> bool:
        """Whether its scores are of more than one partition."""
        return len(self.records) > 1 or (self.record.seeds > 1 and not self.record.is_one_partition)

    @property
    def other_cluster_counts(self) -> list[int]:
        """The numbers of clusters that it gave and was not asked for. A collapse says enough."""
        records = [record for record in self.records if not record.collapsed]
        return sorted({n for r in records for n in r.clusters_found if n != r.n_clusters})

    def param(self, key: str) -> Any:
        """Its value, or None. `params` leaves out preprocess=none."""
        return self.params.get(key, "none" if key == "preprocess" else None)

    def mean(self, metric: str) -> float:
        return fmean(self._scores(metric))

    def std(self, metric: str) -> float:
        """The standard deviation over all permutations and seeds."""
        return deviation(self._scores(metric))

    def _scores(self, metric: str) -> list[float]:
        return [score for record in self.records for score in record.scores[metric]]

    def row(self, outcome: Outcome, metrics: tuple[str, ...] = ()) -> dict[str, Any]:
        """One outcome as --json gives it, with the six scores and `metrics`. A gap is None."""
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
