"""A benchmark of Essential Tensor Learning for Multi-view Spectral Clustering.

The names in `__all__` are the whole public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from etlbench.errors import InputError

if TYPE_CHECKING:
    from etlbench.api.benchmark import compare, run
    from etlbench.api.clusters import cluster
    from etlbench.api.data import load_dataset, score
    from etlbench.methods.auto import Auto
    from etlbench.methods.base import MultiViewClusterer
    from etlbench.methods.coreg import CoReg
    from etlbench.methods.dimsc import DiMSC
    from etlbench.methods.ecmsc import ECMSC
    from etlbench.methods.etlmsc import ETLMSC
    from etlbench.methods.gmc import GMC
    from etlbench.methods.knn import KNN
    from etlbench.methods.lmvsc import LMVSC
    from etlbench.methods.lrr import LRR
    from etlbench.methods.ltmsc import LTMSC
    from etlbench.methods.mean_transition import MeanTransition
    from etlbench.methods.opmc import OPMC
    from etlbench.methods.registry import make_estimator
    from etlbench.methods.rmsc import RMSC
    from etlbench.methods.snf import SNF
    from etlbench.methods.spc import SPC
    from etlbench.methods.tsvd_msc import TSVDMSC
    from etlbench.methods.ur_etlmsc import UnrotatedETLMSC

__version__ = "0.2.0"
__all__ = [
    "ECMSC",
    "ETLMSC",
    "GMC",
    "KNN",
    "LMVSC",
    "LRR",
    "LTMSC",
    "OPMC",
    "RMSC",
    "SNF",
    "SPC",
    "TSVDMSC",
    "Auto",
    "CoReg",
    "DiMSC",
    "InputError",
    "MeanTransition",
    "MultiViewClusterer",
    "UnrotatedETLMSC",
    "cluster",
    "compare",
    "load_dataset",
    "make_estimator",
    "run",
    "score",
]

# Imported on first use, so that `etlbench --help` does not wait for NumPy.
_MODULES = {
    "Auto": "methods.auto",
    "CoReg": "methods.coreg",
    "DiMSC": "methods.dimsc",
    "ECMSC": "methods.ecmsc",
    "ETLMSC": "methods.etlmsc",
    "GMC": "methods.gmc",
    "KNN": "methods.knn",
    "LMVSC": "methods.lmvsc",
    "LRR": "methods.lrr",
    "LTMSC": "methods.ltmsc",
    "MeanTransition": "methods.mean_transition",
    "MultiViewClusterer": "methods.base",
    "OPMC": "methods.opmc",
    "RMSC": "methods.rmsc",
    "SNF": "methods.snf",
    "SPC": "methods.spc",
    "TSVDMSC": "methods.tsvd_msc",
    "UnrotatedETLMSC": "methods.ur_etlmsc",
    "make_estimator": "methods.registry",
    "cluster": "api.clusters",
    "compare": "api.benchmark",
    "run": "api.benchmark",
    "load_dataset": "api.data",
    "score": "api.data",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'etlbench' has no attribute {name!r}")
    return getattr(import_module(f"etlbench.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
