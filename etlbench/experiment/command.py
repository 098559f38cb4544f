"""The options of the commands `run`, `sweep`, `audit` and `compare`.

Each option is declared once, as a field of a dataclass. The field becomes a flag on the command
line, a key in a study, and an argument of the Python function. This module imports no heavy
library, because `etlbench --help` imports it.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Self, get_args

from etlbench.metrics import METRICS

MAX_SEEDS = 10_000
DEFAULT_TRIALS = 16
Order = Literal["file", "shuffled", "within-class"]
#: The allowed values of an option: a range of whole numbers, a tuple of words, or a type. A `float`
#: must be positive, and a `Path` must exist.
Values = range | tuple[str, ...] | type
#: The parameters of a sweep, as pairs of a name (as the user spells it) and the values to try. A
#: parameter with no values gets its default grid.
Axes = Sequence[tuple[str, Sequence[Any]]]


class Option(NamedTuple):
    """The declaration of one option: its allowed values, its --help text, and its names."""

    values: Values
    help: str
    metavar: str | None = None
    #: The option's key in a study, and its flag. If empty, they are made from the field's name.
    key: str = ""
    flag: str = ""
    is_repeatable: bool = False


def _option(default: Any, values: Values, help: str, metavar: str | None = None, **how: Any) -> Any:
    """Return a dataclass field that has this default, and an `Option` in its metadata."""
    return field(default=default, metadata={"option": Option(values, help, metavar, **how)})


def _up_to(largest: int) -> range:
    """Return the whole numbers from 1 to `largest`, inclusive."""
    return range(1, largest + 1)


def _methods(default: str) -> Any:
    """Return the field for --method. `default` describes the default in the --help text."""
    text = (
        "A method, `module:Class`, a .m file, a variant like 'etlmsc[lambda=0.04]', `all` or "
        f"`baselines`. Repeatable.  [default: {default}]"
    )
    return _option((), str, text, "NAME", flag="method", is_repeatable=True)


def _order(default: str | None, remark: str = "") -> Any:
    """Return the field for --order. `remark` is added to the --help text."""
    return _option(default, get_args(Order), f"The order of the samples.{remark}")


def _permutations(which: str) -> Any:
    """Return the field for --permutations. `which` completes the --help text."""
    return _option(3, _up_to(1000), f"Seeded permutations {which}.", "N")


def _keep() -> Any:
    """Return the field for --keep."""
    return _option(False, bool, "Also save each run's clusters and embedding, under --out.")


@dataclass(frozen=True, kw_only=True)
class Command:
    """The options that `run`, `sweep`, `audit` and `compare` have in common."""

    kind: ClassVar[Literal["run", "sweep", "audit", "compare"]]

    #: The data sets: names, paths of configs, paths of data files, or `Source` objects.
    data: Sequence[Any] = ()
    #: The names of the methods. Python callers may also give `Method` objects.
    methods: Sequence[Any] = _methods("the config's")
    assignments: Sequence[str] = _option(
        (),
        str,
        "Change a parameter. Repeatable.",
        "METHOD.PARAM=VALUE",
        key="set",
        is_repeatable=True,
    )
    seeds: int | None = _option(
        None, _up_to(MAX_SEEDS), "k-means seeds.  [default: the config's]", "N"
    )
    kmeans_starts: int | None = _option(
        None,
        _up_to(10_000),
        "For every method, keep the best of N k-means starts in each run.  [default: each "
        "method's own, as in the paper; 10 for compare and for data without a config]",
        "N",
    )
    mask: str | None = _option(
        None,
        str,
        "Apply the file's mask, which says which samples each view is to lack.",
        "VARIABLE",
    )
    missing: str | None = _option(
        None,
        ("drop", "mean", "as-needed"),
        "For samples that a view lacks: leave them out; or give them the view's mean, for all "
        "methods or only for those that take no gaps.",
    )
    time_limit: float | None = _option(
        None,
        float,
        "For one method on one order of one data set, with all its seeds.  [default: none]",
        "SECONDS",
    )
    name: str | None = _option(
        None,
        str,
        "Name the experiment. The name is the stem of its files, and its LaTeX label.",
        "NAME",
    )
    caption: str | None = _option(None, str, "The caption of a named experiment's table.", "TEXT")
    settings: str | None = _option(
        None,
        str,
        "Start each method from the setting that the earlier experiment of this name chose.",
        "NAME",
    )

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Return a mapping from each field's name to its `Option`, with key and flag filled in."""
        options = {}
        for declared in fields(cls):
            if option := declared.metadata.get("option"):
                key = option.key or declared.name
                options[declared.name] = option._replace(
                    key=key, flag=option.flag or key.replace("_", "-")
                )
        return options

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Build the command from a mapping of argument names to values.

        Arguments that are not fields of this command are ignored.
        """
        return cls(
            **{
                declared.name: arguments[declared.name]
                for declared in fields(cls)
                if declared.name in arguments
            }
        )


@dataclass(frozen=True, kw_only=True)
class PerDataSet(Command):
    """The options shared by `run`, `sweep` and `audit`, which treat each data set separately."""

    file: Path | None = _option(
        None, Path, "Your own copy of the paper's data set, to run with its config's settings."
    )
    edition: str | None = _option(
        None,
        str,
        "Take this edition of the data set, and no other.  [default: the first at hand]",
        "NAME",
    )


@dataclass(frozen=True, kw_only=True)
class RunCommand(PerDataSet):
    """The options of `etlbench run`, which runs each method once on each data set."""

    kind = "run"

    order: Order = _order("file")
    trace: bool = _option(False, bool, "Also record ETLMSC's exact error at each iteration (slow).")
    keep: bool = _keep()


@dataclass(frozen=True, kw_only=True)
class SweepCommand(PerDataSet):
    """The options of `etlbench sweep`, which runs each method at each point of a grid."""

    kind = "sweep"

    methods: Sequence[Any] = _methods("ETLMSC")
    #: The parameters to sweep. They are not an `Option`, because the command line (--param,
    #: --values) and a study (`values`) write them differently.
    axes: Axes = ()
    grid: bool = _option(False, bool, "Repeat the config's grid search.")
    metric: str = _option("nmi", tuple(METRICS), "What the best point is chosen by.")
    protocol: str = _option("run", ("run", "compare"), "Score as that command does.")
    order: Order | None = _order(None, "  [default: file; shuffled with --protocol compare]")
    permutations: int = _permutations("with --protocol compare")
    keep: bool = _keep()


@dataclass(frozen=True, kw_only=True)
class AuditCommand(PerDataSet):
    """The options of `etlbench audit`, which tests whether the samples' order changes scores."""

    kind = "audit"

    methods: Sequence[Any] = _methods("etlmsc, spc, knn")
    permutations: int = _permutations("of each kind")
    trials: int = _option(
        DEFAULT_TRIALS,
        _up_to(10_000),
        "The settings of its search_space that a method may try in each order.",
        "N",
    )
    no_retune: bool = _option(False, bool, "Judge only the setting that was asked for.")


@dataclass(frozen=True, kw_only=True)
class CompareCommand(Command):
    """The options of `etlbench compare`, which ranks several methods over several data sets."""

    kind = "compare"

    methods: Sequence[Any] = _methods("a config's, else baselines")
    order: Order = _order("shuffled")
    permutations: int = _permutations("for the methods that may depend on order")
    metrics: Sequence[str] = _option(
        ("nmi",),
        tuple(METRICS),
        "What a table shows and ranks. Repeatable.",
        flag="metric",
        is_repeatable=True,
    )
    tune: Literal["none", "transfer", "labels"] = _option(
        "none",
        ("none", "transfer", "labels"),
        "Give each data set the setting that is best on the others, or by its own labels.",
    )
    trials: int | None = _option(
        None,
        _up_to(10_000),
        f"The settings that each method may try, with --tune.  [default: {DEFAULT_TRIALS}]",
        "N",
    )
    control: str | None = _option(
        None, str, "Test this method against each of the others, in place of all pairs.", "METHOD"
    )
    vary: Sequence[str] = _option(
        (),
        str,
        "Repeat it at these levels of missing, unaligned or noise, or with so many samples.",
        "KIND=A,B,...",
        is_repeatable=True,
    )
    keep: bool = _keep()


COMMANDS: dict[str, type[Command]] = {
    command.kind: command for command in (RunCommand, SweepCommand, AuditCommand, CompareCommand)
}


def as_assignments(values: Mapping[str, Any]) -> list[str]:
    """Convert a mapping like {"rmsc.stop": "tol"} to the METHOD.PARAM=VALUE texts of --set."""
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]


def as_varied(levels: Mapping[str, Sequence[Any]]) -> list[str]:
    """Convert a mapping like {"missing": [0, 0.5]} to texts of --vary, like "missing=0,0.5"."""
    return [f"{kind}={','.join(map(str, given))}" for kind, given in levels.items()]
