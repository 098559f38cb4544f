"""Digests of files."""

import hashlib
from pathlib import Path


def digest(path: Path, algorithm: str = "sha256", prefix: bytes = b"") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, prefix)).hexdigest()


def own_code_digest() -> str:
    """The digest of etlbench's source, which is the same in a checkout and in a wheel."""
    package, whole = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        whole.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()
