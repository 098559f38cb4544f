"""Compilation of the default methods' solvers on two cores, in the first command after install.

A command spends its first seconds on imports, on one core. Meanwhile a second process runs this
module, and compiles ETLMSC's solver into Numba's cache. If that fails, nothing is lost: a solver is
then compiled when it is first called. The imports are inside the functions, so that the second
process can start at once.
"""

import atexit
import gc
import logging
import os
import subprocess
import sys
from contextlib import suppress
from typing import Any

from etlbench.runtime.compiled import cache_is_empty

log = logging.getLogger(__name__)

_process: subprocess.Popen[bytes] | None = None


def start_precompiling() -> None:
    """Start a background process that compiles ETLMSC's solver.

    Nothing happens if the solvers are compiled already, or if there is only one core.
    """
    global _process
    if (os.cpu_count() or 1) > 1 and cache_is_empty():
        # With -P, no file in the working folder can stand in for a library.
        command = [sys.executable, "-P", "-m", __name__]
        with suppress(OSError):
            _process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
            atexit.register(_process.kill)


def finish_precompiling() -> None:
    """Compile the solvers of RMSC and UR-ETLMSC, and wait for the background compilation.

    The background process must end before a timed run starts, or it would slow the run. Nothing
    happens if `start_precompiling` started no process.
    """
    global _process
    if _process:
        log.info("Compiling ETLMSC's solver for this machine (once only).")
        _compile_other_solvers()
        _process.wait()
        _process = None


def _compile_etlmsc() -> None:
    """Make Numba compile ETLMSC's fast solver, by running the solver on a tiny problem."""
    from etlbench.numerics.solvers.etlmsc.fourier import solve_fourier
    from etlbench.numerics.solvers.etlmsc.spectra import transition_spectra

    views, bandwidth, options = _tiny_problem()
    solve_fourier(transition_spectra(views, bandwidth), options)


def _compile_other_solvers() -> None:
    """Make Numba compile the solvers of RMSC and UR-ETLMSC, by running them on a tiny problem.

    They run in float32, as they do with the configs that come with etlbench.
    """
    from etlbench.numerics.graph.kernels import transition_matrices
    from etlbench.numerics.solvers.etlmsc.unrotated import solve_unrotated
    from etlbench.numerics.solvers.rmsc import solve_rmsc

    views, bandwidth, options = _tiny_problem()
    transitions = transition_matrices(views, bandwidth, "float32")
    solve_unrotated(transitions, options)
    solve_rmsc(transitions, options)


def _tiny_problem() -> tuple[Any, Any, Any]:
    """Return small random views, a kernel bandwidth and solver options for triggering compilation.

    A solver that is run on this problem calls all its compiled loops.
    """
    import numpy as np

    from etlbench.numerics.graph.kernels import Bandwidth
    from etlbench.numerics.solvers.admm import AdmmOptions

    views = [*np.random.default_rng(0).random((3, 20, 4))]
    return views, Bandwidth("mean"), AdmmOptions(lam=1.0, max_iter=2, first_mu=10.0)


if __name__ == "__main__":
    gc.disable()  # the process is short-lived, and the command is waiting for it
    _compile_etlmsc()
    gc.freeze()
