"""The Fourier-domain solver against memory bandwidth, and against the plain solver."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from unittest.mock import patch

import numpy as np

from benchmarks.measuring import Result, blobs, seconds
from etlbench import ETLMSC, load_dataset
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk
from etlbench.numerics.graph.kernels import Bandwidth, transition_matrices
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc import fourier
from etlbench.numerics.solvers.etlmsc.fourier import State, solve_fourier
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from etlbench.numerics.solvers.etlmsc.spectra import transition_spectra

WIDTH = Bandwidth("mean")


def measure() -> Iterator[Result]:
    views = load_dataset("uci-digits").views
    model = ETLMSC(10, lam=0.007).fit(views)  # compiles
    yield from map(_one_pass, (2000, 4485))

    fast = median(model.fit(views).affinity_seconds_ for _ in range(7))
    solutions = []
    plain = seconds(
        lambda: solutions.append(solve_plain(transition_matrices(views, WIDTH), AdmmOptions(0.007)))
    )
    gap = abs(solutions[0].affinity - model.affinity_matrix_).max()
    steps = f"{len(solutions[0].errors)} and {model.n_iter_} steps"
    detail = f"plain {plain:.1f} s; {steps}; Z* within {gap:.0e}"
    yield Result("UCI-Digits, features to Z*", fast, 0.7, "s")
    yield Result("… against the plain solver", plain / fast, 60, "×", detail, at_least=True)
    yield Result(
        "… against the paper's 54.6 s", 54.6 / fast, 100, "×", "another machine", at_least=True
    )

    if on_disk(catalogue()["hdigit"], None, None):
        yield from _low_rank_step()

    for lam, name in [(0.003, "the paper's λ"), (1.0, "every frequency active")]:
        small, large = (_solver_seconds(n, lam, repeats) for n, repeats in [(900, 7), (9000, 1)])
        detail = f"{small:.3f} s and {large:.1f} s"
        yield Result(f"Solver time, N = 900 to 9000, {name}", large / small, 150, "×", detail)


def _low_rank_step() -> Iterator[Result]:
    """Time a whole fit of Hdigit, sorted by class, with Z* as two factors and as one array."""
    data = load_dataset("hdigit")
    views = [view[np.argsort(data.labels, kind="stable")] for view in data.views]
    fit = partial(ETLMSC(10, lam=0.003).fit, views)
    factored = seconds(fit, 3)
    with patch.object(fourier, "LOW_RANK_SHARE", 0):
        whole = seconds(fit, 3)
    detail = f"{factored:.1f} s and {whole:.1f} s"
    what = "Hdigit: a fit on the factors of Z*, against the whole array"
    yield Result(what, whole / factored, 1.5, "×", detail, at_least=True)


def _one_pass(n: int) -> Result:
    """With every frequency active, which is the most that a pass can cost."""
    spectra = transition_spectra(blobs(n, 3, 10)[0], WIDTH)
    state = State(spectra, AdmmOptions(0.007))
    step = partial(state.advance, state.shrinkage(1e-9), 1.0, 2.0)
    step()
    assert state.active == len(spectra.tiles)
    add = partial(np.add, state.D, spectra.tiles, out=state.D)
    ours, theirs = np.median([(seconds(step), seconds(add)) for _ in range(15)], axis=0)
    detail = f"{1000 * ours:.0f} ms and {1000 * theirs:.0f} ms"
    return Result(f"One pass against np.add, N = {n}", ours / theirs, 2, "×", detail)


def _solver_seconds(n: int, lam: float, repeats: int) -> float:
    """From the features to Z*."""
    views = blobs(n, 3, 10)[0]
    return seconds(
        lambda: solve_fourier(transition_spectra(views, WIDTH), AdmmOptions(lam)), repeats
    )
