"""The record, which holds the scores and times of one run.

docs/reference/stored-files.md describes the stored format.
"""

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
    """Return the current UTC time as ISO 8601 text. Such texts sort in the order of time."""
    return datetime.now(UTC).isoformat(timespec="microseconds")


def deviation(scores: list[float]) -> float:
    """Return the sample standard deviation of the scores, or 0 if there is only one score.

    `statistics.stdev` is not used because it is far slower.
    """
    shifts = [score - scores[0] for score in scores]  # so that equal scores give exactly 0
    mean = fmean(shifts)
    return sqrt(fsum((shift - mean) ** 2 for shift in shifts) / max(len(scores) - 1, 1))


class _Part(BaseModel):
    """The base class of a record and its parts. Unknown keys in a stored file are kept."""

    model_config = ConfigDict(extra="allow")  # keeps the keys that a later release adds


class DataFacts(_Part):
    """The description of a data set that a record stores: which data it is, and its sizes."""

    name: str
    edition: str
    #: Whether the features are known to be the paper's.
    papers: bool
    checksum: str
    n_samples: int
    dims: list[int]
    n_classes: int
    sorted_by_class: bool
    #: For a user's own data, a hash of the file's location and of the options for reading it.
    origin: str | None = None
    #: The number of samples that lack some view, and the value of the option `missing`, if given.
    incomplete: int = 0
    missing: str | None = None
    unlabelled: int = 0
    #: The variable of the data file that was applied as a mask. Records from earlier releases lack
    #: it.
    mask: str | None = None


class HeatMap(_Part):
    """A small picture of a learned matrix, averaged down to `side` × `side` pixels.

    Each pixel is one byte, where 0 stands for the value `low` and 255 for `high`. `levels` holds
    the bytes, compressed with zlib and encoded as base64.
    """

    side: int
    low: FiniteFloat
    high: FiniteFloat
    levels: str

    def level_bytes(self) -> bytes:
        """Return the heat map's decompressed pixels, as one byte (0 to 255) each, row by row."""
        return zlib.decompressobj().decompress(base64.b64decode(self.levels), self.side**2 + 1)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """Return this heat map, or raise a ValueError unless it has `side` × `side` pixels."""
        try:
            if len(self.level_bytes()) == self.side**2:
                return self
        except zlib.error:
            pass
        raise ValueError("its heat map is damaged")


class Confusion(_Part):
    """The confusion matrix of one seed, with classes as rows and matched clusters as columns."""

    seed: int
    #: The names of the classes in the first rows. Any further rows pad the matrix to a square.
    classes: list[str]
    counts: list[list[int]]


class Provenance(_Part):
    """The library versions, the processor and the number of threads that computed a record."""

    versions: dict[str, str]
    cpu: str
    threads: int
    #: Whether other runs or other programs may have slowed this run.
    beside_other_runs: bool


class Record(_Part):
    """The stored scores and times of one run, with the data, method and setting that gave them.

    docs/reference/stored-files.md describes the stored keys.
    """

    format: int = FORMAT
    id: str
    created: str
    #: Earlier releases need these two tags to read a record. New records leave them empty, and only
    #: `legacy.py` reads them.
    uses: list[str] = []
    tuned: bool = False
    data: DataFacts
    method: str
    label: str
    code_version: str
    params: dict[str, Any]
    #: The number of the view that the labels chose, counted from 1. None if no view was chosen.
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
    #: The time to learn the affinity, without compilation and without the spectral step.
    seconds: FiniteFloat
    total_seconds: FiniteFloat
    iterations: int
    converged: bool
    collapsed: bool
    warnings: list[str]
    error_bounds: list[FiniteFloat] = []
    exact_errors: list[FiniteFloat] = []
    #: The confusion matrix of the first seed, with classes as rows and matched clusters as columns.
    confusion: list[list[int]] = []
    heat_map: HeatMap | None = None
    provenance: Provenance

    # The records of earlier releases may lack the fields below.
    #: For a variant, the name of its base method. `method` is then NAME[VARIANT].
    variant_of: str | None = None
    #: Whether the record is a copy from the reference results. Its times are then another
    #: machine's.
    reused: bool = False
    first_seed: int = 0
    #: The time of one whole fit.
    fit_seconds: FiniteFloat | None = None
    #: The names of the parameters whose values differ from the method's defaults.
    changed: list[str] = []
    #: Whether the method says that it depends on the samples' order: "yes", "ties" (only in
    #: breaking ties), "no" or "unknown".
    order_effect: str | None = None
    #: Whether the method assigned the clusters by its own rule, and not by etlbench's k-means.
    assigns_labels: bool = False
    #: Whether `missing: as-needed` filled the gaps with means, since the method cannot handle gaps.
    gaps_filled: bool = False
    #: What `--vary` did to the data, and the share of (sample, view) pairs that were then absent.
    damage: Damage | None = None
    absent_share: FiniteFloat = 0
    #: Whether ETLMSC's error tensor E ended as zero, so that the learned tensor equals the input.
    learned_nothing: bool = False
    #: Whether the method stopped once settled, and warned that `stop=tol` may give other clusters.
    stop_in_doubt: bool = False
    #: The number of fits: one for each seed, or a single fit that all seeds share.
    n_fits: int | None = None
    #: The different numbers of clusters that the seeds gave.
    clusters_found: list[int] = []
    #: The objective or the loss at each iteration, if the method exposes it.
    objective: list[FiniteFloat] | None = None
    #: Several curves with a value for each iteration, by name. They take the place of `objective`.
    curves: dict[str, list[FiniteFloat]] = {}
    #: The confusion matrix of the seed with the median ACC.
    median_confusion: Confusion | None = None
    #: On COIL-20, the share of the learned matrix's largest entries that join samples of one class.
    largest_in_blocks: FiniteFloat | None = None

    #: With --keep, the arrays that the worker passes to the runner. The runner saves them in a
    #: separate file, and they are never stored in the record.
    kept: Annotated[InstanceOf[KeptArrays] | None, Field(exclude=True)] = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """Return this record, or raise a ValueError if it lacks a score or is inconsistent.

        Each metric must have a score for each seed. A confusion matrix must be square, and must
        belong to one of the seeds.
        """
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
        """The confusion matrix of the seed with the median clustering accuracy (ACC).

        Records from earlier releases give the matrix of the first seed, which is all that they
        have.
        """
        return self.median_confusion or Confusion(seed=0, classes=[], counts=self.confusion)

    @property
    def arrangement(self) -> Arrangement:
        """The order of the samples in this run, and any damage from --vary, such as noise."""
        return Arrangement(self.order, self.permutation, self.damage)

    @property
    def named_curves(self) -> dict[str, list[float]]:
        """The values that the method reported at each iteration, by the name of the curve.

        A method that reports only its objective has one curve, called "objective".
        """
        return self.curves or ({"objective": self.objective} if self.objective else {})

    @property
    def known(self) -> Method:
        """The `Method` object of the record's method. For a plug-in, it has only a name."""
        return known_method(self.method)

    @property
    def is_one_partition(self) -> bool:
        """Whether the method was fitted once and assigned its own clusters, so all seeds agree."""
        return self.assigns_labels and self.n_fits == 1

    @property
    def is_sampled(self) -> bool:
        """Whether the method ran its faster approximation, from a subset of the samples."""
        return bool(self.params.get(self.known.sampled_by))

    @property
    def stop(self) -> str | None:
        """The rule that ended the method's iterations, or None if the method offers no choice.

        "tol" stops at the tolerance, and "settled" stops when the embedding no longer changes. A
        record from an earlier release has no parameter `stop`, and counts as "tol".
        """
        return self.params.get("stop", "tol") if self.known.settles else None

    def with_first_seeds(self, count: int) -> Self:
        """Return a copy that keeps only the scores of the first `count` seeds.

        The copy still has the old id, which the caller must replace.
        """
        changes = {
            "seeds": count,
            "scores": {metric: scores[:count] for metric, scores in self.scores.items()},
            "n_fits": self.n_fits and min(self.n_fits, count),
            "median_confusion": None,
        }
        return self.model_copy(update=changes)

    def mean(self, metric: str) -> float:
        """Return the mean of a metric's scores over the seeds."""
        return fmean(self.scores[metric])

    def std(self, metric: str) -> float:
        """Return the sample standard deviation of a metric's scores over the seeds."""
        return deviation(self.scores[metric])
