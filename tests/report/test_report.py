import csv
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench.experiment.records.record import Record
from etlbench.experiment.records.store import Store
from etlbench.methods.base import MultiViewClusterer
from etlbench.report.published import verdict
from etlbench.resources import bundled
from tests.helpers import blobs, cell

REPORT = Path("results/runs/report")
REFERENCE = bundled("results/reference")
NASTY = r"=1+<script>x</script> | *a* _b_ $\frac & 5% #{ ~^ \input{x} é 数 ../.."


def tables(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for p in folder.rglob("*")
        if p.suffix in (".md", ".tex", ".csv")
    }


def test_with_no_records_it_says_what_to_run(cli):
    assert "etlbench run uci-digits" in cli("report", status=2).stderr


def test_the_committed_tables_are_regenerated_exactly(cli):
    result = cli("report --format md --format tex --format csv --out fresh", REFERENCE)
    assert not result.stderr
    assert len(tables(Path("fresh"))) > 20 and tables(Path("fresh")) == tables(REFERENCE / "report")


def test_it_computes_nothing_and_passes_over_damaged_records(toy, cli, monkeypatch):
    for line in (
        "run toy.yaml --trace",
        "sweep toy.yaml --sigma --values 1,2",
        "audit toy.yaml --permutations 1",
    ):
        cli(line)
    sound = json.loads(next(REPORT.parent.glob("*.json")).read_text())
    damaged = {
        "cut": "{",
        "list": "[]",
        "later": json.dumps(sound | {"format": 2}),
        "short": json.dumps(sound | {"seeds": 9}),
    }
    for name, text in damaged.items():
        (REPORT.parent / f"{name}.json").write_text(text)
    toy.with_suffix(".mat").unlink()
    monkeypatch.delattr(MultiViewClusterer, "fit")

    warnings = cli("report").stderr
    assert all(f"{name}.json" in warnings for name in damaged)
    kinds = {
        (path.name.partition("-")[0].removesuffix(path.suffix), path.suffix)
        for path in (REPORT / "figures").iterdir()
    }
    assert kinds == {
        (k, s)
        for k in ("audit", "confusion", "convergence", "sweep", "transitions")
        for s in (".png", ".pdf")
    }
    page = (REPORT / "index.html").read_text()
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    first = tables(REPORT)
    cli("report --format md --format tex --format csv")
    assert tables(REPORT) == first


def test_sweeps_shuffles_and_variations_stay_out_of_the_main_table(toy, cli):
    def main_cell():
        cli("report --format csv")
        with (REPORT / "csv" / "results-toy-own.csv").open() as file:
            return {row[0]: row[1] for row in csv.reader(file)}

    cli("run toy.yaml --method spc")
    cli("sweep toy.yaml --lambda --values 1e-5,0.2")
    cli("run toy.yaml --order shuffled")
    assert main_cell()["ETLMSC"] == main_cell()["RMSC"] == "-"
    cli("run toy.yaml")
    cli("run toy.yaml --set etlmsc.lambda=1e-6")
    assert main_cell()["ETLMSC"] == "1.000"


@pytest.fixture
def nasty_report(toy, cli):
    toy.write_text(
        f"dataset: {{path: toy.mat, name: {json.dumps(NASTY)}}}\nseeds: 1\nmethods: [etlmsc]"
    )
    cli("run toy.yaml")
    cli("report")


def test_names_stay_plain_text(nasty_report):
    assert "<script>" not in (REPORT / "index.html").read_text()
    markdown = (REPORT / "tables.md").read_text()
    assert "<script>" not in markdown and r"\| \*a\* \_b\_" in markdown
    assert r"\input" not in (REPORT / "tables.tex").read_text()
    for path in REPORT.parent.rglob("*.csv"):
        with path.open() as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(nasty_report):
    for source in (REPORT / "tables.tex", REFERENCE / "report" / "tables.tex"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", source]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]


def test_released_records_open_whole():
    """format-1.json is frozen: later releases must still read it."""
    (record,) = Store(Path(__file__).parent / "released").all()
    assert record.model_dump() == json.loads(
        (Path(__file__).parent / "released" / "format-1.json").read_text()
    )


@pytest.mark.parametrize(
    "scores, papers, expected",
    [
        ([0.96] * 20, True, "reproduced"),
        ([0.95] * 20, True, "below"),
        ([0.999] * 20, True, "above"),
        ([0.9, 1.0] * 10, True, "reproduced"),  # the spread widens the tolerance to 0.049
        ([0.5] * 20, False, None),
    ],
)
def test_verdicts_against_the_published_0_977(scores, papers, expected):
    record = Record.model_validate_json(
        (Path(__file__).parent / "released" / "format-1.json").read_text()
    )
    record.scores["nmi"], record.data.papers = scores, papers
    assert verdict(record, "nmi") == expected


def test_tables_say_how_a_run_stopped(toy, cli):
    out = cli("run toy.yaml --method rmsc --method ur-etlmsc --set rmsc.stop=settled").stdout
    assert "(stop: settled): RMSC." in out and "(stop: tol): UR-ETLMSC." in out
    cli("report --format md")
    timing = (REPORT / "tables.md").read_text().split("## Measured seconds")[1].split("## ")[0]
    assert re.search(r"toy.*\d‡", timing) and "paper's times are to a tolerance: RMSC" in timing


def test_a_sampled_run_is_labelled_wherever_it_is_shown(toy, cli):
    label, sampled = "ETLMSC (sampled, 20 anchors)", "--method etlmsc --set etlmsc.anchors=20"
    for command in ("run toy.yaml --trace", "sweep toy.yaml --lambda", "audit toy.yaml"):
        assert label in cli(f"{command} {sampled}").stdout
    assert label in cli(f"cluster toy.mat -k 3 {sampled}").stderr
    assert "ETLMSC on toy" in cli("sweep toy.yaml --param anchors --values 10,30").stdout
    cli("report")
    for table in (REPORT / "tables.md").read_text().split("## ")[1:]:
        assert "sampled, " in table or not ("toy" in table and "ETLMSC" in table)


def test_a_record_keeps_the_confusion_of_its_median_seed(toy, cli):
    views, labels = blobs(60, noise=3)
    savemat("toy.mat", {"X": cell(views), "Y": 10 * labels + 5})
    cli("run toy.yaml --method spc --seeds 9")
    (record,) = Store(REPORT.parent).all()
    typical, accuracies = record.typical_confusion, record.scores["acc"]
    assert len(set(accuracies)) > 2 and typical.classes == ["5", "15", "25"]
    assert np.trace(typical.counts) / 60 == accuracies[typical.seed] == np.median(accuracies)
    assert np.trace(record.confusion) / 60 == accuracies[0]
