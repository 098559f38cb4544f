"""What a user with a network meets. A server on loopback has stand-ins of the true layouts."""

import csv
import hashlib
import io
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench.datasets import source
from etlbench.datasets.catalogue.entries import catalogue

ROOT = Path(__file__).parents[2]
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 98843395\n"


def stand_in(edition, n_classes=20, is_misread=False):
    """The bytes of a file with an edition's variables and orientation, and 1440 samples."""
    random = np.random.default_rng(0)
    labels = np.repeat(np.arange(1, n_classes + 1), 1440 // n_classes)
    variables = {edition.labels: labels[:, None]}
    for name, width in zip(edition.views, [30, 40, 50], strict=True):
        centres = random.normal(size=(n_classes + 1, width)) * (not is_misread)
        view = centres[labels] + 0.3 * random.normal(size=(len(labels), width))
        variables[name] = view if edition.samples_in == "rows" else view.T
    savemat(file := io.BytesIO(), variables)
    return file.getvalue()


@pytest.fixture
def offer(serve, monkeypatch):
    """Serves a stand-in of one of COIL-20's editions, and gives the catalogue its checksum."""

    def offer_edition(name, **options):
        entry = catalogue()["coil20"]
        [edition] = entry.choices(name)
        body = stand_in(edition, **options)
        known = replace(
            edition, sha256=hashlib.sha256(body).hexdigest(), git_blob_sha1=None, bytes=len(body)
        )
        editions = [known if other is edition else other for other in entry.editions]
        monkeypatch.setitem(catalogue(), "coil20", replace(entry, editions=editions))
        serve({edition.file: body})

    return offer_edition


@pytest.mark.slow
def test_the_readmes_four_commands(cli, offer, monkeypatch):
    digits = catalogue()["uci-digits"]  # without the bundled copy, which would add a minute
    monkeypatch.setitem(catalogue(), "uci-digits", replace(digits, editions=digits.editions[:1]))
    shutil.copytree(ROOT / "configs", "configs")
    offer("authors")
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    commands = re.findall(r"^etlbench ([^#\n]+)#", readme, re.MULTILINE)[:4]
    assert [command.split()[0] for command in commands] == ["run", "sweep", "report", "check"]

    run, _, _, check = map(cli, commands)
    assert "no published results on the edition authors; ours are on rebuilt" in run.stderr
    table = Path("results/runs/report/claims.csv").read_text(encoding="utf-8")
    claims = list(csv.DictReader(table.splitlines()))
    assert claims[5]["features"] == claims[9]["features"] == "the paper's"
    assert "Passed" in check.stdout and "configs/coil20.yaml" in check.stdout


def test_a_third_partys_copy_gets_verdicts_and_is_named_as_one(cli, offer):
    offer("full")
    output = cli("check coil20 --edition full --method etlmsc").stdout
    assert "third party's copy" in " ".join(output.split()) and "above" in output


def test_a_copy_of_another_size_gets_no_verdicts(rows, offer):
    offer("full", n_classes=18)
    figures = rows("check coil20 --edition full --method etlmsc", status=None)
    assert figures and not any(figure["verdict"] for figure in figures)


def test_without_reference_results_check_fails_only_on_a_far_lower_nmi(rows, offer):
    offer("authors", is_misread=True)
    figures = rows("check coil20 --method etlmsc", status=1)
    assert [figure["metric"] for figure in figures if figure["failed"]] == ["nmi"]


def test_a_refusal_of_git_lfs_is_explained(cli, serve):
    serve({"COIL20MV.mat": LFS_POINTER})
    error = " ".join(cli("run coil20 --edition full", status=2).stderr.split())
    assert "Git LFS pointer" in error and "COIL20MV.mat" in error


def test_a_large_download_must_be_asked_for(cli, offer, monkeypatch):
    offer("full")
    monkeypatch.setattr(source, "LARGE_DOWNLOAD_BYTES", 1000)
    refusal = " ".join(cli("run coil20 --edition full", status=2).stderr.split())
    assert "etlbench data fetch coil20 --edition full" in refusal
    assert not source.on_disk(catalogue()["coil20"], "full", None)
    cli("data fetch coil20 --edition full")
    assert source.on_disk(catalogue()["coil20"], "full", None)


def test_a_yes_at_a_terminal_allows_a_large_download(offer, monkeypatch):
    offer("full")
    monkeypatch.setattr(source, "LARGE_DOWNLOAD_BYTES", 1000)
    monkeypatch.setattr(source, "user_agrees", lambda question: "GB" in question)
    assert source.fetch(catalogue()["coil20"], "full", None)[1].is_file()
