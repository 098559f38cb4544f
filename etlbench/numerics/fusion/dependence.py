"""A test of whether a view's columns share any structure, by Horn's parallel analysis.

A view with a few columns of noise, or with categories, looks more clustered than a view with many
columns that share real clusters. Such a view can be recognised because its columns are independent
of each other.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, standardised

#: The test uses at most this many rows and columns. The rows should be in random order.
ROWS, COLUMNS = 2000, 500
PERMUTATIONS = 3


def shared_variance(view: Matrix) -> float:
    """Return how much variance the columns of an (N, d) view share beyond chance.

    This is the largest eigenvalue of the correlation matrix, minus the same eigenvalue after each
    column is permuted. The result is 0 if chance explains the difference. It is NaN for columns
    that were made uncorrelated, as principal components are.
    """
    values = _sample(view)
    if values.shape[1] < 2 or len(values) < 10:
        return 0.0
    variables = _variables(values)
    values = standardised(values, 0).astype(np.float32)
    observed, random = _largest_eigenvalue(values), np.random.default_rng(0)

    def permuted() -> Array:
        """Return the values with each variable's rows shuffled independently of the others."""
        rows = random.permuted(np.indices((len(values), variables.max() + 1))[0], axis=0)
        return np.take_along_axis(values, rows[:, variables], axis=0)

    null = np.mean([_largest_eigenvalue(permuted()) for _ in range(PERMUTATIONS)])
    if observed < 1.001 or (values.shape[1] >= 10 and observed - 1 < (null - 1) / 2):
        return np.nan
    return float(observed - null) if observed > null * (1 + 3 / np.sqrt(len(values))) else 0.0


def is_discrete(view: Matrix) -> bool:
    """Return whether at most half of a view's rows are distinct, as in a table of categories.

    An example is a table of each patient's sex and assay plate. Only the first ROWS rows are used.
    """
    sketch = view[:ROWS] @ np.random.default_rng(0).standard_normal(view.shape[1])
    rounded = (sketch / (abs(sketch).max() or 1)).astype(np.float32)
    return 2 * len(np.unique(rounded)) <= len(sketch)


def _sample(view: Matrix) -> Array:
    """Return a dense part of the view, with at most ROWS rows and COLUMNS varying columns.

    From a wide view, take the columns that vary most. If the view is sparse, take the columns with
    the most non-zero entries.
    """
    view = view[:ROWS]
    if view.shape[1] > COLUMNS:
        spread = view.std(axis=0) if isinstance(view, np.ndarray) else (view != 0).sum(axis=0)
        view = view[:, np.sort(np.argsort(-spread, kind="stable")[:COLUMNS])]
    values = dense(view)
    return values[:, np.ptp(values, axis=0) > 0]


def _variables(values: Array) -> Array:
    """Return the index of the variable that each column belongs to.

    The adjacent columns of a one-hot category are one variable, and share an index.
    """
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
    """Return the largest eigenvalue of the correlation matrix of standardised columns."""
    gram = values.T @ values if values.shape[1] < len(values) else values @ values.T
    return float(np.linalg.eigvalsh(gram)[-1]) / (len(values) - 1)
