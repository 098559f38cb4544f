"""Converts the classes and estimators that a user passes from Python into methods."""

import inspect
from collections.abc import Sequence
from copy import deepcopy
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from etlbench.errors import InputError
from etlbench.fitting.adapters import RESERVED
from etlbench.fitting.setting import PREPROCESS, QUICK, Setting, as_json_values
from etlbench.methods.plugins.clashes import refuse_clash_in_class
from etlbench.methods.plugins.matlab.estimator import MatlabMethod
from etlbench.methods.plugins.pipelines import pipeline_class
from etlbench.methods.registry import BUILT_IN, InMemory, Method, find_method


def as_methods(given: Sequence[Any], *, may_be_overridden: bool = True) -> list[str | Method]:
    """Convert each class or estimator to a `Method`, and each name or path to a string.

    Objects that would have the same name in a table are numbered. Set `may_be_overridden` if a
    config or tuning will supply parameters. A value that the user passed to an estimator is then
    fixed even if it equals the default.
    """
    methods: list[str | Method] = []
    for item in given:
        if isinstance(item, str) or hasattr(item, "__fspath__"):
            methods.append(str(item))
            continue
        taken = [other if isinstance(other, str) else other.name for other in methods]
        method, copies = _method_of(item, "", may_be_overridden), 1
        while method.in_memory and method.name in taken:
            copies += 1
            method = _method_of(item, f" ({copies})", may_be_overridden)
        methods.append(method)
    return methods


def stated_by(item: Any) -> dict[str, int]:
    """Return an estimator's `n_clusters` and `random_state`, where they differ from the defaults.

    A class or a name gives an empty dict.
    """
    if isinstance(item, type) or not hasattr(item, "get_params"):
        return {}
    return {
        name: int(value)
        for name, parameter in inspect.signature(type(item)).parameters.items()
        if name in RESERVED
        and isinstance(value := getattr(item, name, None), Integral)
        and value != parameter.default
    }


def _method_of(item: Any, suffix: str, may_be_overridden: bool) -> Method:
    """Convert a class, an estimator or a pipeline to a `Method`, etlbench's description of it.

    The parameters that the user passed to an estimator are fixed in the `Method`. With
    `may_be_overridden`, that includes values equal to the default. `suffix`, such as " (2)", is
    added to the name of a user's own class.
    """
    if isinstance(item, Pipeline):
        return _method_of_pipeline(item, suffix)
    kind = item if isinstance(item, type) else type(item)
    if not (hasattr(kind, "fit") and hasattr(kind, "get_params")):
        raise InputError(
            f"{item!r:.60} is no method. Give a name, or a subclass of MultiViewClusterer or of "
            "scikit-learn's BaseEstimator, or an instance of one."
        )
    target = f"{kind.__module__}:{kind.__qualname__}"
    if issubclass(kind, MatlabMethod):
        method = find_method(str(kind.file))
    elif built_in := [method for method in BUILT_IN.values() if method.target == target]:
        method = built_in[0]
    else:
        refuse_clash_in_class(kind)
        name = kind.__name__ + suffix
        method = Method(f"{kind.__module__}:{name}", name, target, in_memory=InMemory(kind, {}))
    if item is kind or not (params := _asked_for(item, Setting(method), may_be_overridden)):
        return method
    text = ",".join(f"{key}={value!s:.40}" for key, value in as_json_values(params).items())
    if method.in_memory:
        return method.as_variant(text, {})._replace(in_memory=InMemory(kind, deepcopy(params)))
    return method.as_variant(text, as_json_values(Setting(method).with_params(params).given))


def _method_of_pipeline(pipeline: Pipeline, suffix: str) -> Method:
    """Return a scikit-learn Pipeline as a method, which is named after its last step."""
    kind = pipeline_class(pipeline)
    name = f"{type(pipeline[-1]).__name__} pipeline{suffix}"
    return Method(f"__main__:{name}", name, f"__main__:{name}", in_memory=InMemory(kind, {}))


def _asked_for(estimator: Any, plain: Setting, may_be_overridden: bool) -> dict[str, Any]:
    """Return the parameters that the user set on an estimator, under their names in a config.

    These are the values that differ from `plain`, the method's default setting. Set
    `may_be_overridden` if a config or tuning will supply parameters. A value that the user passed
    is then included even if it equals the default.
    """
    try:
        arguments = estimator.get_params(deep=False)
    except AttributeError as error:
        raise InputError(
            f"{type(estimator).__name__} must keep each argument of its __init__ as an attribute "
            f"of the same name ({error})."
        ) from None
    arguments = {PREPROCESS: getattr(estimator, PREPROCESS, "none")} | arguments
    stated = set(getattr(estimator, "_stated", ()))
    if "stop" in stated and arguments.get("stop") == "tol":  # float32 cannot reach the tolerance
        stated.add("dtype")
    if not may_be_overridden:
        stated &= QUICK.keys()
    defaults, asked = plain.defaults, {}
    for name, value in arguments.items():
        if name in RESERVED:
            continue
        key = plain.key_for(name)
        if name in stated or key not in defaults or not _is_same(value, defaults[key]):
            asked[key] = value
    return asked


def _is_same(value: Any, default: Any) -> bool:
    """Return whether a value is the default object itself, or a scalar equal to the default."""
    is_plain = np.isscalar(value) and np.isscalar(default)
    return value is default or (is_plain and bool(value == default))
