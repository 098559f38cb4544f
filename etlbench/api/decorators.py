"""What makes a function public: checked arguments, Python warnings, and no printing."""

import inspect
import logging
import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from etlbench.errors import naming
from etlbench.methods.parameters import checked
from etlbench.methods.plugins import imports
from etlbench.runtime.bars import showing_progress

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.messages[record.getMessage()] = None


def public(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The annotations check the arguments. What a command shows as a warning is one here."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        bound = signature.bind(*args, **kwargs)
        for name, value in bound.arguments.items():
            with naming(name):
                bound.arguments[name] = checked(function, name, value)
        log = logging.getLogger("etlbench")
        log.addHandler(collector := _Collector())
        try:
            with showing_progress("bar" if bound.arguments.get("progress") else "silent"):
                return function(*bound.args, **bound.kwargs)
        finally:
            imports.leave()
            log.removeHandler(collector)
            for message in collector.messages:
                warnings.warn(message, stacklevel=2)

    return call
