"""Whether a view's columns share any structure, by Horn's parallel analysis.

A few columns of noise, or any categories, look more clustered than many columns that share real
clusters. What tells them apart is that their columns are independent of each other.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, standardised

#: It is judged on at most this many rows, which should be in random order, and columns.
ROWS, COLUMNS = 2000, 500
PERMUTATIONS = 3


def shared_variance(view: Matrix) -> float:
    """The correlation matrix's largest eigenvalue less that of permuted columns.

    It is 0 if chance explains the difference, and NaN for columns that were made uncorrelated, as
    principal components are.
    """
    values = _sample(view)
    if values.shape[1] < 2 or len(values) < 10:
        return 0.0
    variables = _variables(values)
    values = standardised(values, 0).astype(np.float32)
    own, random = _largest_eigenvalue(values), np.random.default_rng(0)

    def permuted() -> Array:
        rows = random.permuted(np.indices((len(values), variables.max() + 1))[0], axis=0)
        return np.take_along_axis(values, rows[:, variables], axis=0)

    null = np.mean([_largest_eigenvalue(permuted()) for _ in range(PERMUTATIONS)])
    if own < 1.001 or (values.shape[1] >= 10 and own - 1 < (null - 1) / 2):
        return np.nan
    return float(own - null) if own > null * (1 + 3 / np.sqrt(len(values))) else 0.0


def is_discrete(view: Matrix) -> bool:
    """Whether its samples are copies of a few, as in a table of sex and plate."""
    sketch = view[:ROWS] @ np.random.default_rng(0).standard_normal(view.shape[1])
    rounded = (sketch / (abs(sketch).max() or 1)).astype(np.float32)
    return 2 * len(np.unique(rounded)) <= len(sketch)


def _sample(view: Matrix) -> Array:
    """Of a wide view, the columns that vary most; or, if it is sparse, are most often set."""
    view = view[:ROWS]
    if view.shape[1] > COLUMNS:
        spread = view.std(axis=0) if isinstance(view, np.ndarray) else (view != 0).sum(axis=0)
        view = view[:, np.sort(np.argsort(-spread, kind="stable")[:COLUMNS])]
    values = dense(view)
    return values[:, np.ptp(values, axis=0) > 0]


def _variables(values: Array) -> Array:
    """A number for each column, which the adjacent columns of a one-hot category share."""
    variables, totals, first = np.arange(values.shape[1]), np.zeros(len(values)), 0
    for c, column in enumerate(values.T):
        if column.min() != 0 or column.max() != 1:
            totals, first = np.zeros(len(values)), c + 1
            continue
        if (totals + column).max() > 1.001:
            totals, first = np.zeros(len(values)), c
        totals = totals + column
        if totals.min() > 0.999:
            variables[first : c + 1] = first
    return variables


def _largest_eigenvalue(values: Array) -> float:
    gram = values.T @ values if values.shape[1] < len(values) else values @ values.T
    return float(np.linalg.eigvalsh(gram)[-1]) / (len(values) - 1)
