"""Two views of 30 patients as data frames, for the tests of ids and gaps."""

import numpy as np
import pandas as pd

from etlbench.numerics.linalg.arrays import dense
from tests.helpers import blobs

VIEWS, Y = blobs(30, (5, 12))
IDS = [f"S-{i:03}" for i in range(30)]
GENES = pd.DataFrame(VIEWS[0].round(3), IDS).add_prefix("g")
MIRNA = pd.DataFrame(VIEWS[1].round(3), IDS).add_prefix("m")
SUBTYPES = pd.Series(np.array(["a", "b", "c"])[Y], IDS, name="subtype")


def shuffled(table, seed=0):
    return table.sample(frac=1, random_state=seed)


def assert_holds(data, *tables, labels=SUBTYPES):
    """That each sample has its own row of each table, or NaN where the table lacks it."""
    assert sorted(data.ids) == sorted({sample for table in tables for sample in table.index})
    for view, table in zip(data.views, tables, strict=True):
        found = dense(view)
        found[np.isnan(found).any(axis=1)] = np.nan
        np.testing.assert_array_equal(found, table.reindex(data.ids))
    if labels is not None:
        found = [[*data.class_names, "-"][label] for label in data.labels]
        assert found == labels.reindex(data.ids).fillna("-").tolist()
