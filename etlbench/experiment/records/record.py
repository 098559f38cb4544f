"""The stored result of one run. docs/architecture.md describes the format."""

import base64
import zlib
from collections.abc import Iterable
from datetime import UTC, datetime
from statistics import fmean, stdev
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, model_validator

from etlbench.methods.registry import Method, known_method
from etlbench.metrics import METRICS

FORMAT = 1
Order = Literal["file", "shuffled", "within-class"]
#: The uses of a comparison's records: with the config's settings, and with the command line's.
COMPARE, COMPARE_VARIATION = "compare", "compare-variation"
Tune = Literal["transfer", "labels"]
#: A config's `grids`, the method's `search_space`, or for lack of both `preprocess` alone.
SpaceOrigin = Literal["grid", "declared", "undeclared"]
#: The `Dataset` attributes that a record keeps only if some samples or labels are missing.
MISSING_KEYS = ("incomplete", "missing", "unlabelled")
#: The fields that go into a row of --json as they are: what was asked for, and how the fit went.
_ASKED = ("method", "label", "order", "permutation", "params", "tuned", "chosen_view", "seeds")
_ROW_FIELDS = (*_ASKED, "seconds", "iterations", "converged", "collapsed")


def now() -> str:
    """As `created` holds it, so that later times sort later."""
    return datetime.now(UTC).isoformat(timespec="microseconds")


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow")  # keeps the keys that a later release adds

    def extra(self, key: str) -> Any:
        """A key that some records lack, or None."""
        return (self.model_extra or {}).get(key)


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


class Choice(_Part):
    """How `compare --tune` came to a record's parameters."""

    tune: Tune
    #: When the command ran. The report shows the newest choice.
    at: str
    metric: str
    #: The most settings that any method could try, and how many this one had.
    budget: int
    trials: int
    searched: list[str]
    space: SpaceOrigin
    #: The other data sets whose scores were not consulted, as they have the same samples.
    left_out: list[str]
    #: Whether the data set's own labels chose any parameter.
    tuned: bool
    #: Whether the command line changed the parameters, the seeds or the budget.
    is_variation: bool

    @property
    def precedence(self) -> tuple[bool, str]:
        return not self.is_variation, self.at


class Failure(_Part):
    """Why a job has no record."""

    id: str
    dataset: str
    edition: str
    #: Empty where it holds for every method.
    method: str
    order: Order
    reason: str
    created: str = ""
    use: str = "run"
    checksum: str = ""
    label: str = ""
    is_refusal: bool = False
    traceback: str = ""


class Record(_Part):
    format: int = FORMAT
    id: str
    created: str
    #: What asked for it, such as run, sweep:PARAM or compare.
    uses: list[str]
    data: DataFacts
    method: str
    label: str
    code_version: str
    params: dict[str, Any]
    #: Whether the labels chose the parameters.
    tuned: bool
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
    error_bounds: list[FiniteFloat]
    exact_errors: list[FiniteFloat]
    #: Classes × matched clusters, for the first seed.
    confusion: list[list[int]]
    heat_map: HeatMap | None
    provenance: Provenance

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if any(
            len(self.scores.get(metric, [])) != self.seeds for metric in {*METRICS, *self.scores}
        ):
            raise ValueError("it lacks some seeds' scores")
        for counts in (self.confusion, self.typical_confusion.counts):
            if any(len(row) != len(counts) for row in counts):
                raise ValueError("its confusion matrix is not square")
        _ = self.choices  # validates them
        if not 0 <= self.typical_confusion.seed < self.seeds:
            raise ValueError("its confusion matrix is of no seed that it has")
        return self

    @property
    def typical_confusion(self) -> Confusion:
        """That of the seed with the median ACC. Earlier records have only the first seed's."""
        first = {"seed": 0, "classes": [], "counts": self.confusion}
        return Confusion.model_validate(self.extra("median_confusion") or first)

    @property
    def known(self) -> Method:
        """What is known of its method."""
        return known_method(self.method)

    @property
    def borrowed_from(self) -> str | None:
        """The data set on which its parameters won a grid search, if that is another."""
        return self.extra("borrowed_from")

    @property
    def choices(self) -> dict[str, Choice]:
        """The searches that chose it. One run may be the default, and the choice of both kinds."""
        stored = [*map(Choice.model_validate, self.extra("chosen_by") or [])]
        return {one.tune: one for one in sorted(stored, key=lambda one: one.precedence)}

    @property
    def is_reused(self) -> bool:
        """Whether it is a copy of a shipped record, whose seconds are another machine's."""
        return bool(self.extra("reused"))

    @property
    def is_sampled(self) -> bool:
        return bool(self.params.get(self.known.sampled_by))

    @property
    def stop(self) -> str | None:
        """The stopping rule of the methods that have a choice. Earlier records had only `tol`."""
        return self.params.get("stop", "tol") if self.known.settles else None

    def with_choices_of(self, earlier: "Record") -> Self:
        """With that record's choices too, where they take precedence."""
        both = [*(earlier.extra("chosen_by") or []), *(self.extra("chosen_by") or [])]
        kept = self.model_copy(update={"chosen_by": both}).choices.values()
        return self.model_copy(update={"chosen_by": [one.model_dump() for one in kept]})

    def as_chosen(self, choice: Choice) -> Self:
        """As it stands in that search's table."""
        return self.model_copy(update={"chosen_by": [choice.model_dump()], "tuned": choice.tuned})

    def param(self, key: str) -> Any:
        """Its value, or None. `params` leaves out preprocess=none."""
        return self.params.get(key, "none" if key == "preprocess" else None)

    def mean(self, metric: str) -> float:
        return fmean(self.scores[metric])

    def std(self, metric: str) -> float:
        """The standard deviation over the seeds."""
        return stdev(self.scores[metric]) if len(self.scores[metric]) > 1 else 0.0

    def row(self, metrics: Iterable[str] = ()) -> dict[str, Any]:
        """The flat form that --json and results.csv give, with the six scores and `metrics`."""
        row: dict[str, Any] = {"dataset": self.data.name, "edition": self.data.edition}
        row |= {"missing": self.data.extra("missing"), "borrowed_from": self.borrowed_from}
        fields = self.model_dump(include=set(_ROW_FIELDS))
        shown = [*METRICS, *metrics]
        scores = {m: self.mean(m) for m in shown} | {f"{m}_std": self.std(m) for m in shown}
        row |= {key: fields[key] for key in _ROW_FIELDS} | {"variant": None}
        row |= {"reused": self.is_reused, "seconds": None if self.is_reused else self.seconds}
        if base := self.extra("variant_of"):
            row |= {"method": base, "variant": self.method[len(base) + 1 : -1]}
        return row | scores
