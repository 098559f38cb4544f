"""The decorator that checks a public function's arguments and turns its log into warnings."""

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
    """A log handler that collects each distinct warning or error message."""

    def __init__(self) -> None:
        """Start with no messages, and accept only warnings and errors."""
        super().__init__(logging.WARNING)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        """Store the message of a log record, unless it is already stored."""
        self.messages[record.getMessage()] = None


def public(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Wrap a function of the public interface, so that its arguments are checked.

    The arguments are checked against the function's annotations. Each warning that the function
    logs becomes a Python warning. A progress bar is shown only if the argument `progress` is true.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        """Check the arguments, call the function, and issue its logged warnings afterwards."""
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
