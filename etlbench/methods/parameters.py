"""The types and allowed ranges of the methods' parameters.

An estimator's type annotations are used to validate its parameters, also those in configs.
"""

import inspect
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Literal, get_type_hints

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError
from typing_extensions import TypeAliasType

from etlbench.errors import InputError, naming, reason


def _refuse_boolean(value: Any) -> Any:
    """Return the value, or raise a ValueError if a boolean was given in place of a number."""
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


def _dtype_name(value: Any) -> Any:
    """Return the name of a NumPy dtype, such as "float32". Other values are left unchanged."""
    return np.dtype(value).name if isinstance(value, type | np.dtype) else value


_NUMBER, _FINITE = BeforeValidator(_refuse_boolean), Field(allow_inf_nan=False)
# These aliases keep their names in `help`, which would otherwise spell out every constraint.
Count = TypeAliasType("Count", Annotated[int, Field(ge=1), _NUMBER])
Whole = TypeAliasType("Whole", Annotated[int, Field(ge=0), _NUMBER])
Positive = TypeAliasType("Positive", Annotated[float, Field(gt=0), _FINITE, _NUMBER])
NonNegative = TypeAliasType("NonNegative", Annotated[float, Field(ge=0), _FINITE, _NUMBER])
#: `Penalty` is the initial μ of an ADMM solver, which must lie below the solver's largest μ.
#: `Growth` is the factor by which μ grows in each iteration.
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
    """Return a copy of a method's grid of parameter values, with `preprocess` added.

    `preprocess` gets the values "none", "l2" and "zscore". These are the three scalings of features
    that published multi-view code uses.
    """
    return {"preprocess": ("none", "l2", "zscore"), **space}


@cache
def _schema(owner: Any) -> dict[str, TypeAdapter[Any]]:
    """Return a validator for each annotated parameter of a function, or of a class's `__init__`."""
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
    """Return `value`, converted to the type that `owner` declares for its parameter `name`.

    `owner` is a class or a function. A value that is not allowed raises an InputError.
    """
    adapter = _schema(owner).get(name)
    try:
        return adapter.validate_python(value) if adapter else value
    except ValidationError as error:
        raise InputError(f"{value!r} is not allowed: {reason(error.errors()[0])}.") from None


def check_parameters(estimator: Any) -> None:
    """Raise an InputError if a parameter of the estimator has a wrong type or is out of range."""
    for name, value in estimator.get_params(deep=False).items():
        with naming(f"{type(estimator).__name__}, {name}"):
            # A config's "3" or 3.0 is converted; an estimator keeps its parameters as given.
            converted = checked(type(estimator), name, value)
            if isinstance(value, str | float) and not isinstance(value, type(converted)):
                raise InputError(f"{value!r} is not allowed: it has the wrong type.")
