"""A method with its parameters, spelled as configs spell them."""

import inspect
import json
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from etlbench.datasets.preprocessing import NOT_FOR_KERNELS
from etlbench.errors import InputError, naming, suggest
from etlbench.files.yaml_source import parse_value
from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.outside.code_version import plugin_version
from etlbench.methods.parameters import checked
from etlbench.methods.registry import (
    BUILT_IN,
    Method,
    find_method,
    load_class,
)

#: The experiment sets these.
_RESERVED = ("n_clusters", "random_state")
PREPROCESS = "preprocess"
OrderEffect = Literal["yes", "ties", "no", "unknown"]


@dataclass(frozen=True)
class Setting:
    method: Method
    #: Those that were given; `params` has the defaults too.
    given: dict[str, Any] = field(default_factory=dict)

    @property
    def estimator_class(self) -> Any:
        given = self.method.in_memory
        return given.estimator_class if given else load_class(self.method.target)

    @property
    def label(self) -> str:
        """Its name in tables, which tells an approximation from the method itself."""
        method = self.method
        if method.variant_of and method.label:
            return method.label
        shown = None if self.is_built_in else getattr(self.estimator_class, "display_name", None)
        if method.variant_of:
            return f"{shown or method.base_label} ({method.variant})"
        anchors = self.given.get(method.sampled_by)
        return f"{shown or method.label}" + f" (sampled, {anchors} anchors)" * bool(anchors)

    @property
    def is_built_in(self) -> bool:
        return self.method.base_name in BUILT_IN

    @property
    def params(self) -> dict[str, Any]:
        return self.defaults | self.given

    @property
    def recorded_params(self) -> dict[str, Any]:
        """For ids and records. They omit preprocess=none, as records of earlier releases do."""
        params = as_json_holds(self.params)
        if self.has_our_preprocess and params[PREPROCESS] == "none":
            del params[PREPROCESS]
        return params

    @property
    def has_our_preprocess(self) -> bool:
        """False for a plug-in that has a parameter of that name, with a meaning of its own."""
        is_ours = issubclass(self.estimator_class, MultiViewClusterer)
        return is_ours or PREPROCESS not in self._signature()

    @property
    def preprocess(self) -> str:
        return self.params[PREPROCESS] if self.has_our_preprocess else "none"

    @property
    def defaults(self) -> dict[str, Any]:
        own = {
            "lambda" if name == "lam" else name: parameter.default
            for name, parameter in self._signature().items()
            if name not in _RESERVED
        }
        if self.method.is_matlab:
            own = dict(self.estimator_class.declared.defaults or {})
        common = own.pop(PREPROCESS, "none")
        return own | {PREPROCESS: common}

    @property
    def search_space(self) -> dict[str, list[Any]] | None:
        """What the method declares, checked."""
        if (space := getattr(self.estimator_class, "search_space", None)) is None:
            return None
        with naming(f"{self.method.base_name}'s search_space"):
            if not isinstance(space, Mapping) or not all(map(_is_list, space.values())):
                raise InputError(
                    'it should give a list for each parameter, like {"width": [1, 2]}.'
                )
            return {
                self.key_for(name): [self._checked(self.key_for(name), value) for value in values]
                for name, values in space.items()
            }

    @property
    def order_effect(self) -> OrderEffect:
        """What the method declares. Of a plug-in that does not, it is unknown."""
        dependent = getattr(self.estimator_class, "order_dependent", None)
        if dependent is None:
            return "unknown"
        breaks_ties = getattr(self.estimator_class, "order_breaks_ties", False)
        return "yes" if dependent else "ties" if breaks_ties else "no"

    @property
    def code_version(self) -> str:
        """A plug-in's is a hash of its code, so that editing that outdates its records."""
        estimator_class = self.estimator_class  # one that cannot load fails here
        if self.is_built_in:
            return str(estimator_class.version)
        if self.method.is_matlab:
            return estimator_class.code_version()
        if self.method.in_memory:
            return self.method.in_memory.version
        # Records without the ending may hold the scores of a single fit.
        return plugin_version(self.method.target) + "-seeded" * self.is_random

    @property
    def is_random(self) -> bool:
        takes_seed = "random_state" in self._signature()
        return takes_seed and bool(getattr(self.estimator_class, "is_random", True))

    def key_for(self, spelling: str) -> str:
        """The parameter that a user means."""
        aliases = ("λ",) if self.method.is_matlab else ("λ", "lam")
        key = "lambda" if spelling in aliases else spelling
        takes_any = self.method.is_matlab and self.estimator_class.declared.defaults is None
        if key in _RESERVED or not (key in self.params or takes_any):
            hint = suggest(key, self.params)
            raise InputError(f"{self.method.base_name} has no parameter '{spelling}'. {hint}")
        return key

    def with_param(self, spelling: str, value: Any) -> Self:
        key = self.key_for(spelling)
        return replace(self, given=self.given | {key: self._checked(key, value)})

    def _checked(self, key: str, value: Any) -> Any:
        is_common = key == PREPROCESS and self.has_our_preprocess
        with naming(f"{self.method.base_name}.{key}"):
            if self.method.is_matlab and not is_common:
                self.estimator_class.check_parameter(key, value)
                return value
            return checked(
                MultiViewClusterer if is_common else self.estimator_class, _argument(key), value
            )

    def with_params(self, params: dict[str, Any]) -> Self:
        for key, value in params.items():
            self = self.with_param(key, value)
        return self

    def for_kernels(self) -> Self:
        """For views that are precomputed kernels."""
        if "kernel" not in self.params:
            able = [name for name, method in BUILT_IN.items() if "kernel" in Setting(method).params]
            raise InputError(
                f"its views are precomputed kernels, and {self.method.name} needs features. "
                f"These methods take kernels: {', '.join(able)}."
            )
        if self.preprocess != "none":
            raise InputError(NOT_FOR_KERNELS)
        return self.with_param("kernel", "precomputed")

    def build(self, n_clusters: int, seed: int = 0) -> Any:
        """An unfitted estimator, for views that have had their `preprocess` already."""
        offered = zip(_RESERVED, (n_clusters, seed), strict=True)
        reserved = {name: value for name, value in offered if name in self._signature()}
        spell = str if self.method.is_matlab else _argument
        given = {spell(key): value for key, value in self.given.items()}
        if self.has_our_preprocess:
            given.pop(PREPROCESS, None)
        estimator = self.estimator_class(**reserved, **given)
        if isinstance(estimator, MultiViewClusterer):  # its own __init__ may leave them out
            estimator.n_clusters, estimator.random_state = n_clusters, seed
        return estimator

    def _signature(self) -> dict[str, inspect.Parameter]:
        parameters = inspect.signature(self.estimator_class).parameters
        return {
            n: p for n, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        }


def _is_list(values: object) -> bool:
    return (
        isinstance(values, Collection)
        and not isinstance(values, str | Set | Mapping)
        and len(values) > 0
    )


def _argument(key: str) -> str:
    return "lam" if key == "lambda" else key  # `lambda` is a keyword in Python


def setting_of(method: Method, settings: dict[str, Setting]) -> Setting:
    """Its entry. A variant lays its own parameters over those of its method's entry."""
    own = settings.get(method.name, Setting(method))
    if not method.variant_of:
        return own
    inherited = Setting(method, settings.get(method.variant_of, Setting(method)).given)
    return inherited.with_params(method.pinned_params).with_params(own.given)


def apply_assignments(
    settings: dict[str, Setting],
    assignments: Sequence[str],
    find: Callable[[str], Method] = find_method,
) -> dict[str, Setting]:
    """`settings` after each METHOD.PARAM=VALUE."""
    settings = dict(settings)
    for assignment in assignments:
        target, equals, value = assignment.partition("=")
        name, _, key = target.strip().rpartition(".")
        with naming(f"--set {assignment}"):
            if not (equals and name):
                raise InputError("write it as METHOD.PARAM=VALUE, like etlmsc.lambda=0.01.")
            method = find(name)
            setting = settings.get(method.name, Setting(method))
            settings[method.name] = setting.with_param(key, parse_value(value))
    return settings


def as_json_holds(params: dict[str, Any]) -> dict[str, Any]:
    """A plug-in's defaults may be any object, or infinite."""
    return json.loads(json.dumps(params, default=_describe), parse_constant=str)


def _describe(value: Any) -> Any:
    if hasattr(value, "dtype") and hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()  # NumPy's numbers and arrays
    return getattr(value, "__qualname__", type(value).__qualname__)
