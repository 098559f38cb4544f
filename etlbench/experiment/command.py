"""What `run`, `sweep`, `audit` and `compare` can be asked for.

Each option is declared once, as a field. The command line makes a flag of it, a study file a key,
and the Python functions pass their argument of that name. This module imports no heavy library,
because `etlbench --help` reads it.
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
#: The values of an option: a range of whole numbers, some words, or a type. A `float` is positive,
#: and a `Path` exists.
Values = range | tuple[str, ...] | type
#: Parameters as a user spells them, each with its values. One without any takes a default grid.
Axes = Sequence[tuple[str, Sequence[Any]]]


class Option(NamedTuple):
    """How users give one field of a command."""

    values: Values
    help: str
    metavar: str | None = None
    #: Its key in a study file and its flag, where they are not the field's name.
    key: str = ""
    flag: str = ""
    is_repeatable: bool = False


def _option(default: Any, values: Values, help: str, metavar: str | None = None, **how: Any) -> Any:
    return field(default=default, metadata={"option": Option(values, help, metavar, **how)})


def _up_to(largest: int) -> range:
    return range(1, largest + 1)


def _methods(default: str) -> Any:
    text = (
        "A method, `module:Class`, a .m file, a variant like 'etlmsc[lambda=0.04]', `all` or "
        f"`baselines`. Repeatable.  [default: {default}]"
    )
    return _option((), str, text, "NAME", flag="method", is_repeatable=True)


def _order(default: str | None, remark: str = "") -> Any:
    return _option(default, get_args(Order), f"The order of the samples.{remark}")


def _permutations(which: str) -> Any:
    return _option(3, _up_to(1000), f"Seeded permutations {which}.", "N")


def _keep() -> Any:
    return _option(False, bool, "Also save each run's clusters and embedding, under --out.")


@dataclass(frozen=True, kw_only=True)
class Command:
    """The options that all four commands have."""

    kind: ClassVar[Literal["run", "sweep", "audit", "compare"]]

    #: Configs, names and files, as a command takes them; or a `Source` that is already open.
    data: Sequence[Any] = ()
    #: Names, or in Python also `Method` objects.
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
        """Return the options by their fields' names, each with its key and its flag filled in."""
        options = {}
        for one in fields(cls):
            if option := one.metadata.get("option"):
                key = option.key or one.name
                options[one.name] = option._replace(
                    key=key, flag=option.flag or key.replace("_", "-")
                )
        return options

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Return the command that some arguments ask for. The other arguments are ignored."""
        return cls(
            **{one.name: arguments[one.name] for one in fields(cls) if one.name in arguments}
        )


@dataclass(frozen=True, kw_only=True)
class PerDataSet(Command):
    """The options of the commands that treat each data set on its own."""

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
    """Each method once, on each data set."""

    kind = "run"

    order: Order = _order("file")
    trace: bool = _option(False, bool, "Also record ETLMSC's exact error at each iteration (slow).")
    keep: bool = _keep()


@dataclass(frozen=True, kw_only=True)
class SweepCommand(PerDataSet):
    """Each method at each point of a grid, on each data set."""

    kind = "sweep"

    methods: Sequence[Any] = _methods("ETLMSC")
    #: The command line and study files each have their own way to write these.
    axes: Axes = ()
    grid: bool = _option(False, bool, "Repeat the config's grid search.")
    metric: str = _option("nmi", tuple(METRICS), "What the best point is chosen by.")
    protocol: str = _option("run", ("run", "compare"), "Score as that command does.")
    order: Order | None = _order(None, "  [default: file; shuffled with --protocol compare]")
    permutations: int = _permutations("with --protocol compare")
    keep: bool = _keep()


@dataclass(frozen=True, kw_only=True)
class AuditCommand(PerDataSet):
    """Each method in several orders of the samples, on each data set."""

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
    """One table of methods × data sets."""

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
    """Return a mapping like {"rmsc.stop": "tol"} as the texts of --set."""
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]


def as_varied(levels: Mapping[str, Sequence[Any]]) -> list[str]:
    """Return a mapping like {"missing": [0, 0.5]} as the texts of --vary."""
    return [f"{kind}={','.join(map(str, given))}" for kind, given in levels.items()]
