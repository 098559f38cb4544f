"""A cache of the vectors computed from pictures, so that an interrupted extraction can resume."""

import logging
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from etlbench.files.resources import cache_dir
from etlbench.numerics.linalg.arrays import Array

log = logging.getLogger(__name__)

_TABLE = """CREATE TABLE IF NOT EXISTS vectors (
    recipe TEXT, content TEXT, dtype TEXT, numbers BLOB, PRIMARY KEY (recipe, content))"""

_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class VectorCache:
    """An SQLite file of vectors, indexed by the key of a recipe and the checksum of a picture.

    A damaged file is built again. If the file cannot be used at all, the cache warns once and then
    behaves as if it were empty.
    """

    def __init__(self) -> None:
        self.path = cache_dir() / "views" / "pictures.sqlite"
        self.usable = True

    def get(self, recipe: str, contents: Sequence[str]) -> dict[str, Array]:
        """Return the cached feature vectors of pictures, keyed by each picture's checksum.

        `recipe` is a key that identifies how the vectors were computed. `contents` lists the
        checksums to look up. Checksums that are not in the cache are omitted.
        """
        query = "SELECT content, dtype, numbers FROM vectors WHERE recipe = ? AND content = ?"
        rows = self._execute(query, [(recipe, content) for content in contents])
        return {content: np.frombuffer(numbers, dtype) for content, dtype, numbers in rows}

    def put(self, recipe: str, vectors: Mapping[str, Array]) -> None:
        """Store feature vectors in the cache. `vectors` maps each picture's checksum to a vector.

        `recipe` is a key that identifies how the vectors were computed.
        """
        rows = [
            (recipe, key, vector.dtype.str, vector.tobytes()) for key, vector in vectors.items()
        ]
        self._execute("INSERT OR REPLACE INTO vectors VALUES (?, ?, ?, ?)", rows)

    def _execute(self, statement: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Run an SQL statement once for each tuple of arguments, and return all resulting rows."""
        if not (self.usable and arguments):
            return []
        try:
            try:
                return self._in_one_transaction(statement, arguments)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode & 0xFF not in _DAMAGED:
                    raise
            log.info("%s is damaged, and is built again.", self.path)
            self.path.unlink(missing_ok=True)
            return self._in_one_transaction(statement, arguments)
        except (OSError, sqlite3.Error) as error:
            self.usable = False
            log.warning(
                "The views cannot be kept in %s (%s). Remove that file, or set ETLBENCH_CACHE.",
                self.path,
                error,
            )
            return []

    def _in_one_transaction(
        self, statement: str, arguments: Sequence[tuple[Any, ...]]
    ) -> list[Any]:
        """Run the SQL statement for each tuple in one transaction, and return all result rows."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=60)) as database, database:
            database.execute(_TABLE)
            return [row for each in arguments for row in database.execute(statement, each)]
