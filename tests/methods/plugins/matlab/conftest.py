import shutil
from pathlib import Path

import pytest


@pytest.fixture
def octave(monkeypatch):
    if not shutil.which("octave"):
        pytest.skip("GNU Octave is not installed: apt-get install octave octave-statistics")
    monkeypatch.setenv("ETLBENCH_MATLAB", "octave")
    return shutil.which("octave")


@pytest.fixture
def m_file():
    """Writes a function around `body`, in which `best` is each toy sample's class."""

    def write(body="", path="own/mine.m", arguments="X, k, params"):
        path = Path(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        start = f"function out = {path.stem}({arguments})\n[~, best] = max(X{{1}}, [], 2);"
        path.write_text(f"{start} out = best;\n{body}\nend\n", encoding="utf-8")
        return path.as_posix()

    return write
