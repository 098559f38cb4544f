"""A job's result, as the cache holds it. docs/architecture.md describes the format."""

import base64
import zlib
from datetime import UTC, datetime
from math import fsum, sqrt
from statistics import fmean
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, InstanceOf, model_validator

from etlbench.experiment.arrangement import Arrangement, Order
from etlbench.experiment.damage import Damage
from etlbench.experiment.results.kept import KeptArrays
from etlbench.methods.registry import Method, known_method
from etlbench.metrics import PAPER_METRICS

FORMAT = 1


def now() -> str:
    """As `created` holds it, so that later times sort later."""
    return datetime.now(UTC).isoformat(timespec="microseconds")


def deviation(scores: list[float]) -> float:
    """The sample standard deviation, or 0 of one score. `statistics.stdev` is far slower."""
    shifts = [score - scores[0] for score in scores]  # so that equal scores give exactly 0
    mean = fmean(shifts)
    return sqrt(fsum((shift - mean) ** 2 for shift in shifts) / max(len(scores) - 1, 1))


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow")  # keeps the keys that a later release adds


class DataFacts(_Part):
    name: str
    edition: str
    #: Whether the features are known to be the paper's.
    papers: bool
    checksum: str
    n_samples: int
    dims: list[int]
    n_classes: int
    sorted_by_class: bool
    #: For a user's own data, a hash of where it lies and how it is read.
    origin: str | None = None
    #: How many samples some view lacks, and the `missing` that was asked for, if any.
    incomplete: int = 0
    missing: str | None = None
    unlabelled: int = 0
    #: The variable of the file that was applied as a mask. Earlier records do not say.
    mask: str | None = None


class HeatMap(_Part):
    """A matrix averaged down to side × side, as bytes from `low` to `high`, zlib, then base64."""

    side: int
    low: FiniteFloat
    high: FiniteFloat
    levels: str

    def level_bytes(self) -> bytes:
        return zlib.decompressobj().decompress(base64.b64decode(self.levels), self.side**2 + 1)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        try:
            if len(self.level_bytes()) == self.side**2:
                return self
        except zlib.error:
            pass
        raise ValueError("its heat map is damaged")


class Confusion(_Part):
    seed: int
    #: The names of the leading rows. Any further rows pad the matrix to a square.
    classes: list[str]
    counts: list[list[int]]


class Provenance(_Part):
    versions: dict[str, str]
    cpu: str
    threads: int
    #: Whether other runs or other programs may have slowed this one.
    beside_other_runs: bool


class Record(_Part):
    format: int = FORMAT
    id: str
    created: str
    #: Earlier releases require these two tags. They stay empty, and only `legacy.py` reads them.
    uses: list[str] = []
    tuned: bool = False
    data: DataFacts
    method: str
    label: str
    code_version: str
    params: dict[str, Any]
    #: The view that the labels chose, from 1.
    chosen_view: int | None
    order_dependent: bool
    order: Order
    permutation: int
    n_clusters: int
    seeds: Annotated[int, Field(ge=1)]
    kmeans: str
    kmeans_starts: int
    #: For each metric, the score of every seed.
    scores: dict[str, list[FiniteFloat]]
    #: To learn the affinity, without compilation and the spectral step.
    seconds: FiniteFloat
    total_seconds: FiniteFloat
    iterations: int
    converged: bool
    collapsed: bool
    warnings: list[str]
    error_bounds: list[FiniteFloat] = []
    exact_errors: list[FiniteFloat] = []
    #: Classes × matched clusters, for the first seed.
    confusion: list[list[int]] = []
    heat_map: HeatMap | None = None
    provenance: Provenance

    # The records of earlier releases may lack the fields below.
    #: Of a variant, its method. `method` is then NAME[VARIANT].
    variant_of: str | None = None
    #: Whether it is a copy of a shipped record, whose seconds are another machine's.
    reused: bool = False
    first_seed: int = 0
    #: Of one whole fit.
    fit_seconds: FiniteFloat | None = None
    #: The parameters that are not the method's defaults.
    changed: list[str] = []
    #: What the method declares: "yes", "ties", "no" or "unknown".
    order_effect: str | None = None
    #: Whether the labels came from a rule of the method's own, and not from our k-means.
    assigns_labels: bool = False
    #: Whether `missing: as-needed` gave it the views' means, as it takes no gaps.
    gaps_filled: bool = False
    #: What `--vary` did to the data; and the share of sample-view cells that were absent then.
    damage: Damage | None = None
    absent_share: FiniteFloat = 0
    #: Whether it stopped once settled, and warned that its tolerance may give other clusters.
    learned_nothing: bool = False
    stop_in_doubt: bool = False
    #: One for each seed, or one for all.
    n_fits: int | None = None
    #: The different numbers of clusters that the seeds gave.
    clusters_found: list[int] = []
    #: The objective or the loss at each iteration, if the method exposes it.
    objective: list[FiniteFloat] | None = None
    #: In place of `objective`, several such curves by their names.
    curves: dict[str, list[FiniteFloat]] = {}
    median_confusion: Confusion | None = None
    #: On COIL-20, the share of a learned matrix's largest entries that lie in the classes' blocks.
    largest_in_blocks: FiniteFloat | None = None

    #: With --keep, it travels here from the worker to the runner, which saves it apart.
    kept: Annotated[InstanceOf[KeptArrays] | None, Field(exclude=True)] = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if any(
            len(self.scores.get(metric, [])) != self.seeds
            for metric in {*PAPER_METRICS, *self.scores}
        ):
            raise ValueError("it lacks some seeds' scores")
        for counts in (self.confusion, self.typical_confusion.counts):
            if any(len(row) != len(counts) for row in counts):
                raise ValueError("its confusion matrix is not square")
        if not 0 <= self.typical_confusion.seed < self.seeds:
            raise ValueError("its confusion matrix is of no seed that it has")
        return self

    @property
    def typical_confusion(self) -> Confusion:
        """That of the seed with the median ACC. Earlier records have only the first seed's."""
        return self.median_confusion or Confusion(seed=0, classes=[], counts=self.confusion)

    @property
    def arrangement(self) -> Arrangement:
        return Arrangement(self.order, self.permutation, self.damage)

    @property
    def named_curves(self) -> dict[str, list[float]]:
        """What the method tells of each iteration: its curves, or else its objective."""
        return self.curves or ({"objective": self.objective} if self.objective else {})

    @property
    def known(self) -> Method:
        """What is known of its method."""
        return known_method(self.method)

    @property
    def is_one_partition(self) -> bool:
        """Whether a single fit gave the labels that stand for all seeds."""
        return self.assigns_labels and self.n_fits == 1

    @property
    def is_sampled(self) -> bool:
        return bool(self.params.get(self.known.sampled_by))

    @property
    def stop(self) -> str | None:
        """The stopping rule of the methods that have a choice. Earlier records had only `tol`."""
        return self.params.get("stop", "tol") if self.known.settles else None

    def with_first_seeds(self, count: int) -> Self:
        """The record of a run with only so many seeds, but for its id."""
        changes = {
            "seeds": count,
            "scores": {metric: scores[:count] for metric, scores in self.scores.items()},
            "n_fits": self.n_fits and min(self.n_fits, count),
            "median_confusion": None,
        }
        return self.model_copy(update=changes)

    def mean(self, metric: str) -> float:
        return fmean(self.scores[metric])

    def std(self, metric: str) -> float:
        """The standard deviation over the seeds."""
        return deviation(self.scores[metric])
