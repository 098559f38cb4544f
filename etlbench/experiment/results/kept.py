"""The clusters and the embedding of a run, which --keep saves in a .npz file."""

import logging
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np

from etlbench.files.atomic import replacing
from etlbench.numerics.linalg.arrays import Array

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class KeptArrays:
    """The clusters, true classes and embedding of one run, as --keep saves them.

    The samples are in the order of the data file, whatever order the method got.
    """

    #: The cluster of each sample for each seed, with shape (seeds, samples).
    labels: Array
    #: For each sample, its row in the data, and its true class (−1 if it has no label).
    rows: Array
    classes: Array
    class_names: Array
    #: The embedding for the first seed, with a row for each sample. None if the method has none.
    embedding: Array | None = None

    def save(self, path: Path) -> None:
        """Write the arrays to a compressed .npz file, which is written completely or not at all."""
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: Path) -> Self | None:
        """Read the arrays from a .npz file, or return None if the file is missing or damaged.

        A damaged file also gives a warning.
        """
        if not path.is_file():
            return None
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                kept = cls(**arrays)
            if kept._is_consistent():
                return kept
        except (OSError, EOFError, ValueError, TypeError, IndexError, BadZipFile, zlib.error):
            pass
        log.warning("%s is damaged; skipping it.", path)
        return None

    def _is_consistent(self) -> bool:
        """Return whether all arrays have the same number of samples, and the embedding is valid."""
        sizes = {self.labels.shape[1], len(self.rows), len(self.classes)}
        if self.embedding is not None:
            if self.embedding.ndim != 2 or not np.isfinite(self.embedding).all():
                return False
            sizes.add(len(self.embedding))
        return len(sizes) == 1
