"""Parameter ranges. An estimator's annotations are its schema, also for configs."""

import inspect
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Literal, get_type_hints

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError
from typing_extensions import TypeAliasType

from etlbench.errors import InputError, naming, reason


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


def _dtype_name(value: Any) -> Any:
    return np.dtype(value).name if isinstance(value, type | np.dtype) else value


_NUMBER, _FINITE = BeforeValidator(_not_a_flag), Field(allow_inf_nan=False)
# These aliases keep their names in `help`, which would otherwise spell out every constraint.
Count = TypeAliasType("Count", Annotated[int, Field(ge=1), _NUMBER])
Whole = TypeAliasType("Whole", Annotated[int, Field(ge=0), _NUMBER])
Positive = TypeAliasType("Positive", Annotated[float, Field(gt=0), _FINITE, _NUMBER])
NonNegative = TypeAliasType("NonNegative", Annotated[float, Field(ge=0), _FINITE, _NUMBER])
#: The first penalty of an ADMM solver, which must lie below its cap; and the penalty's growth.
Penalty = TypeAliasType("Penalty", Annotated[float, Field(gt=0, le=1e6), _FINITE, _NUMBER])
Growth = TypeAliasType("Growth", Annotated[float, Field(ge=1), _FINITE, _NUMBER])
Precision = TypeAliasType(
    "Precision", Annotated[Literal["float64", "float32"], BeforeValidator(_dtype_name)]
)
Kernel = Literal["gaussian", "precomputed"]
Stop = Literal["tol", "settled"]
#: For each parameter, the values that `compare --tune` may try.
SearchSpace = Mapping[str, Sequence[Any]]


def with_scalings(space: SearchSpace) -> SearchSpace:
    """That space, crossed with the three scalings that the field's codes use."""
    return {"preprocess": ("none", "l2", "zscore"), **space}


@cache
def _schema(owner: Any) -> dict[str, TypeAdapter[Any]]:
    function = inspect.getattr_static(owner, "__init__") if isinstance(owner, type) else owner
    try:
        hints = get_type_hints(function, include_extras=True)
    except NameError:  # a plug-in whose annotations exist only for type checkers
        hints = {}
    config = ConfigDict(arbitrary_types_allowed=True)
    return {
        name: TypeAdapter(hint, config=config) for name, hint in hints.items() if name != "return"
    }


def checked(owner: Any, name: str, value: Any) -> Any:
    """`value` as the type that a class's or a function's parameter declares; or an InputError."""
    adapter = _schema(owner).get(name)
    try:
        return adapter.validate_python(value) if adapter else value
    except ValidationError as error:
        raise InputError(f"{value!r} is not allowed: {reason(error.errors()[0])}.") from None


def check_parameters(estimator: Any) -> None:
    for name, value in estimator.get_params(deep=False).items():
        with naming(f"{type(estimator).__name__}, {name}"):
            # A config's "3" or 3.0 is converted; an estimator keeps its parameters as given.
            converted = checked(type(estimator), name, value)
            if isinstance(value, str | float) and not isinstance(value, type(converted)):
                raise InputError(f"{value!r} is not allowed: it has the wrong type.")
