"""Checksums of files, and of etlbench's own source code."""

import hashlib
from pathlib import Path


def digest(path: Path, algorithm: str = "sha256", prefix: bytes = b"") -> str:
    """Return the hash of the bytes `prefix` followed by the file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, prefix)).hexdigest()


def own_code_digest() -> str:
    """Return the SHA-256 of etlbench's Python files. A checkout and a wheel give the same value."""
    package, whole = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        whole.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()
