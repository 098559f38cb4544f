"""The list of methods, and their lookup by name. Importing this module imports no estimator."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import chdir, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

from etlbench.errors import InputError, suggest
from etlbench.files.yaml_source import parse_value
from etlbench.methods.plugins.clashes import refuse_clash
from etlbench.methods.plugins.imports import folder_of
from etlbench.runtime.printing import printing_to_stderr

ENTRY_POINT_GROUP = "etlbench.methods"


@dataclass(frozen=True, eq=False)
class InMemory:
    """A plug-in class that was given as an object and not by name, as from a notebook."""

    estimator_class: type
    #: If an instance was given, its parameters that differ from the defaults. They may be any
    #: objects.
    params: dict[str, Any]
    #: No file shows whether the class's code has changed. So the version is random, and the class's
    #: records are never reused.
    version: str = field(default_factory=lambda: uuid4().hex[:16])


class Method(NamedTuple):
    """A method's name and properties, which are available without importing its estimator."""

    name: str
    #: The method's name in tables.
    label: str
    #: "module:Class", or the absolute path of a .m file.
    target: str
    #: The method's group of rows in the paper's tables, where lines separate the groups. Groups
    #: count from 1. None means that the method is not in the paper.
    group: int | None = None
    #: The time complexity of etlbench's implementation, for N samples, M views, C clusters, K
    #: iterations, d features and rank r.
    cost: str = ""
    #: The time complexity that the paper gives, if the method is in the paper's timing table.
    papers_cost: str = ""
    #: `is_proposed` marks the paper's own method, which runs first. `is_control` marks the control
    #: in the audit of the samples' order.
    is_proposed: bool = False
    is_control: bool = False
    #: Whether the paper shows the method's confusion matrix, and its learned transition matrix.
    shows_confusion: bool = False
    shows_transitions: bool = False
    #: Whether the method accepts `stop: settled`.
    settles: bool = False
    #: The name of the parameter that, if set, makes the method approximate its result from a random
    #: subset of the columns.
    sampled_by: str = ""
    #: Whether the order of the samples decides only the method's starting point, so that a sorted
    #: file does not reveal the classes.
    starts_by_order: bool = False
    #: The data sets whose labels were consulted to choose the method's defaults.
    designed_on: frozenset[str] = frozenset()
    #: Only for a variant: the name and the table name of the method that it is a variant of, and
    #: the variant's fixed parameters as JSON.
    variant_of: str = ""
    base_label: str = ""
    pinned: str = "{}"
    in_memory: InMemory | None = None
    #: Only for a variant of a named variant, such as `Ours[p=1]`: the named variant, here `Ours`.
    parent: "Method | None" = None
    #: The folder that holds a plug-in's module, or "" if the module is installed.
    folder: str = ""

    @property
    def pinned_params(self) -> dict[str, Any]:
        """The parameters that are fixed for this method, such as λ in `etlmsc[lambda=0.04]`.

        If the method was given as an estimator object, these are the parameters set on that object.
        """
        return self.in_memory.params if self.in_memory else json.loads(self.pinned)

    @property
    def short_label(self) -> str:
        """The method's name in tables without any remark in brackets, as the paper prints it."""
        return self.label.partition(" (")[0]

    @property
    def base_name(self) -> str:
        """The name without fixed parameters: "etlmsc" for both `etlmsc` and `etlmsc[rho=3]`."""
        return self.variant_of or self.name

    @property
    def base(self) -> "Method":
        """The method without fixed parameters: ETLMSC for both `etlmsc` and `etlmsc[rho=3]`."""
        method = self
        if self.variant_of:
            method = Method(self.variant_of, self.base_label, self.target, folder=self.folder)
        return BUILT_IN.get(method.name, method)

    @property
    def lineage(self) -> list["Method"]:
        """A list of this method and the methods that it was derived from by fixing parameters.

        For example, `etlmsc[lambda=0.04]` gives itself and then `etlmsc`.
        """
        if self.parent:
            return [self, *self.parent.lineage]
        return [self, self.base] if self.variant_of else [self]

    @property
    def is_named_variant(self) -> bool:
        """Whether this is a method with fixed parameters, to which a YAML file gave a name."""
        return bool(self.variant_of) and self.variant == self.label

    @property
    def is_matlab(self) -> bool:
        """Whether the method is a plug-in in a .m file."""
        return _is_matlab(self.target)

    @property
    def variant(self) -> str | None:
        """The text in the brackets of the name: "lambda=0.04" for `etlmsc[lambda=0.04]`.

        If a config gave the variant a name, the text is that name. The value is None if the method
        is not a variant, and so has no brackets.
        """
        return self.name[len(self.variant_of) + 1 : -1] if self.variant_of else None

    def as_variant(self, text: str, params: dict[str, Any], label: str = "") -> "Method":
        """Return a variant of this method, with the parameters `params` fixed.

        The variant has its own row in tables, and no scores from the paper. `text` goes into the
        brackets of its name, as in `etlmsc[lambda=0.04]`. `label` is the name that a config gave
        the variant, if any.
        """
        if self.variant_of:
            return self._replace(
                name=f"{self.variant_of}[{label or f'{self.variant}[{text}]'}]",
                label=label or f"{self.label} ({text})",
                pinned=json.dumps(params, default=str),
                parent=self,
            )
        return Method(
            *(f"{self.name}[{text}]", label, self.target, self.group, self.cost),
            settles=self.settles,
            sampled_by=self.sampled_by,
            starts_by_order=self.starts_by_order,
            designed_on=self.designed_on,
            variant_of=self.name,
            base_label=self.label,
            folder=self.folder,
            pinned=json.dumps(params, default=str),
        )


def _ours(name: str, label: str, target: str, *facts: Any, **flags: Any) -> Method:
    """Return the `Method` that describes a built-in method, with `label` as its name in tables.

    `target` is "module:Class", relative to `etlbench.methods`. `facts` and `flags` are the
    remaining fields of `Method`, by position and by keyword.
    """
    return Method(name, label, f"etlbench.methods.{target}", *facts, **flags)


_KNN_DATA = frozenset(
    {"bbcsport", "uci-digits", "coil20", "notting-hill", "scene15"}
    | {"3sources", "bbc", "cub", "msrc", "prokaryotic"}
)
#: `auto` builds on `knn`'s graph.
_AUTO_DATA = _KNN_DATA | {
    "caltech101",
    "webkb",
    "webkb-courses",
    "wikipedia",
    "100leaves",
    "orl",
    "pie",
}
BUILT_IN = {
    method.name: method
    for method in [
        _ours("spc", "SPC_best", "spc:SPC", 1, "MN²"),
        _ours("lrr", "LRR_best", "lrr:LRR", 1, "KMr²N", settles=True),
        _ours("coreg", "Co-reg", "coreg:CoReg", 2, "KMN²"),
        _ours("rmsc", "RMSC", "rmsc:RMSC", 2, "KN³", "KN³", shows_transitions=True, settles=True),
        _ours("dimsc", "DiMSC", "dimsc:DiMSC", 3, "KMN³", "KMN³", settles=True),
        _ours(
            "ltmsc", "LTMSC", "ltmsc:LTMSC", 3, "KMN³", "KMN³", shows_confusion=True, settles=True
        ),
        _ours("ecmsc", "ECMSC (reconstruction)", "ecmsc:ECMSC", 3, "KdN²", "(K+M)N³", settles=True),
        _ours("ur-etlmsc", "UR-ETLMSC", "ur_etlmsc:UnrotatedETLMSC", 4, "KMN³", settles=True),
        _ours(
            *("tsvd-msc", "t-SVD-MSC", "tsvd_msc:TSVDMSC", 4),
            cost="KMN²(r + log N)",
            papers_cost="MN³ + KMN² log N",
            shows_confusion=True,
            settles=True,
        ),
        _ours(
            *("etlmsc", "ETLMSC", "etlmsc:ETLMSC", 4, "MN² log N + KM²N²", "KMN² log N"),
            is_proposed=True,
            shows_confusion=True,
            shows_transitions=True,
            sampled_by="anchors",
        ),
        _ours("snf", "SNF", "snf:SNF", None, "KMN²"),
        _ours("gmc", "GMC", "gmc:GMC", None, "dN², then sparse"),
        _ours("lmvsc", "LMVSC", "lmvsc:LMVSC", None, "KCdN"),
        _ours("opmc", "OPMC", "opmc:OPMC", None, "KCdN"),
        _ours("imvc-cbg", "IMVC-CBG", "imvc_cbg:IMVCCBG", None, "KCdN", starts_by_order=True),
        _ours("mflvc", "MFLVC", "mflvc:MFLVC", None, "KMN, deep"),
        _ours("knn", "kNN", "knn:KNN", None, "about dN", designed_on=_KNN_DATA),
        _ours("auto", "Auto", "auto:Auto", None, "about dN", designed_on=_AUTO_DATA),
        _ours(
            "mean-p", "Mean of P", "mean_transition:MeanTransition", None, "MN²", is_control=True
        ),
    ]
}
PAPER_METHODS = [name for name, method in BUILT_IN.items() if method.group]
#: The methods in the paper's timing table, and the methods that the paper runs on the best single
#: view.
TIMED_METHODS = [name for name, method in BUILT_IN.items() if method.papers_cost]
SINGLE_VIEW_METHODS = ["spc", "lrr"]
#: The methods that the paper's claims name.
PROPOSED, UNROTATED, PREDECESSOR, RUNNER_UP = "etlmsc", "ur-etlmsc", "rmsc", "tsvd-msc"
#: The methods that `run` uses if a config lists none.
DEFAULT_METHODS = ["etlmsc", "ur-etlmsc", "spc", "rmsc"]
#: The methods that `compare` runs by default.
BASELINES = [*DEFAULT_METHODS, "coreg", "tsvd-msc", "snf", "gmc", "lmvsc", "opmc", "knn", "auto"]
#: The methods that `audit` and `sweep` run by default.
AUDITED, SWEPT = ["etlmsc", "spc", "knn"], ["etlmsc"]
#: The methods for a user's own data, with the better method first. `cluster` uses the first method
#: for which parameters were given.
FOR_OWN_DATA = [BUILT_IN["auto"], BUILT_IN["knn"]]


def known_method(name: str) -> Method:
    """Return the `Method` for a name in a stored result, without importing or searching.

    For a plug-in (a method that is not part of etlbench), the result holds only the name, because
    the plug-in may not be installed.
    """
    base, bracket, text = name.partition("[")
    if bracket and base in BUILT_IN:
        return BUILT_IN[base].as_variant(text[:-1], {})
    return BUILT_IN.get(name) or Method(name, name, "")


def find_method(
    spelling: str, folders: Sequence[Path] = (Path(),), also_known: Sequence[str] = ()
) -> Method:
    """Return the method that a user's text names, or raise an InputError.

    `spelling` may be a method's name in any case or as the paper prints it, `module:Class`, the
    path of a .m file, or a variant `NAME[PARAM=VALUE,…]`. A path may be relative to any of the
    `folders`. The error may suggest a name from `also_known`.
    """
    if _is_variant(spelling):
        name, text, params = _split_variant(spelling)
        return find_method(name, folders).as_variant(text, params)
    if _is_matlab(spelling):
        return _matlab_method(spelling, folders)
    if ":" in spelling:
        module, _, name = spelling.partition(":")
        return Method(spelling, name, spelling, folder=folder_of(module, folders))
    for method in BUILT_IN.values():
        if fold(spelling) in (fold(method.name), fold(method.label)):
            return method
    known = []
    for method in installed_methods():  # this search is slow, so it comes second
        if fold(spelling) == fold(method.name):
            return method
        known.append(method.name)
    raise InputError(f"unknown method '{spelling}'. {suggest(spelling, [*known, *also_known])}")


def find_among(
    spelling: str, named: Sequence[Method], folders: Sequence[Path] = (Path(),)
) -> Method:
    """Return the method that the user's text `spelling` names, looking first in `named`.

    `named` lists methods that may be given by a short name: variants that a config has named, and
    MATLAB files. Any other text is looked up as a built-in method, as `module:Class`, or as the
    path of a .m file relative to one of `folders`.
    """
    is_built_in = fold(spelling) in map(fold, BUILT_IN)
    matches = {
        method.name: method
        for method in named
        if spelling.lower() == method.label.lower()
        or (method.is_matlab and not is_built_in and f"{spelling}.m" == method.label)
    }
    if len(matches) > 1 and not any(method.variant_of for method in matches.values()):
        if spelling in matches:
            return matches[spelling]
        raise InputError(f"'{spelling}' may mean {' or '.join(matches)}. Give the whole path.")
    if not matches and _is_variant(spelling):
        name, text, params = _split_variant(spelling)
        return find_among(name, named, folders).as_variant(text, params)
    labels = [method.label for method in named]
    return next(iter(matches.values()), None) or find_method(spelling, folders, labels)


def files_among(methods: Iterable[Method]) -> list[Method]:
    """Return those of the methods that are MATLAB files, without any fixed parameters.

    For example, `mine.m[k=5]` gives `mine.m`. With this list, `find_among` can find these methods
    by their file names alone.
    """
    return [method.base for method in methods if method.is_matlab]


def is_method_name(spelling: str, folders: Sequence[Path]) -> bool:
    """Return whether the text `spelling` names a method that etlbench can look up.

    A title that the user made up, such as "Ours: released", gives False. `folders` are searched for
    a plug-in's file.
    """
    try:
        method = find_method(spelling, folders)
    except InputError:
        return False
    return method.is_matlab or ":" not in method.name or bool(re.fullmatch(r"[\w.]+:\w+", spelling))


def _is_matlab(spelling: str) -> bool:
    """Return whether a method's name is the path of a MATLAB file, which ends in ".m"."""
    return spelling.endswith(".m")


def _matlab_method(spelling: str, folders: Sequence[Path]) -> Method:
    """Return the method for the path of a .m file, which may be relative to any of `folders`.

    The method's name is the same however the path was written.
    """
    paths = [folder / Path(spelling.replace("\\", "/")).expanduser() for folder in folders]
    if not (existing := [path for path in paths if path.is_file()]):
        raise InputError(
            f"there is no file {paths[0]}. Check the path, which starts at the working folder or "
            "at the config's folder."
        )
    path, working_folder = existing[0].parent.resolve() / existing[0].name, Path().resolve()
    name = path.relative_to(working_folder) if path.is_relative_to(working_folder) else path
    return Method(name.as_posix(), path.name, str(path))


def _is_variant(spelling: str) -> bool:
    """Return whether a method's name ends in brackets, as `etlmsc[lambda=0.04]` does."""
    return spelling.endswith("]") and "[" in spelling


def _split_variant(spelling: str) -> tuple[str, str, dict[str, Any]]:
    """Split NAME[PARAM=VALUE,…] into the name, the parameters as text, and their parsed values."""
    bracket = spelling.index(".m[") + 2 if ".m[" in spelling else spelling.index("[")
    name, inside = spelling[:bracket], spelling[bracket + 1 : -1]
    # A comma within a list or a string is not followed by PARAM=.
    parts = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", inside.rstrip(", "))]
    given = {key.strip(): value.strip() for key, _, value in parts}
    if len(given) < len(parts) or not all(key and value for key, value in given.items()):
        raise InputError(
            f"'{spelling}' is no variant. Give each parameter once, like "
            "'etlmsc[variant=released,lambda=0.04]'."
        )
    text = ",".join(f"{key}={value}" for key, value in given.items())
    params = {key: parse_value(value) for key, value in given.items()}
    return name.strip(), text, params


def method_entry_points() -> metadata.EntryPoints:
    """Return the entry points by which installed packages offer their methods.

    The search is slow, so it is repeated only after a folder of `sys.path` has changed.
    """
    folders = [Path(entry) for entry in sys.path if Path(entry).is_dir()]
    return _entry_points_in(tuple((str(f.absolute()), f.stat().st_mtime_ns) for f in folders))


@lru_cache(maxsize=1)
def _entry_points_in(folders_and_times: tuple[tuple[str, int], ...]) -> metadata.EntryPoints:
    """Search for the entry points. The argument is only the key of the cache."""
    return metadata.entry_points(group=ENTRY_POINT_GROUP)


def installed_methods() -> list[Method]:
    """Return the built-in methods, and the plug-ins that packages register as entry points."""
    points = method_entry_points()
    return [*BUILT_IN.values(), *(Method(point.name, point.name, point.value) for point in points)]


def fold(spelling: str) -> str:
    """Return a name in lower case and without punctuation, so that spellings can be compared."""
    return re.sub(r"[\W_]", "", spelling.lower())


@contextmanager
def empty_command_line() -> Iterator[None]:
    """Hide the arguments in `sys.argv` during a `with` block.

    A user's own method (a plug-in) might otherwise parse etlbench's arguments as its own.
    """
    arguments, sys.argv = sys.argv, sys.argv[:1]
    try:
        yield
    finally:
        sys.argv = arguments


@contextmanager
def importing(target: str) -> Iterator[None]:
    """Protect etlbench during a `with` block that imports a user's "module:Class" `target`.

    Printed text goes to stderr, etlbench's command line is hidden, and the working folder is
    restored afterwards. An exception or a call of `sys.exit` becomes an InputError.
    """
    try:
        with printing_to_stderr(), chdir(Path.cwd()), empty_command_line():
            yield
    except (Exception, SystemExit) as error:
        advice = "Correct the module: its top level must run without an error."
        if isinstance(error, ModuleNotFoundError):
            advice = "Put the module beside the config, or install it."
        raise InputError(
            f"cannot load '{target}' ({type(error).__name__}: {error}). {advice}"
        ) from error


def load_class(target: str) -> Any:
    """Return the estimator class for "module:Class", or for the path of a .m file.

    An InputError is raised if the class cannot be loaded, or is not an estimator.
    """
    if _is_matlab(target):
        from etlbench.methods.plugins.matlab.estimator import matlab_class

        return matlab_class(Path(target))
    module, _, name = target.partition(":")
    with nullcontext() if hasattr(sys.modules.get(module), name) else importing(target):
        estimator_class = getattr(import_module(module), name)
    if not (
        isinstance(estimator_class, type)
        and hasattr(estimator_class, "fit")
        and hasattr(estimator_class, "get_params")
    ):
        raise InputError(f"'{target}' is not a scikit-learn estimator class with a `fit` method.")
    return estimator_class


def make_estimator(method: str, **params: Any) -> Any:
    """Return an unfitted estimator for the method of this name.

    Parameters
    ----------
    method : str
        A name from `etlbench methods`, `module:Class`, or the path of a .m file.
    **params
        The estimator's parameters. The parameter that a config calls `lambda` is called `lam` here.

    Returns
    -------
    estimator
        A scikit-learn clusterer, whose X is a list of views.

    Examples
    --------
    >>> import etlbench
    >>> etlbench.make_estimator("rmsc", n_clusters=10, lam=0.01)
    RMSC(lam=0.01, n_clusters=10)
    """
    entry = find_method(method)
    if entry.variant_of:
        raise InputError(f"give the parameters of '{method}' as keyword arguments.")
    if entry.folder and entry.folder not in map(os.path.realpath, sys.path):
        sys.path.append(entry.folder)  # the estimator's own imports must go on working
    if entry.folder:
        refuse_clash(entry.target.partition(":")[0], entry.folder)
    return load_class(entry.target)(**params)
