"""Downloads, from a server on loopback."""

import hashlib
import os
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from etlbench.datasets.catalogue import download, transfer
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.files.resources import cache_dir

BODY = b"".join(b"%d " % number for number in range(60_000))
BEST, LESSER = "COIL20_3VIEWS.mat", "coil20_pixels.mat"
FETCH = "data fetch coil20 --edition authors"
PAGES = {
    "wrong": (200, BODY[::-1]),
    "page": (200, b"<!DOCTYPE html>"),
    "quota": (403, b"This repository is over its data quota."),
}


class Handler(BaseHTTPRequestHandler):
    """The server's `plans` list how each file is answered in turn; the last answer repeats."""

    timeout = 0.2  # a TLS greeting may hold no line end

    def do_GET(self):
        plan = self.server.plans.get(self.path[1:], [404])
        how = plan.pop(0) if len(plan) > 1 else plan[0]
        start = (
            0 if how == "no ranges" else int(self.headers.get("Range", "=0-").split("=")[1][:-1])
        )
        self.server.starts.append(start)
        time.sleep(0.6 * (how == "stall"))
        status, body = PAGES.get(how, (206 if start else 200, BODY[start:]))
        self.send_response(how if isinstance(how, int) else status)
        self.send_header("Content-Range", f"bytes {start}-{len(BODY) - 1}/{len(BODY)}")
        body = body[:100_000] if how in ("short", "unstated") else body
        for _ in range({"doubled": 2, "unstated": 0}.get(how, 1)):
            self.send_header("Content-Length", str(len(body)))
        if how in (429, 502):
            self.send_header("Retry-After", "3600" if how == 429 else "1.5")
        self.end_headers()
        self.wfile.write({"cut": body[: 2**17], "nothing": b""}.get(how, body))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.plans, running.starts, running.handle_error = {}, [], lambda *_: None
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ETLBENCH_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ETLBENCH_OFFLINE")
        for name, seconds in {"TIMEOUT": 0.3, "BACKOFF": 0.02, "LONGEST_WAIT": 0.02}.items():
            monkeypatch.setattr(transfer, f"{name}_SECONDS", seconds)
        authors, full, rebuilt = catalogue()["coil20"].editions
        blob = hashlib.sha1(b"blob %d\0" % len(BODY) + BODY).hexdigest()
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


@pytest.mark.parametrize(
    "first", [[], [503], [429, 500, 502], ["stall"], ["nothing"], ["doubled"], ["cut", "no ranges"]]
)
def test_the_best_edition_arrives_despite_passing_trouble(server, cli, first):
    server.plans = {BEST: [*first, "whole"], LESSER: ["whole"]}
    assert "100%" in cli("data fetch coil20").stderr
    assert downloaded() == {BEST: BODY}
    server.plans = {}
    assert BEST in cli("data fetch coil20").stdout


def test_retries_back_off_and_end(server, cli, monkeypatch):
    server.plans, waits = {BEST: [503]}, []
    monkeypatch.setattr(time, "sleep", waits.append)
    assert "503" in cli(FETCH, status=2).stderr
    assert [*filter(None, waits)] == [0.04, 0.08, 0.16] and len(server.starts) == 5


def test_a_download_goes_on_where_it_broke_off(server, cli):
    server.plans = {BEST: ["cut"]}
    cli(FETCH)
    assert server.starts == [0, 2**17, 2**18] and downloaded() == {BEST: BODY}


@pytest.mark.parametrize("is_spoilt", [False, True])
def test_a_large_file_resumes_in_the_next_command(server, cli, monkeypatch, is_spoilt):
    monkeypatch.setattr(download, "WORTH_KEEPING_BYTES", 1000)
    server.plans = {BEST: ["cut", 404, "whole"]}
    cli(FETCH, status=2)
    (partial,) = cache_dir().rglob("*.part")
    if is_spoilt:
        partial.write_bytes(bytes(2**17))
    cli(FETCH)
    assert server.starts[2:] == [2**17] + [0] * is_spoilt and downloaded() == {BEST: BODY}


def test_a_fallback_says_why_and_the_better_edition_is_tried_again(server, cli):
    server.plans = {BEST: [503], LESSER: ["whole"]}
    said = cli("data fetch coil20").stderr
    for part in ("Warning: COIL-20: taking the edition rebuilt", "503", "data fetch coil20", BEST):
        assert part in said
    server.plans = {BEST: ["whole"]}
    assert "coil20 (authors)" in cli("data fetch coil20").stdout


@pytest.mark.parametrize(
    "how, cause",
    [
        ("nothing", "connection failed"),
        ("wrong", "wrong checksum"),
        ("page", "is a web page"),
        ("stall", "no answer"),
        ("quota", "403 Forbidden: its download quota is used up"),
        (429, "rate limit"),
        (404, "404"),
    ],
)
def test_a_failed_download_gives_its_cause_and_leaves_nothing(server, cli, how, cause):
    server.plans = {BEST: [how]}
    assert cause in cli(FETCH, status=2).stderr
    assert downloaded() == {}


def test_a_tls_failure_is_named(server, cli, monkeypatch):
    plain = os.environ["ETLBENCH_MIRROR"]
    monkeypatch.setenv("ETLBENCH_MIRROR", plain.replace("http", "https"))
    assert "TLS failed" in cli(FETCH, status=2).stderr


def test_a_proxy_failure_is_named(server, cli, monkeypatch):
    plain = os.environ["ETLBENCH_MIRROR"]
    monkeypatch.setenv("ETLBENCH_MIRROR", plain.replace("http", "https"))
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("https_proxy", plain)  # our server, which refuses to be one
    assert "the proxy failed" in cli(FETCH, status=2).stderr


@pytest.mark.parametrize("plan", [["cut", "short"], ["unstated"]])
def test_a_body_that_ends_early_goes_on_where_it_stopped(server, cli, plan):
    server.plans = {BEST: plan}
    cli(FETCH)
    assert downloaded() == {BEST: BODY} and server.starts == sorted(set(server.starts))


def test_a_download_stops_once_it_passes_the_catalogue_s_size(server, cli, monkeypatch):
    entry = catalogue()["coil20"]
    small = replace(entry.editions[0], bytes=1000)
    monkeypatch.setitem(catalogue(), "coil20", replace(entry, editions=[small]))
    server.plans = {BEST: ["whole"]}
    assert "more arrived than the 1,000 bytes" in cli(FETCH, status=2).stderr
    assert not any(downloaded().values())
