"""What --keep saves of a run, beside its scores."""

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
    def load(cls, path: Path) -> Self | None:
        """Return what a file holds; or None if it is missing or, with a warning, damaged."""
        if not path.is_file():
            return None
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                kept = cls(**arrays)
            if kept._is_consistent():
                return kept
        except (OSError, EOFError, ValueError, TypeError, IndexError, BadZipFile, zlib.error):
            pass
        log.warning("%s is damaged; passing it over.", path)
        return None

    def _is_consistent(self) -> bool:
        sizes = {self.labels.shape[1], len(self.rows), len(self.classes)}
        if self.embedding is not None:
            if self.embedding.ndim != 2 or not np.isfinite(self.embedding).all():
                return False
            sizes.add(len(self.embedding))
        return len(sizes) == 1
