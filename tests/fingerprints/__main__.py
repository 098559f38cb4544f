"""python -m tests.fingerprints: store those of new versions and cases. None is ever replaced."""

import json
from contextlib import chdir
from tempfile import TemporaryDirectory

from tests.fingerprints.subjects import STORED, subjects

stored = json.loads(STORED.read_text()) if STORED.exists() else {}
with TemporaryDirectory() as folder, chdir(folder):
    for name, subject in subjects().items():
        for case, numbers in subject.measure().items():
            stored.setdefault(f"{name} | version {subject.version} | {case}", numbers)
lines = [f"{json.dumps(key)}: {json.dumps(numbers)}" for key, numbers in sorted(stored.items())]
STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
