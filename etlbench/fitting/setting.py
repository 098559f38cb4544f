"""A method together with the values of its parameters, named as in a config."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, Self

from etlbench.datasets.preprocessing import NOT_FOR_KERNELS
from etlbench.errors import InputError, naming, suggest
from etlbench.files.yaml_source import parse_value
from etlbench.fitting.adapters import RESERVED, Adapter, adapter_for
from etlbench.fitting.traits import Traits
from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.parameters import checked
from etlbench.methods.registry import BUILT_IN, Method, find_method

PREPROCESS = "preprocess"
#: Parameter values that speed up the methods that can stop once settled. The values do not depend
#: on the labels, so they do not count as tuning.
QUICK = {"stop": "settled", "dtype": "float32"}


@dataclass(frozen=True)
class Setting:
    """A method, with a value for each of its parameters. A change returns a new `Setting`."""

    method: Method
    #: The parameters that were given; `params` has the defaults too.
    given: dict[str, Any] = field(default_factory=dict)

    @property
    def adapter(self) -> Adapter:
        """The object that loads and fits this kind of method."""
        return adapter_for(self.method)

    @property
    def traits(self) -> Traits:
        """The properties that the method declares, such as whether it is random."""
        return self.adapter.traits

    @property
    def label(self) -> str:
        """The method's name in tables, with any fixed parameters or sampling added in brackets.

        An example is "ETLMSC (lambda=0.04)".
        """
        method = self.method
        if method.variant_of:
            return method.label or f"{self.adapter.label} ({method.variant})"
        if anchors := self.given.get(method.sampled_by):
            return f"{self.adapter.label} (sampled, {anchors} anchors)"
        return self.adapter.label

    @property
    def params(self) -> dict[str, Any]:
        """The value of every parameter: the given value, or else the default."""
        return self.defaults | self.given

    @property
    def recorded_params(self) -> dict[str, Any]:
        """The parameters as JSON values, as they are stored with a run and hashed for its id.

        `preprocess` is left out if it is "none". The solver's `mu` and `rho` are left out at their
        usual values. Runs stored by earlier releases therefore keep their ids.
        """
        params = as_json_values(self.params)
        if self.has_our_preprocess and params[PREPROCESS] == "none":
            del params[PREPROCESS]
        if self.adapter.is_ours:
            for key, value in self.adapter.estimator_class._formerly_fixed(params).items():
                if params[key] in (None, value):
                    del params[key]
        return params

    @property
    def has_our_preprocess(self) -> bool:
        """Whether the parameter `preprocess` means etlbench's own transform of the views.

        This is false for a plug-in that has its own parameter of that name.
        """
        inherits_it = issubclass(self.adapter.estimator_class, MultiViewClusterer)
        return inherits_it or PREPROCESS not in self.adapter.arguments

    @property
    def preprocess(self) -> str:
        """The name of the transform that is applied to the views before the fit, or "none"."""
        return self.params[PREPROCESS] if self.has_our_preprocess else "none"

    @property
    def defaults(self) -> dict[str, Any]:
        """The default value of each parameter, keyed by name. The last key is "preprocess"."""
        defaults = self.adapter.defaults
        defaults[PREPROCESS] = defaults.pop(PREPROCESS, "none")
        return defaults

    @property
    def search_space(self) -> dict[str, list[Any]] | None:
        """The values that tuning may try for each parameter, or None if the method lists none.

        An InputError is raised if the method declares an invalid name or value.
        """
        if (space := self.traits.search_space) is None:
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

    def accepts(self, key: str) -> bool:
        """Return whether a user may set a parameter of this name on the method."""
        return key not in RESERVED and (key in self.params or self.adapter.takes_any_parameter)

    def key_for(self, spelling: str) -> str:
        """Return the standard name of a parameter, such as "lambda" for "λ".

        Raise an InputError if the method has no such parameter.
        """
        key = "lambda" if spelling in self.adapter.lambda_aliases else spelling
        if not self.accepts(key):
            hint = suggest(key, self.params)
            raise InputError(f"{self.method.base_name} has no parameter '{spelling}'. {hint}")
        return key

    def with_param(self, spelling: str, value: Any) -> Self:
        """Return a copy with one parameter set, after checking the name and the value."""
        key = self.key_for(spelling)
        return replace(self, given=self.given | {key: self._checked(key, value)})

    def _checked(self, key: str, value: Any) -> Any:
        """Return the value converted to the parameter's type, or raise an InputError if invalid."""
        with naming(f"{self.method.base_name}.{key}"):
            if key == PREPROCESS and self.has_our_preprocess:
                return checked(MultiViewClusterer, key, value)
            return self.adapter.checked(key, value)

    def with_params(self, params: dict[str, Any]) -> Self:
        """Return a copy with several parameters set, after checking the names and the values."""
        setting = self
        for key, value in params.items():
            setting = setting.with_param(key, value)
        return setting

    def freed_for(self, varied: Sequence[str]) -> Self:
        """Return a copy of the setting without the `varied` parameters, so a sweep can set them.

        A parameter that would take precedence over a varied parameter is removed too.
        """
        overriding = [self.traits.overridden_by.get(key) for key in varied]
        kept = {
            key: value for key, value in self.given.items() if key not in [*varied, *overriding]
        }
        return replace(self, given=kept)

    def without_effect(self, fixed: Collection[str]) -> set[str]:
        """Return the names of the parameters that cannot change the result in this setting.

        A parameter has no effect if one of the `fixed` parameters is set and takes precedence over
        it, or if precomputed kernels make it irrelevant.
        """
        overridden = self.traits.overridden_by.items()
        idle = {key for key, other in overridden if other in fixed and self.params.get(other)}
        if self.params.get("kernel") == "precomputed":  # such views are taken as they are
            idle |= {PREPROCESS, *self.traits.overridden_by}
        return idle

    def for_kernels(self) -> Self:
        """Return a copy with `kernel` set to "precomputed", for views that are kernels already.

        Raise an InputError if the method needs features, or if `preprocess` is set.
        """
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
        """Return an unfitted estimator with this setting.

        The estimator does not apply etlbench's `preprocess`, so the caller must do that first.
        """
        adapter = self.adapter
        offered = zip(RESERVED, (n_clusters, seed), strict=True)
        reserved = {name: value for name, value in offered if name in adapter.arguments}
        given = {adapter.argument_for(key): value for key, value in self.given.items()}
        if self.has_our_preprocess:
            given.pop(PREPROCESS, None)
        estimator = adapter.estimator_class(**reserved, **given)
        if isinstance(estimator, MultiViewClusterer):  # its own __init__ may leave them out
            estimator.n_clusters, estimator.random_state = n_clusters, seed
        return estimator


def _is_list(values: object) -> bool:
    """Return whether the values are a non-empty ordered collection, and not a string."""
    return (
        isinstance(values, Collection)
        and not isinstance(values, str | Set | Mapping)
        and len(values) > 0
    )


def setting_of(method: Method, settings: dict[str, Setting]) -> Setting:
    """Return the method's setting from `settings`, or its default setting if it has no entry.

    A variant, such as `etlmsc[lambda=0.04]`, starts from the setting of its base method and then
    applies its own parameters.
    """
    entry = settings.get(method.name, Setting(method))
    if not method.variant_of:
        return entry
    inherited = Setting(method, setting_of(method.lineage[1], settings).given)
    return inherited.with_params(method.pinned_params).with_params(entry.given)


def apply_assignments(
    settings: dict[str, Setting],
    assignments: Sequence[str],
    find: Callable[[str], Method] = find_method,
) -> dict[str, Setting]:
    """Return a copy of `settings` with each `--set METHOD.PARAM=VALUE` assignment applied.

    `find` looks up a method by its name.
    """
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


def as_json_values(params: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters with every value converted to a value that JSON can store.

    A plug-in's defaults may be any object, or infinite. Such values become strings.
    """
    return json.loads(json.dumps(params, default=_describe), parse_constant=str)


def _describe(value: Any) -> Any:
    """Return a value that JSON can store: numbers for NumPy data, or else the object's name."""
    if hasattr(value, "dtype") and hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()  # NumPy's numbers and arrays
    return getattr(value, "__qualname__", type(value).__qualname__)
