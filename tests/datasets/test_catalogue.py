"""The catalogue's editions, and downloads from a server on loopback."""

import hashlib
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench import load_dataset
from etlbench.datasets.catalogue import download
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.images import pixel_rows
from etlbench.resources import cache_dir
from tests.helpers import blobs

BODY = b"some bytes " * 1000
UNOPENED = [
    (entry.name, e)
    for entry in catalogue().values()
    for e in entry.editions
    if not (e.opened or e.folder)
]


@pytest.fixture
def server(monkeypatch):
    """Its `behaviour` maps file names to how they are served; any other gets a 404."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            behaviour = self.server.behaviour.get(self.path[1:])
            time.sleep(1 if behaviour == "stall" else 0)
            self.send_response(200 if behaviour else 404)
            self.send_header("Content-Length", str(len(BODY)))
            self.end_headers()
            self.wfile.write({"cut": BODY[:100], "wrong": BODY.upper()}.get(behaviour, BODY))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ETLBENCH_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ETLBENCH_OFFLINE")
        monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.3)
        authors, full, rebuilt = catalogue()["coil20"].editions
        blob = hashlib.sha1(b"blob 11000\0" + BODY).hexdigest()
        editions = [
            replace(authors, git_blob_sha1=blob),
            full,
            replace(rebuilt, sha256=hashlib.sha256(BODY).hexdigest()),
        ]
        monkeypatch.setitem(
            catalogue(), "coil20", replace(catalogue()["coil20"], editions=editions)
        )
        yield running
        running.shutdown()


def downloaded():
    return {path.name: path.read_bytes() for path in cache_dir().rglob("*") if path.is_file()}


@pytest.mark.parametrize("file", ["COIL20_3VIEWS.mat", "coil20_pixels.mat"])
def test_the_first_edition_that_downloads_is_kept(server, cli, file):
    server.behaviour = {file: "whole"}
    assert "100%" in cli("data fetch coil20").stderr
    assert downloaded() == {file: BODY}
    server.behaviour = {}
    assert file in cli("data fetch coil20").stdout


@pytest.mark.parametrize(
    "behaviour, cause",
    [
        ("cut", "connection failed"),
        ("wrong", "wrong checksum"),
        ("stall", "no answer"),
        (None, "404"),
    ],
)
def test_a_failed_download_leaves_nothing(server, cli, behaviour, cause):
    server.behaviour = {"COIL20_3VIEWS.mat": behaviour}
    assert cause in cli("data fetch coil20 --edition authors", status=2).stderr
    assert downloaded() == {}


def test_offline_the_message_says_what_to_do(cli):
    message = cli("run bbcsport --data-dir here", status=2).stderr
    for part in (
        catalogue()["bbcsport"].editions[0].url,
        str(Path("here").resolve()),
        "etlbench run uci-digits",
    ):
        assert part in message


@pytest.mark.parametrize("name, edition", UNOPENED, ids=lambda value: getattr(value, "name", value))
def test_unopened_editions_run_on_small_files_of_their_layout(rows, name, edition):
    views, labels = blobs(30, [8] * (len(edition.views) + 1))
    stored = [view.T if edition.samples_in == "columns" else view for view in views]
    Path("data").mkdir()
    variables = {f"X{number}": view for number, view in enumerate(stored, 1)}
    savemat(Path("data") / edition.file, variables | {edition.labels: labels})
    assert load_dataset(name).dims == [8] * len(edition.views)
    (row,) = rows(f"run {name} --method knn --seeds 1")
    assert (row["edition"], row["acc"]) == (f"{edition.name}-modified", 1)


def test_an_opened_edition_must_have_its_shape(cli):
    savemat("coil20_pixels.mat", {"fea": np.eye(6, 16), "gnd": np.arange(6) // 2})
    assert (
        "where this edition has (1440, [1024], 20)"
        in cli("run coil20 --data-dir .", status=2).stderr
    )


def test_the_bundled_digits(rows):
    summary = rows("data inspect uci-digits")
    assert (summary["n_samples"], summary["dims"], summary["n_classes"]) == (2000, [240, 76, 6], 10)
    assert summary["sorted_by_class"]
    assert [e["edition"] for e in rows("data list") if e["path"]] == ["bundled"]


def test_the_bundled_digits_are_the_authors(reference):
    ours, theirs = (
        load_dataset("uci-digits"),
        load_dataset("uci-digits", data_dir=reference / "data"),
    )
    assert (ours.edition, theirs.edition) == ("bundled", "authors")
    for first, second in zip(
        [*ours.views, ours.labels], [*theirs.views, theirs.labels], strict=True
    ):
        np.testing.assert_allclose(first, second, rtol=5e-5)


def test_image_views():
    stripes = np.tile([0.0, 1, 1, 0], (32, 8))
    intensity, lbp, gabor = pixel_rows.image_views(
        255 * np.array([stripes.ravel(), stripes.T.ravel()])
    )
    np.testing.assert_array_equal(intensity[0], stripes.ravel())
    assert (lbp.reshape(2, 16, 59).sum(axis=2) == 64).all()
    assert gabor.reshape(2, 4, 1024).sum(axis=2).argmax(axis=1).tolist() == [0, 2]


def test_image_views_are_cached(monkeypatch):
    small = replace(catalogue()["coil20"].editions[-1], opened=False)
    monkeypatch.setitem(catalogue(), "coil20", replace(catalogue()["coil20"], editions=[small]))
    savemat(small.file, {"fea": np.random.default_rng(0).random((6, 64)), "gnd": np.arange(6) // 2})
    first = load_dataset("coil20", data_dir=".")
    monkeypatch.delattr(pixel_rows, "image_views")
    assert all(map(np.array_equal, first.views, load_dataset("coil20", data_dir=".").views))
    assert first.dims == [64, 944, 256]


def test_a_stray_file_is_not_taken_for_a_variable():
    Path("labels").write_text("unrelated")
    assert len(load_dataset("uci-digits").class_names) == 10
