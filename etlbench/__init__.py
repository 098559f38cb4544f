"""A benchmark of Essential Tensor Learning for Multi-view Spectral Clustering.

The names in `__all__` are the whole public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from etlbench.errors import InputError as InputError

if TYPE_CHECKING:  # for editors and type checkers
    from etlbench import tensor as tensor
    from etlbench.api.benchmark import compare as compare
    from etlbench.api.benchmark import run as run
    from etlbench.api.building_blocks import markov_embedding as markov_embedding
    from etlbench.api.building_blocks import transition_tensor as transition_tensor
    from etlbench.api.clusters import cluster as cluster
    from etlbench.api.data import load_dataset as load_dataset
    from etlbench.api.data import score as score
    from etlbench.api.studies import check as check
    from etlbench.api.studies import reproduce as reproduce
    from etlbench.methods.auto import Auto as Auto
    from etlbench.methods.base import MultiViewClusterer as MultiViewClusterer
    from etlbench.methods.coreg import CoReg as CoReg
    from etlbench.methods.dimsc import DiMSC as DiMSC
    from etlbench.methods.ecmsc import ECMSC as ECMSC
    from etlbench.methods.etlmsc import ETLMSC as ETLMSC
    from etlbench.methods.gmc import GMC as GMC
    from etlbench.methods.imvc_cbg import IMVCCBG as IMVCCBG
    from etlbench.methods.knn import KNN as KNN
    from etlbench.methods.lmvsc import LMVSC as LMVSC
    from etlbench.methods.lrr import LRR as LRR
    from etlbench.methods.ltmsc import LTMSC as LTMSC
    from etlbench.methods.mean_transition import MeanTransition as MeanTransition
    from etlbench.methods.mflvc import MFLVC as MFLVC
    from etlbench.methods.opmc import OPMC as OPMC
    from etlbench.methods.registry import make_estimator as make_estimator
    from etlbench.methods.rmsc import RMSC as RMSC
    from etlbench.methods.snf import SNF as SNF
    from etlbench.methods.spc import SPC as SPC
    from etlbench.methods.tsvd_msc import TSVDMSC as TSVDMSC
    from etlbench.methods.ur_etlmsc import UnrotatedETLMSC as UnrotatedETLMSC

__version__ = "0.3.0"

#: The module that defines each public name. The estimators are listed in the registry instead.
_MODULES = {
    "InputError": "etlbench.errors",
    "MultiViewClusterer": "etlbench.methods.base",
    "make_estimator": "etlbench.methods.registry",
    "cluster": "etlbench.api.clusters",
    "compare": "etlbench.api.benchmark",
    "run": "etlbench.api.benchmark",
    "reproduce": "etlbench.api.studies",
    "check": "etlbench.api.studies",
    "load_dataset": "etlbench.api.data",
    "score": "etlbench.api.data",
    "transition_tensor": "etlbench.api.building_blocks",
    "markov_embedding": "etlbench.api.building_blocks",
}


def _public_modules() -> dict[str, str]:
    """Return a dict that maps each public name of etlbench to the module that defines the name."""
    from etlbench.methods.registry import BUILT_IN

    targets = (method.target.split(":") for method in BUILT_IN.values())
    return _MODULES | {name: module for module, name in targets}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `etlbench --help` does not wait for NumPy."""
    if name == "__all__":
        return __dir__()
    if name == "tensor":
        return import_module("etlbench.tensor")
    if name.startswith("_") or name not in (modules := _public_modules()):
        raise AttributeError(f"module 'etlbench' has no attribute {name!r}")
    return getattr(import_module(modules[name]), name)


def __dir__() -> list[str]:
    """Return the package's public names, including those that are not imported yet."""
    return sorted([*_public_modules(), "tensor"])
