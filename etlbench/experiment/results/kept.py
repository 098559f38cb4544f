"""What --keep saves of a run, beside its scores."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from etlbench.files.atomic import replacing
from etlbench.numerics.linalg.arrays import Array


@dataclass(frozen=True, eq=False)
class Kept:
    """Its samples are in the file's order, whatever order the method saw."""

    #: [seed, sample]: the clusters.
    labels: Array
    #: Each sample's row in the data, and its true class or −1.
    rows: Array
    classes: Array
    class_names: Array
    #: That of the first seed, if the method has one.
    embedding: Array | None = None

    def save(self, path: Path) -> None:
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as arrays:
            return cls(**arrays)
