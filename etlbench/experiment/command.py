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
    """Return a dataclass field that declares one command-line option with this default.

    `values` gives the allowed values, and `metavar` stands for the value in the --help text. These,
    `help` and the further keywords in `how` make the `Option` in the field's metadata.
    """
    return field(default=default, metadata={"option": Option(values, help, metavar, **how)})


def _up_to(largest: int) -> range:
    """Return the whole numbers from 1 to `largest`, inclusive."""
    return range(1, largest + 1)


def _methods(default: str) -> Any:
    """Return the dataclass field that declares the option --method.

    `default` is the text that --help shows as the option's default.
    """
    text = (
        "A method to run: its name, a plug-in as `module:Class` or a .m file, a variant like "
        f"'etlmsc[lambda=0.04]', `all` or `baselines`. Repeatable.  [default: {default}]"
    )
    return _option((), str, text, "NAME", flag="method", is_repeatable=True)


def _order(default: str | None, remark: str = "") -> Any:
    """Return the dataclass field that declares --order. `remark` is added to its help text."""
    return _option(default, get_args(Order), f"The order in which methods get the samples.{remark}")


def _permutations(which: str) -> Any:
    """Return the dataclass field that declares the option --permutations.

    `which` ends the help text "How many random orders of the samples to run …".
    """
    return _option(3, _up_to(1000), f"How many random orders of the samples to run {which}.", "N")


def _keep() -> Any:
    """Return the dataclass field that declares --keep, which saves each run's clusters."""
    return _option(
        False, bool, "Also save each run's clusters and embedding in the results folder."
    )


@dataclass(frozen=True, kw_only=True)
class Command:
    """The options that `run`, `sweep`, `audit` and `compare` have in common."""

    kind: ClassVar[Literal["run", "sweep", "audit", "compare"]]

    #: The data sets: names, paths of configs, paths of data files, or `Source` objects.
    data: Sequence[Any] = ()
    #: The names of the methods. Python callers may also give `Method` objects.
    methods: Sequence[Any] = _methods("the config's methods")
    assignments: Sequence[str] = _option(
        (),
        str,
        "Set a parameter of a method, like rmsc.stop=tol. Repeatable.",
        "METHOD.PARAM=VALUE",
        key="set",
        is_repeatable=True,
    )
    seeds: int | None = _option(
        None,
        _up_to(MAX_SEEDS),
        "How many random seeds to use. A score is the mean over the seeds.  [default: the "
        "config's seeds, or 20]",
        "N",
    )
    kmeans_starts: int | None = _option(
        None,
        _up_to(10_000),
        "Start k-means N times for each seed, and keep the best start. This applies to every "
        "method that ends in k-means.  [default: each method's own number, as in the paper; 10 "
        "for compare and for data without a config]",
        "N",
    )
    mask: str | None = _option(
        None,
        str,
        "Remove samples from the views according to a mask. VARIABLE is the name of the mask in"
        " the data file.",
        "VARIABLE",
    )
    missing: str | None = _option(
        None,
        ("drop", "mean", "as-needed"),
        "What to do with samples that some view lacks. `drop` leaves these samples out. `mean` "
        "fills each gap with the view's mean. `as-needed` fills the gaps only for methods that "
        "cannot handle gaps.",
    )
    time_limit: float | None = _option(
        None,
        float,
        "Stop a run that takes longer than this. A run is one method on one order of one data "
        "set, with all its seeds.  [default: no limit]",
        "SECONDS",
    )
    name: str | None = _option(
        None,
        str,
        "Name the experiment. The name is used for the experiment's files and its LaTeX label.",
        "NAME",
    )
    caption: str | None = _option(
        None, str, "The caption of the experiment's table. Needs --name.", "TEXT"
    )
    settings: str | None = _option(
        None,
        str,
        "Start each method from the setting that was chosen in the earlier experiment called NAME.",
        "NAME",
    )

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Return the command's options, as a mapping from each field's name to its `Option`.

        If an option gives no key (its name in a study file) or no command-line flag, these are made
        from the field's name.
        """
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
        None,
        Path,
        "Use this file as your own copy of one of the paper's data sets. The settings still "
        "come from that data set's config.",
    )
    edition: str | None = _option(
        None,
        str,
        "Use only this edition of the data set. `etlbench data list` shows the editions.  "
        "[default: the first that is available]",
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
    grid: bool = _option(
        False, bool, "Sweep the parameter values that the config lists under `grids`."
    )
    metric: str = _option("nmi", tuple(METRICS), "The metric by which the best setting is chosen.")
    protocol: str = _option(
        "run",
        ("run", "compare"),
        "Use the same default settings, sample orders and k-means starts as the command `run`, "
        "or as the command `compare`.",
    )
    order: Order | None = _order(None, "  [default: file; shuffled with --protocol compare]")
    permutations: int = _permutations("with --protocol compare")
    keep: bool = _keep()


@dataclass(frozen=True, kw_only=True)
class AuditCommand(PerDataSet):
    """The options of `etlbench audit`, which tests whether the samples' order changes scores."""

    kind = "audit"

    methods: Sequence[Any] = _methods("etlmsc, spc, knn")
    permutations: int = _permutations("for each kind of shuffling")
    trials: int = _option(
        DEFAULT_TRIALS,
        _up_to(10_000),
        "How many settings from its search_space a method may try when it is tuned in each order.",
        "N",
    )
    no_retune: bool = _option(
        False, bool, "Do not tune the methods. Judge only the setting that each method was given."
    )


@dataclass(frozen=True, kw_only=True)
class CompareCommand(Command):
    """The options of `etlbench compare`, which ranks several methods over several data sets."""

    kind = "compare"

    methods: Sequence[Any] = _methods("the config's methods, or else baselines")
    order: Order = _order("shuffled")
    permutations: int = _permutations("for a method that may depend on the order")
    metrics: Sequence[str] = _option(
        ("nmi",),
        tuple(METRICS),
        "A metric to show and to rank the methods by. Repeatable; --tune uses the first.",
        flag="metric",
        is_repeatable=True,
    )
    tune: Literal["none", "transfer", "labels"] = _option(
        "none",
        ("none", "transfer", "labels"),
        "How to choose each method's setting on a data set. `transfer` takes the setting that "
        "scores best on the other data sets. `labels` takes the setting that scores best on the"
        " same data set. `none` does no search.",
    )
    trials: int | None = _option(
        None,
        _up_to(10_000),
        f"How many settings each method may try with --tune.  [default: {DEFAULT_TRIALS}]",
        "N",
    )
    control: str | None = _option(
        None,
        str,
        "In the significance tests, compare this method with each other method, instead of "
        "comparing all pairs.",
        "METHOD",
    )
    vary: Sequence[str] = _option(
        (),
        str,
        "Repeat the comparison on damaged data, at each of the listed levels. KIND is missing"
        " or unaligned (a share of the samples), noise (a multiple of each feature's standard "
        "deviation), or samples (how many to keep). For example: missing=0,0.3,0.6.",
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
