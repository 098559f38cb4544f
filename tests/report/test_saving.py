"""A report draws a figure again exactly when the figure has changed."""

from pathlib import Path

import matplotlib
import pytest

from etlbench.report import build, up_to_date
from etlbench.report.figures import saving
from etlbench.report.figures.canvas import Plot

FIGURES = Path("results/runs/report/figures")
SWEEP = "sweep toy.yaml --method spc --sigma --values"


@pytest.fixture
def report(toy, cli, monkeypatch):
    """Writes the report of a sweep and an audit, and returns the kinds of figures it drew."""
    cli(f"{SWEEP} 0.5,1,2")
    cli("audit toy.yaml --method spc --no-retune")
    drawn, save = [], Plot.save

    def noting(plot, folder):
        drawn.append(plot.name.split("-")[0])
        return save(plot, folder)

    def write():
        drawn.clear()
        Path("results/runs/report", up_to_date.STAMP).unlink(missing_ok=True)
        cli("report")
        return set(drawn)

    monkeypatch.setattr(Plot, "save", noting)
    assert write() == {"sweep", "audit"}
    return write


def test_nothing_is_drawn_twice(report):
    assert not report()


def test_only_the_figure_of_new_results_is_drawn(report, cli):
    cli(f"{SWEEP} 0.5,1,3")
    assert report() == {"sweep"}


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("edited")])
def test_a_missing_or_edited_file_is_drawn_again(report, spoil):
    spoil(next(FIGURES.glob("audit*.pdf")))
    assert report() == {"audit"}


def test_other_code_draws_everything_again(report, monkeypatch):
    monkeypatch.setattr(saving, "own_code_digest", lambda: "another release")
    assert report() == {"sweep", "audit"}


def test_another_style_draws_everything_again(report):
    with matplotlib.rc_context({"savefig.facecolor": "grey"}):
        assert report() == {"sweep", "audit"}


def test_a_damaged_list_draws_everything_again(report):
    (FIGURES / saving.DRAWN).write_text("[1")
    assert report() == {"sweep", "audit"}


@pytest.mark.parametrize(
    "change, options",
    [
        (lambda cli: cli("run toy.yaml --method spc"), ""),
        (lambda cli: Path("mine.py").write_text("edited = True"), ""),
        (lambda cli: Path("results/runs/report/tables.md").unlink(), ""),
        (lambda cli: Path("results/runs/report/tables.md").write_text("edited"), ""),
        (lambda cli: Path("data/scene15-images").mkdir(parents=True), ""),
        (lambda cli: None, "--format csv"),
    ],
    ids=["results", "plug-in", "deleted page", "edited page", "pictures", "formats"],
)
def test_a_report_is_built_again_only_after_a_change(
    toy, cli, plugin, in_process, monkeypatch, change, options
):
    cli("run toy.yaml --method", plugin("mine", "self.embedding_ = X[0]"))
    printed, built = cli("report --format md").stdout, []
    monkeypatch.setattr(build, "write_report", lambda *_, **__: built.append(True) or [])
    assert cli("report --format md").stdout == printed and not built
    change(cli)
    cli(f"report --format md {options}")
    assert built
