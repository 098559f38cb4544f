"""ETLMSC's solver, exactly as the paper's Algorithm 2 states it.

The solver is ADMM for

    min ‖Z‖_⊛ + λ‖E‖₂,₁  subject to  P = Z + E,

where ‖·‖_⊛ is the t-SVD nuclear norm. Read or copy this module to learn the algorithm. It also
computes the exact error of each step, and the fast solvers are tested against it.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry
from etlbench.numerics.solvers.admm import AdmmOptions, Solution
from etlbench.runtime.iterations import counted
from etlbench.tensor import l21_shrinkage, rotate, tubal_shrinkage, unrotate


def solve_plain(transitions: Array, options: AdmmOptions, rotated: bool = True) -> Solution:
    """Split the transition matrices into a low-rank Z and errors E, and return Z's sum over views.

    `transitions` is (views, rows, columns), and the learned matrix is (rows, columns). There may be
    fewer columns than rows, if only some columns were sampled. The paper rotates the tensor, so
    that the DFT runs over the rows. With `rotated=False`, the DFT runs over the views.
    """
    P = np.moveaxis(transitions, 0, -1)
    shrink = options.shrink_for_share(P.shape[1] / P.shape[0])
    if rotated:
        P = rotate(P)
    # The authors' code joins all views' fibres of a column into one group.
    groups = (len(P), 1, -1) if options.joint_groups and rotated else P.shape

    Z = E = Y = np.zeros_like(P)
    errors = []
    for mu, _ in counted(options.penalties(), usual=22):  # μ ← min(ρμ, μ_max)
        last_Z, last_E = Z, E
        # The Z subproblem: the proximal operator of the t-SVD nuclear norm.
        Z = tubal_shrinkage(P - E + Y / mu, 1 / mu, shrink)
        # The E subproblem: the proximal operator of the ℓ2,1 norm.
        D = P - Z + Y / mu
        E = l21_shrinkage(D.reshape(groups), options.lam / mu).reshape(P.shape)
        # The update of the Lagrange multiplier.
        residual = P - Z - E
        Y = Y + mu * residual
        # The convergence conditions, on ‖ΔZ‖_∞, ‖ΔE‖_∞ and ‖P − Z − E‖_∞.
        errors.append(max(map(largest_entry, (Z - last_Z, E - last_E, residual))))
        if errors[-1] < options.tol:
            break

    if rotated:
        Z = unrotate(Z)
    return Solution(Z.sum(axis=-1), errors, errors[-1] < options.tol)
