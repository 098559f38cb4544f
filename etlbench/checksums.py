"""Digests of files."""

import hashlib
from pathlib import Path


def digest(path: Path, algorithm: str = "sha256", prefix: bytes = b"") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, prefix)).hexdigest()
