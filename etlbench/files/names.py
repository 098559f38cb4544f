"""The names of files: safe ones to write, and what a suffix says of one to read."""

import re
from hashlib import sha256


def file_stem(*parts: str) -> str:
    """A safe file name. Where characters had to go, a hash keeps different names apart."""
    name = "-".join(filter(None, parts))
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:100]
    return safe if safe == name else f"{safe}-{sha256(name.encode()).hexdigest()[:6]}".lstrip("-")
