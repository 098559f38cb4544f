"""All that differs between a built-in method, a plug-in, a class in memory and a .m file."""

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

#: The arguments that the experiment sets, and that are therefore no parameters.
RESERVED = ("n_clusters", "random_state")
OBJECTIVE_NAMES = ("objective_history_", "objective_", "loss_curve_")
#: Fitted estimators, each with the seconds of its fit.
Fits = Generator[tuple[Any, float], None, None]
#: A large study asks for the same few signatures many thousand times.
_signature = lru_cache(inspect.signature)


@dataclass
class FitLog:
    """What a fitted estimator tells of its work, besides the result."""

    #: For each iteration: a bound on ETLMSC's error, or another method's objective.
    error_bounds: list[float] = field(default_factory=list)
    objective: list[float] | None = None
    #: In place of `objective`, several curves by their names.
    curves: dict[str, list[float]] = field(default_factory=dict)
    #: The versions of the programs, other than Python, that it ran.
    programs: dict[str, str] = field(default_factory=dict)


class Adapter:
    """The adapter of a plug-in in a Python module. Those of the other kinds derive from it."""

    #: Whether its estimators are known to have `peak_bytes` and our other attributes.
    is_ours = False
    #: Other spellings of the parameter `lambda`.
    lambda_aliases: tuple[str, ...] = ("λ", "lam")

    def __init__(self, method: Method) -> None:
        self.method = method

    @property
    def estimator_class(self) -> Any:
        return current_class(self.method.target, self.method.folder)

    @property
    def traits(self) -> Traits:
        """`is_random` is what is known before a fit, which may still turn out to draw numbers."""
        is_random = self._declared_randomness()
        if is_random is None:
            is_random = "random_state" in self.arguments and not self._keeps_deterministic_fit()
        return replace(Traits.of(self.estimator_class), is_random=is_random)

    @property
    def label(self) -> str:
        """The method's name in tables, without that of a variant."""
        return self.traits.display_name or self.method.base_label or self.method.label

    @property
    def code_version(self) -> str:
        """A hash of its code, so that editing that outdates its records."""
        takes_seed = "random_state" in self.arguments  # a class that cannot be loaded fails here
        version = plugin_version(self.method.target)
        # Records without the ending may hold the scores of a single fit.
        return f"{version}-seeded" if takes_seed and self.traits.is_random else version

    @property
    def source_files(self) -> list[Path]:
        """The files whose text is part of `code_version`."""
        return [file.path for file in self._sources().files.values()]

    def _sources(self) -> Sources:
        enter(self.method.folder, self.method.target.partition(":")[0])
        return sources_of(self.method.target)

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of the class, with their defaults."""
        return {
            name: parameter.default
            for name, parameter in _signature(self.estimator_class).parameters.items()
            if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        }

    @property
    def defaults(self) -> dict[str, Any]:
        """Its parameters, as configs spell them."""
        return {
            "lambda" if name == "lam" else name: default
            for name, default in self.arguments.items()
            if name not in RESERVED
        }

    @property
    def takes_any_parameter(self) -> bool:
        return False

    def argument_for(self, key: str) -> str:
        return "lam" if key == "lambda" else key  # `lambda` is a keyword in Python

    def checked(self, key: str, value: Any) -> Any:
        """The value as the parameter takes it, or an InputError."""
        return checked(self.estimator_class, self.argument_for(key), value)

    def prepare(self) -> None:
        """Load the class; and PyTorch, if its code names that, so that no fit pays for it."""
        if self.traits.needs_torch or "torch" in self._sources().packages:
            _load_torch()
        if loaded_torch():
            start_torch()

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        """A fit for each seed, or one for all if it is not random. `build` takes the seed.

        Unless the class says, it is random if it takes a seed or draws from a global generator.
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
        # It may change its input, which later runs share, and the working folder.
        with seeded(seed) as seeding, chdir(Path.cwd()), empty_command_line():
            estimator = build(seed)
            seconds = _timed_fit(estimator, [view.copy() for view in views], views)
            if not seeding.missed_torch:
                return estimator, seconds, seeding.has_drawn
        return self._seeded_fit(build, views, seed)

    def log_of(self, estimator: Any) -> FitLog:
        return FitLog(objective=_objective(estimator), curves=_named_curves(estimator))

    def overrides(self, name: str) -> bool:
        """Return whether it derives from one of our estimators, and has its own such method."""
        kind = self.estimator_class
        return issubclass(kind, MultiViewClusterer) and kind._overrides(name)

    def _keeps_deterministic_fit(self) -> bool:
        """Return whether it is a built-in method that is not random, with at most a new penalty."""
        kind = self.estimator_class
        if not issubclass(kind, MultiViewClusterer) or kind.is_random:
            return False
        private_steps = ("_cluster", "_learn_affinity", "_embed")
        return not any(map(self.overrides, ("fit", *STEPS, *private_steps)))

    def _declared_randomness(self) -> bool | None:
        """Only its own word counts: a subclass of a built-in method may have added randomness."""
        for ancestor in self.estimator_class.__mro__:
            if "is_random" in vars(ancestor) and not ancestor.__module__.startswith("etlbench."):
                return None if ancestor.is_random is None else bool(ancestor.is_random)
        return None


class InMemoryAdapter(Adapter):
    @property
    def estimator_class(self) -> Any:
        assert self.method.in_memory
        leave()  # it imports as the user's program does
        return self.method.in_memory.estimator_class

    @property
    def code_version(self) -> str:
        assert self.method.in_memory
        return self.method.in_memory.version

    @property
    def source_files(self) -> list[Path]:
        return []

    def prepare(self) -> None:
        if loaded_torch():
            start_torch()


class BuiltInAdapter(Adapter):
    is_ours = True

    @property
    def estimator_class(self) -> Any:
        return load_class(self.method.target)

    @property
    def traits(self) -> Traits:
        return replace(Traits.of(self.estimator_class), cost=self.method.cost)

    @property
    def code_version(self) -> str:
        return str(self.estimator_class.version)

    def log_of(self, estimator: Any) -> FitLog:
        return FitLog(getattr(estimator, "error_bounds_", []), _objective(estimator))

    def prepare(self) -> None:
        if self.traits.needs_torch:
            _load_torch()

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        for seed in in_parts(seeds if self.traits.is_random else seeds[:1]):
            estimator = build(seed)
            yield estimator, _timed_fit(estimator, views, views)


class MatlabAdapter(Adapter):
    lambda_aliases = ("λ",)

    @property
    def estimator_class(self) -> Any:
        return load_class(self.method.target)

    @property
    def code_version(self) -> str:
        return self.estimator_class.code_version()

    @property
    def source_files(self) -> list[Path]:
        return self.estimator_class.source_files()

    @property
    def defaults(self) -> dict[str, Any]:
        return dict(self.estimator_class.declared.defaults or {})

    @property
    def takes_any_parameter(self) -> bool:
        return self.estimator_class.declared.defaults is None

    def prepare(self) -> None:
        _ = self.estimator_class

    def argument_for(self, key: str) -> str:
        return key

    def checked(self, key: str, value: Any) -> Any:
        self.estimator_class.check_parameter(key, value)
        return value

    def fits(self, build: Callable[[int], Any], views: Views, seeds: range) -> Fits:
        """One process serves all seeds. The seconds are the function's own, without start-up."""
        with closing(build(seeds[0]).fit_for_seeds(views, seeds)) as estimators:
            for estimator in estimators:
                yield estimator, estimator.affinity_seconds_

    def log_of(self, estimator: Any) -> FitLog:
        return FitLog(objective=_objective(estimator), programs=estimator.programs_)


def adapter_for(method: Method) -> Adapter:
    if method.in_memory:
        return InMemoryAdapter(method)
    if method.base_name in BUILT_IN:
        return BuiltInAdapter(method)
    if method.is_matlab:
        return MatlabAdapter(method)
    return Adapter(method)


def _load_torch() -> None:
    with suppress(ImportError):  # the fit will say so, if it gets there
        import_module("torch")


def _timed_fit(estimator: Any, X: Any, views: Views) -> float:
    """The seconds include those that graphs kept from an earlier fit have saved."""
    start = working_time() + views.seconds_saved
    estimator.fit(X)
    return working_time() + views.seconds_saved - start


def _objective(estimator: Any) -> list[float] | None:
    """Return the objective at each iteration, from the first attribute that holds such a curve."""
    curves = (_curve(getattr(estimator, name, ())) for name in OBJECTIVE_NAMES)
    return next((curve for curve in curves if curve and len(curve) > 1), None)


def _named_curves(estimator: Any) -> dict[str, list[float]]:
    """Return the curves of an `objective_history_` that is a mapping. Warn of what is no curve."""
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
    """Return a list of numbers up to its first that is not finite; or None for anything else."""
    try:
        history = np.atleast_1d(np.squeeze(np.asarray(values, float)))
    except (TypeError, ValueError, RuntimeError):  # the last is PyTorch's, for a gradient
        return None
    return list(takewhile(np.isfinite, history.tolist())) if history.ndim == 1 else None
