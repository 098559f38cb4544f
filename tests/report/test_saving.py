"""A report draws a figure again exactly when the figure has changed."""

from pathlib import Path

import matplotlib
import pytest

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
