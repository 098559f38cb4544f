"""Adapters that give all kinds of method the same interface.

A method is built in, a plug-in in a Python module, a class passed from Python, or a MATLAB file.
"""

import inspect
import warnings
from collections.abc import Callable, Generator, Mapping
from contextlib import chdir, closing, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.errors import MethodError
from etlbench.fitting.traits import Traits
from etlbench.methods.base import STEPS, MultiViewClusterer
from etlbench.methods.parameters import checked
from etlbench.methods.plugins.code_version import Sources, plugin_version, sources_of
from etlbench.methods.plugins.generators import loaded_torch, seeded, start_torch
from etlbench.methods.plugins.imports import enter, leave
from etlbench.methods.plugins.reloading import current_class
from etlbench.methods.registry import BUILT_IN, Method, empty_command_line, load_class
from etlbench.runtime.compiled import working_time
from etlbench.runtime.iterations import in_parts
from etlbench.views import Views

#: The constructor arguments that the experiment sets. A user cannot set them as parameters.
RESERVED = ("n_clusters", "random_state")
OBJECTIVE_NAMES = ("objective_history_", "objective_", "loss_curve_")
#: Fitted estimators, each with the seconds of its fit.
Fits = Generator[tuple[Any, float], None, None]
#: A large study asks for the same few signatures many thousand times.
_signature = lru_cache(inspect.signature)


@dataclass
class FitLog:
    """What a fitted estimator reports besides its clusters, such as the curve of its objective."""

    #: For each iteration: a bound on ETLMSC's error, or another method's objective.
    error_bounds: list[float] = field(default_factory=list)
    objective: list[float] | None = None
    #: In place of `objective`, several curves by their names.
    curves: dict[str, list[float]] = field(default_factory=dict)
    #: The versions of the programs, other than Python, that the fit ran.
    programs: dict[str, str] = field(default_factory=dict)


class Adapter:
    """Loads, describes and fits a plug-in that is defined in a Python module.

    The adapters for the other kinds of method are subclasses of this class.
    """

    #: Whether the method is built in, and so has `peak_bytes` and etlbench's other attributes.
    is_ours = False
    #: Other spellings of the parameter `lambda`.
    lambda_aliases: tuple[str, ...] = ("λ", "lam")

    def __init__(self, method: Method) -> None:
        """Store the method that this adapter loads and fits."""
        self.method = method

    @property
    def estimator_class(self) -> Any:
        """The plug-in's class, which is loaded again if its source has changed."""
        return current_class(self.method.target, self.method.folder)

    @property
    def traits(self) -> Traits:
        """The properties that the method declares, such as whether it depends on the order.

        Its field `is_random` is only a forecast, because a fit may turn out to draw random numbers.
        """
        is_random = self._declared_randomness()
        if is_random is None:
            is_random = "random_state" in self.arguments and not self._keeps_deterministic_fit()
        return replace(Traits.of(self.estimator_class), is_random=is_random)

    @property
    def label(self) -> str:
        """The method's name in tables, without any added parameters such as "(lambda=0.04)"."""
        return self.traits.display_name or self.method.base_label or self.method.label

    @property
    def code_version(self) -> str:
        """A hash of the plug-in's code, so that cached runs are not reused after an edit."""
        takes_seed = "random_state" in self.arguments  # a class that cannot be loaded fails here
        version = plugin_version(self.method.target)
        # The suffix changes the version. Records without the suffix may score only a single fit.
        return f"{version}-seeded" if takes_seed and self.traits.is_random else version

    @property
    def source_files(self) -> list[Path]:
        """The source files from which `code_version` is computed."""
        return [file.path for file in self._sources().files.values()]

    def _sources(self) -> Sources:
        """Return the plug-in's source files, and the packages that these files import."""
        enter(self.method.folder, self.method.target.partition(":")[0])
        return sources_of(self.method.target)

    @property
    def arguments(self) -> dict[str, Any]:
        """The default value of each argument of the estimator's constructor, keyed by name."""
        return {
            name: parameter.default
            for name, parameter in _signature(self.estimator_class).parameters.items()
            if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        }

    @property
    def defaults(self) -> dict[str, Any]:
        """The default value of each parameter, keyed by the name that a config uses."""
        return {
            "lambda" if name == "lam" else name: default
            for name, default in self.arguments.items()
            if name not in RESERVED
        }

    @property
    def takes_any_parameter(self) -> bool:
        """Whether the method accepts parameters of any name. False except for some MATLAB files."""
        return False

    def argument_for(self, key: str) -> str:
        """Return the constructor's argument name for a parameter of a config.

        "lambda" becomes "lam", and every other name is unchanged.
        """
        return "lam" if key == "lambda" else key  # `lambda` is a keyword in Python

    def checked(self, key: str, value: Any) -> Any:
        """Return the value converted to the parameter's type, or raise an InputError if invalid."""
        return checked(self.estimator_class, self.argument_for(key), value)

    def prepare(self) -> None:
        """Load the class, and PyTorch if the plug-in uses it, so that loading is not timed."""
        if self.traits.needs_torch or "torch" in self._sources().packages:
            _load_torch()
        if loaded_torch():
            start_torch()

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        """Yield a fitted estimator and the seconds of its fit, for each seed.

        `build(seed)` returns an unfitted estimator. A method that is not random is fitted only
        once. Unless the class declares `is_random`, the method counts as random if it takes a seed
        or draws from a global random generator.
        """
        if self.overrides("fit_predict") and not self.overrides("fit"):
            raise MethodError("it overrides fit_predict, which is never called. Override fit.")
        may_draw = self._declared_randomness() is None
        for seed in seeds:
            estimator, seconds, has_drawn = self._seeded_fit(build, views, seed)
            yield estimator, seconds
            if seed == seeds[0] and not (self.traits.is_random or (may_draw and has_drawn)):
                return

    def _seeded_fit(
        self, build: Callable[[int], Any], views: Views, seed: int
    ) -> tuple[Any, float, bool]:
        """Fit the estimator `build(seed)` once, with the global random generators seeded.

        Return the estimator, the seconds, and whether the fit drew from a global generator. If
        PyTorch was first imported during the fit, it was not seeded, so the fit is repeated.
        """
        # A plug-in may change the working folder, and the views that later runs share.
        with seeded(seed) as seeding, chdir(Path.cwd()), empty_command_line():
            estimator = build(seed)
            seconds = _timed_fit(estimator, [view.copy() for view in views], views)
            if not seeding.missed_torch:
                return estimator, seconds, seeding.has_drawn
        return self._seeded_fit(build, views, seed)

    def log_of(self, estimator: Any) -> FitLog:
        """Return the curves, such as the objective per iteration, that a fitted estimator holds."""
        return FitLog(objective=_objective(estimator), curves=_named_curves(estimator))

    def overrides(self, name: str) -> bool:
        """Return whether the plug-in subclasses an etlbench estimator and redefines `name`.

        `name` is the name of a Python method, such as "fit".
        """
        kind = self.estimator_class
        return issubclass(kind, MultiViewClusterer) and kind._overrides(name)

    def _keeps_deterministic_fit(self) -> bool:
        """Return whether the plug-in inherits its fit from a built-in method that is not random.

        The answer is False if the plug-in overrides any step of the fit other than `shrink`.
        """
        kind = self.estimator_class
        if not issubclass(kind, MultiViewClusterer) or kind.is_random:
            return False
        private_steps = ("_cluster", "_learn_affinity", "_embed")
        return not any(map(self.overrides, ("fit", *STEPS, *private_steps)))

    def _declared_randomness(self) -> bool | None:
        """Return the `is_random` that the plug-in itself declares, or None if it declares none.

        A value inherited from a built-in method is ignored, because the subclass may add
        randomness.
        """
        for ancestor in self.estimator_class.__mro__:
            if "is_random" in vars(ancestor) and not ancestor.__module__.startswith("etlbench."):
                return None if ancestor.is_random is None else bool(ancestor.is_random)
        return None


class InMemoryAdapter(Adapter):
    """The adapter for a class or an estimator that was passed as a Python object."""

    @property
    def estimator_class(self) -> Any:
        """The class that the user passed, or the class of the estimator that the user passed."""
        assert self.method.in_memory
        leave()  # the class must see the same imports as the user's program
        return self.method.in_memory.estimator_class

    @property
    def code_version(self) -> str:
        """A random string, so that stored records are never used for a class passed as an object.

        There is no source file that would show whether the code has changed.
        """
        assert self.method.in_memory
        return self.method.in_memory.version

    @property
    def source_files(self) -> list[Path]:
        """An empty list, because no source files are tracked for a class passed as an object."""
        return []

    def prepare(self) -> None:
        """Start PyTorch if it is already imported, so that its start-up is not timed."""
        if loaded_torch():
            start_torch()


class BuiltInAdapter(Adapter):
    """The adapter for a method that is part of etlbench."""

    is_ours = True

    @property
    def estimator_class(self) -> Any:
        """The built-in method's class, which is imported on first use."""
        return load_class(self.method.target)

    @property
    def traits(self) -> Traits:
        """The method's declared properties, such as whether it is random and how costly it is."""
        return replace(Traits.of(self.estimator_class), cost=self.method.cost)

    @property
    def code_version(self) -> str:
        """The class's `version` number as text. Cached runs of another version are not reused."""
        return str(self.estimator_class.version)

    def log_of(self, estimator: Any) -> FitLog:
        """Return a fitted estimator's error bounds and objective for each iteration."""
        return FitLog(getattr(estimator, "error_bounds_", []), _objective(estimator))

    def prepare(self) -> None:
        """Import PyTorch if the method needs it, so that the import is not timed."""
        if self.traits.needs_torch:
            _load_torch()

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        """Yield (fitted estimator, seconds of the fit) for each seed.

        `build(seed)` returns an unfitted estimator. A method that is not random is fitted only
        once.
        """
        for seed in in_parts(seeds if self.traits.is_random else seeds[:1]):
            estimator = build(seed)
            yield estimator, _timed_fit(estimator, views, views)


class MatlabAdapter(Adapter):
    """The adapter for a plug-in that is a MATLAB function in a .m file."""

    lambda_aliases = ("λ",)

    @property
    def estimator_class(self) -> Any:
        """The Python class that wraps the MATLAB function."""
        return load_class(self.method.target)

    @property
    def code_version(self) -> str:
        """A hash of the MATLAB code, so that cached runs are not reused after the code changes."""
        return self.estimator_class.code_version()

    @property
    def source_files(self) -> list[Path]:
        """The MATLAB plug-in's source files, from which `code_version` is computed."""
        return self.estimator_class.source_files()

    @property
    def defaults(self) -> dict[str, Any]:
        """The default value of each parameter that the .m file declares, keyed by name."""
        return dict(self.estimator_class.declared.defaults or {})

    @property
    def takes_any_parameter(self) -> bool:
        """Whether the .m file declares no parameters, so that any name is accepted."""
        return self.estimator_class.declared.defaults is None

    def prepare(self) -> None:
        """Load the class that wraps the .m file, so that loading is not timed."""
        _ = self.estimator_class

    def argument_for(self, key: str) -> str:
        """Return the parameter's name unchanged, because MATLAB allows the name "lambda"."""
        return key

    def checked(self, key: str, value: Any) -> Any:
        """Return the value unchanged, or raise an InputError if the plug-in cannot take it."""
        self.estimator_class.check_parameter(key, value)
        return value

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        """Yield each fitted estimator with its seconds, using one MATLAB process for all seeds.

        The seconds are those of the MATLAB function alone, without the start of the process.
        """
        with closing(build(seeds[0]).fit_for_seeds(views, seeds)) as estimators:
            for estimator in estimators:
                yield estimator, estimator.affinity_seconds_

    def log_of(self, estimator: Any) -> FitLog:
        """Return the fit's objective at each iteration, and the version of MATLAB or Octave."""
        return FitLog(objective=_objective(estimator), programs=estimator.programs_)


def adapter_for(method: Method) -> Adapter:
    """Return the adapter that loads and fits this kind of method."""
    if method.in_memory:
        return InMemoryAdapter(method)
    if method.base_name in BUILT_IN:
        return BuiltInAdapter(method)
    if method.is_matlab:
        return MatlabAdapter(method)
    return Adapter(method)


def _load_torch() -> None:
    """Import PyTorch if it is installed."""
    with suppress(ImportError):  # a fit that needs PyTorch reports the error itself
        import_module("torch")


def _timed_fit(estimator: Any, X: Any, views: Views) -> float:
    """Fit the estimator to `X`, and return the seconds that the fit took.

    `views` is the same data as `X`, with a cache of graphs. If the fit reuses a cached graph, the
    time that building the graph took is added.
    """
    start = working_time() + views.seconds_saved
    estimator.fit(X)
    return working_time() + views.seconds_saved - start


def _objective(estimator: Any) -> list[float] | None:
    """Return a fitted estimator's objective at each iteration, or None if it reports no such list.

    The attributes `objective_history_`, `objective_` and `loss_curve_` are tried in turn.
    """
    curves = (_curve(getattr(estimator, name, ())) for name in OBJECTIVE_NAMES)
    return next((curve for curve in curves if curve and len(curve) > 1), None)


def _named_curves(estimator: Any) -> dict[str, list[float]]:
    """Return the estimator's `objective_history_` as {curve's name: value at each iteration}.

    Return {} if that attribute is not a mapping. Warn about each entry that is not a list of
    numbers.
    """
    history = getattr(estimator, "objective_history_", None)
    if history is None:
        return {}
    is_mapping = isinstance(history, Mapping) or hasattr(history, "columns")  # or a data frame
    given = dict(history.items()) if is_mapping else {"": history}
    curves = {str(name): _curve(values) for name, values in given.items()}
    for name in (name for name, curve in curves.items() if curve is None):
        warnings.warn(
            f"objective_history_{f'[{name!r}]' if name else ''} is not plotted. Give a number for "
            "each iteration, or a mapping from names to such lists.",
            stacklevel=2,
        )
    return {name: curve for name, curve in curves.items() if curve} if is_mapping else {}


def _curve(values: Any) -> list[float] | None:
    """Return the values as a list of floats that ends before the first NaN or infinity.

    Return None if the values are not a vector of numbers.
    """
    try:
        history = np.atleast_1d(np.squeeze(np.asarray(values, float)))
    except (TypeError, ValueError, RuntimeError):  # RuntimeError: a tensor with a gradient
        return None
    return list(takewhile(np.isfinite, history.tolist())) if history.ndim == 1 else None
