"""The built-in methods, as parameters of the tests that each must pass."""

from importlib.util import find_spec

import pytest

from etlbench import make_estimator
from etlbench.methods.registry import BUILT_IN


def skipping_without_torch(name):
    lacks_it = name in BUILT_IN and make_estimator(name).needs_torch and not find_spec("torch")
    return pytest.param(
        name, marks=pytest.mark.skipif(lacks_it, reason="it needs the extra `deep`")
    )


METHODS = [*map(skipping_without_torch, BUILT_IN)]
#: A network that learns three clear clusters in a moment.
TINY_NETWORK = {
    "layers": (32,),
    "pretraining_epochs": 5,
    "contrastive_epochs": 40,
    "fine_tuning_epochs": 0,
    "learning_rate": 0.01,
    "dtype": "float64",
}
