"""The time of ETLMSC with another penalty, against ETLMSC's own."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Result, seconds
from etlbench import ETLMSC, load_dataset
from examples.schatten_p import SchattenP


class Weighted(ETLMSC):
    def shrink(self, singular_values: np.ndarray, threshold: float) -> np.ndarray:
        weights = 1 + np.arange(singular_values.shape[-1])
        return np.maximum(singular_values - threshold * weights, 0)


class MinimaxConcave(ETLMSC):
    def shrink(self, singular_values: np.ndarray, threshold: float) -> np.ndarray:
        """With γ = 3, values above three times the threshold are left alone."""
        return np.minimum(singular_values, 1.5 * np.maximum(singular_values - threshold, 0))


def measure() -> Iterator[Result]:
    views = load_dataset("uci-digits").views
    usual = partial(ETLMSC(10, lam=0.007).fit, views)
    usual()  # compiles
    for kind in (Weighted, SchattenP, MinimaxConcave):
        model = kind(10, lam=0.007)
        pairs = [(seconds(partial(model.fit, views)), seconds(usual)) for _ in range(7)]
        other, own = np.median(pairs, axis=0)
        detail = f"{other:.2f} s in {model.n_iter_} steps, and {own:.2f} s"
        yield Result(f"{kind.__name__} against ETLMSC, UCI-Digits", other / own, 2.5, "×", detail)
