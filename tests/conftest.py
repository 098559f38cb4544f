import gc
import json
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from click.testing import CliRunner
from scipy.io import savemat

from etlbench.cli.main import main
from etlbench.datasets.images import recipes
from etlbench.report.figures.canvas import Plot
from tests.helpers import blobs, cell


@pytest.fixture(autouse=True)
def isolated(tmp_path, tmp_path_factory, monkeypatch):
    """No test reaches the network, the user's data or cache, or the checkout's results."""
    monkeypatch.setenv("ETLBENCH_OFFLINE", "1")
    monkeypatch.setenv("ETLBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.delenv("ETLBENCH_DATA", raising=False)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.delenv("ETLBENCH_IN_PROCESS", raising=False)
    monkeypatch.chdir(tmp_path)
    # So that the default views of pictures are the same with and without the extra `deep`.
    monkeypatch.setattr(recipes, "DEEP_MODULES", ["not_installed"])


@pytest.fixture(autouse=True)
def figures_unless_drawn(request, monkeypatch):
    """Rendering takes most of a small command's time. The tests marked `draws` see to it."""

    def save_empty(plot, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for suffix in ("pdf", "png"):
            (path := folder / f"{plot.name}.{suffix}").touch()
        return path

    if not request.node.get_closest_marker("draws"):
        monkeypatch.setattr(Plot, "save", save_empty)


def pytest_collection_finish():
    """The libraries' objects stay for good, so the garbage collector need not search them."""
    gc.freeze()
    gc.set_threshold(100_000)


_REFERENCE = (
    os.environ.get("ETLBENCH_REFERENCE") and Path(os.environ["ETLBENCH_REFERENCE"]).resolve()
)


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party files: data/, layouts/ and oracles/."""
    if not _REFERENCE:
        pytest.skip("ETLBENCH_REFERENCE is unset: the third-party reference files are not at hand")
    return _REFERENCE


@pytest.fixture
def cli():
    """Runs a command in this process, checks its exit status, and lets any crash through.

    With `status=None` a run may fail or not.
    """

    def invoke(line, *more, status=0):
        result = CliRunner().invoke(main, [*line.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code in ((0, 1) if status is None else (status,)), result.output
        return result

    return invoke


@pytest.fixture
def in_process(monkeypatch):
    """Plug-ins run in the test's process. That is quicker, and one can raise a Ctrl-C."""
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")


@pytest.fixture
def rows(cli):
    return lambda line, *more, **options: json.loads(cli(line, *more, "--json", **options).stdout)


@pytest.fixture
def toy(tmp_path):
    """toy.mat and toy.yaml in the working folder."""
    views, labels = blobs()
    savemat(tmp_path / "toy.mat", {"X": cell(views), "Y": labels})
    config = tmp_path / "toy.yaml"
    config.write_text(
        "dataset: {path: toy.mat}\nseeds: 3\nmethods:\n  etlmsc: {lambda: 0.2}\n  spc: {}\n"
    )
    return config


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Writes a module with the class `Mine` around the body of its fit, and returns its target."""

    def write(name, body):
        (tmp_path / f"{name}.py").write_text(
            "import os, time, numpy as np\nfrom sklearn.base import BaseEstimator\n"
            "class Mine(BaseEstimator):\n"
            "    def __init__(self, n_clusters=2, lam=1.0, random_state=None):\n"
            "        self.n_clusters, self.lam, self.random_state = n_clusters, lam, random_state\n"
            f"    def fit(self, X):\n        {body}\n        return self\n"
        )
        monkeypatch.syspath_prepend(tmp_path)
        sys.modules.pop(name, None)  # another test may have used the name
        return f"{name}:Mine"

    return write


@pytest.fixture
def serve(monkeypatch):
    """Downloads come from a server on loopback, which has the given files and no others."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = files.get(self.path[1:])
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body or b"")))
            self.end_headers()
            self.wfile.write(body or b"")

    files = {}
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ETLBENCH_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ETLBENCH_OFFLINE")
        yield files.update
        server.shutdown()
