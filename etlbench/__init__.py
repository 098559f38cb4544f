"""A benchmark of Essential Tensor Learning for Multi-view Spectral Clustering.

The names in `__all__` are the whole public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from etlbench.errors import InputError

if TYPE_CHECKING:
    from etlbench.datasets.loading import load_dataset
    from etlbench.methods.etlmsc import ETLMSC
    from etlbench.methods.registry import make_estimator

__version__ = "0.2.0"
__all__ = ["ETLMSC", "InputError", "load_dataset", "make_estimator"]

# Imported on first use, so that `etlbench --help` does not wait for NumPy.
_MODULES = {
    "ETLMSC": "etlbench.methods.etlmsc",
    "load_dataset": "etlbench.datasets.loading",
    "make_estimator": "etlbench.methods.registry",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'etlbench' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
