import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def isolated(tmp_path, tmp_path_factory, monkeypatch):
    """No test reaches the network, the user's data or cache, or the checkout's results."""
    monkeypatch.setenv("ETLBENCH_OFFLINE", "1")
    monkeypatch.setenv("ETLBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.delenv("ETLBENCH_DATA", raising=False)
    monkeypatch.chdir(tmp_path)


_REFERENCE = (
    os.environ.get("ETLBENCH_REFERENCE") and Path(os.environ["ETLBENCH_REFERENCE"]).resolve()
)


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party files: data/, layouts/ and oracles/."""
    if not _REFERENCE:
        pytest.skip("ETLBENCH_REFERENCE is unset: the third-party reference files are not at hand")
    return _REFERENCE
