"""Tables and figures that can be submitted as they are."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from etlbench.analysis.significance import data_sets_needed
from etlbench.report.figures.canvas import COLUMN_INCHES, PAGE_INCHES, Plot
from etlbench.report.render.latex import as_fragment
from etlbench.report.render.latex_text import as_latex
from etlbench.report.render.table import Cell, Table, cells
from tests.helpers import blobs

RUNS = Path("results/runs")


@pytest.fixture
def drawn(monkeypatch):
    """The figures that commands save, by their names."""
    figures, save = {}, Plot.save

    def remember(plot, folder):
        figures[plot.name] = plot.figure
        return save(plot, folder)

    monkeypatch.setattr(Plot, "save", remember)
    return figures


def data_files(count):
    for seed in range(count):
        views, labels = blobs(30, seed=seed)
        np.savez(f"d{seed}.npz", a=views[0], b=views[1], labels=labels)
    return " ".join(f"d{seed}.npz" for seed in range(count))


@pytest.mark.draws
def test_a_pdf_has_truetype_text_of_seven_points_at_a_columns_width(toy, cli, drawn):
    cli("sweep toy.yaml --lambda --values 0.01,0.1,10")
    [(name, figure)] = drawn.items()
    pdf = (RUNS / f"{name}.pdf").read_bytes()
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert figure.get_figwidth() in (COLUMN_INCHES, PAGE_INCHES)
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 7
    assert not any("$" in text.get_text() or "toy" in text.get_text() for text in texts)


def test_named_curves_are_plotted_on_a_log_axis(toy, cli, plugin, drawn):
    history = '{"primal": [1, 0.01, 1e-5], "dual": [0, 0.1, 1e-3], "words": ["a"]}'
    mine = plugin("curves", f"self.embedding_, self.objective_history_ = X[0], {history}")
    result = cli(f"run toy.yaml --method {mine}")
    [[axes]] = (figure.axes for figure in drawn.values())
    assert [line.get_label().strip() for line in axes.lines] == ["primal", "dual"]
    assert axes.get_yscale() == "log" and "['words'] is not plotted" in result.stderr


def test_the_report_has_the_maps_of_keep(toy, cli):
    cli("compare toy.yaml --method spc --keep")
    cli("report --format md")
    assert "figures/maps-toy" in (RUNS / "report/tables.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "text, latex",
    [
        ("SPC_best", r"SPC$_{\mathrm{best}}$"),
        ("my_best", r"my\_best"),
        ("ℓ₂,₁", r"$\ell_{2,1}$"),
        ("β→Ω", r"$\beta$$\rightarrow$$\Omega$"),
        ("w/o $L_c$", r"w/o \$L\_c\$"),
        ("$²", r"\$$^{2}$"),
    ],
)
def test_text_is_typeset_and_stays_text(text, latex):
    assert as_latex(text) == latex


def test_what_cannot_be_typeset_points_to_the_key_latex(caplog):
    assert as_latex("聚") == "(U+805A)" and "`latex: TEXT`" in caplog.text


def test_marks_go_through_one_macro_and_one_start_has_none():
    rows = [[Cell("A", mark=" ×1"), Cell("0.5", mark="¶")], [Cell("B", mark=" ×20"), Cell("0.6")]]
    latex = as_fragment(Table("t", "T", ["Method", "NMI"], [rows], ["¶ Tuned.", "Always."]))
    assert r"\providecommand{\etlbenchmark}" in latex and "A & " in latex
    without = re.sub(r"\\etlbenchmark\{.*\}", "", latex)
    assert "Always" in without and not re.search(r"times|paragraph|Tuned", without)


@pytest.mark.parametrize(
    "columns, environment, is_tiny",
    [(4, "table", False), (13, "table*", False), (24, "table*", True)],
)
def test_the_width_decides_the_float_and_the_font(columns, environment, is_tiny):
    table = Table("t", "T", ["NMI"] * columns, [[cells(*["0.123"] * columns)]], is_whole=True)
    latex = as_fragment(table)
    assert rf"\begin{{{environment}}}" in latex and (r"\scriptsize" in latex) == is_tiny


STUDY = r"""
methods:
  Ours: {method: etlmsc, lambda: 0.1, dtype: float32}
  No Lc: {method: spc, latex: 'w/o $L_c$~\cite{x}'}
experiments:
  main: {compare: [toy.mat], methods: [Ours, knn, No Lc, rmsc], seeds: 2}
"""


def test_a_study_keeps_its_order_and_its_names_in_latex(toy, cli):
    Path("study.yaml").write_text(STUDY)
    cli("reproduce study.yaml")
    for path in ("main.tex", "report/tex/main.tex"):
        latex = Path("results/study", path).read_text(encoding="utf-8")
        names = re.findall(r"^(Ours|kNN|RMSC|w/o \$L_c\$~\\cite\{x\})", latex, re.MULTILINE)
        assert names[:4] == ["Ours", "kNN", r"w/o $L_c$~\cite{x}", "RMSC"]
        assert "in single precision" in latex and "dtype" not in latex
    assert "No Lc" in Path("results/study/main.md").read_text(encoding="utf-8")
    assert "LRR" not in Path("results/study/main-seconds.md").read_text(encoding="utf-8")


def test_a_sweeps_values_may_be_lists(toy, cli):
    Path("weighted.py").write_text(
        "import etlbench, dataclasses, numpy\n@dataclasses.dataclass\n"
        "class Weighted(etlbench.MultiViewClusterer):\n    weights: tuple = (1, 1)\n"
        "    def learn_embedding(self, views):\n"
        "        return numpy.hstack([w * v for w, v in zip(self.weights, views)])\n"
    )
    Path("study.yaml").write_text(
        "experiments:\n  weights:\n    sweep: [toy.mat]\n    methods: ['weighted:Weighted']\n"
        "    values: {weights: [[1, 0], [1, 10], [1, 2]]}\n    seeds: 1\n"
    )
    cli("reproduce study.yaml")
    table = csv.reader(Path("results/study/weights.csv").read_text("utf-8-sig").splitlines())
    assert [row[0] for row in table] == ["weights", "[1, 0]", "[1, 2]", "[1, 10]"]


@pytest.mark.usefixtures("in_process")
def test_a_control_is_tested_against_each_other_method(cli, rows, plugin):
    blind = plugin("blind", "self.labels_ = np.arange(30) % 3")
    line = f"compare {data_files(7)} --seeds 1 --method {blind} --method spc --method mean-p"
    pairs = rows(f"{line} --control mean-p")["pairs"]
    assert [(p["first"], p["wins"], p["ties"]) for p in pairs] == [
        ("mean-p", 7, 0),
        ("mean-p", 0, 7),
    ]
    assert [pair["holm"] for pair in pairs] == [2 * 2 / 2**7, 1]
    said = " ".join(cli(f"{line} --control mean-p").stdout.split())
    assert "7 / 0 / 0" in said and "Mean of P is better than Mine." in said


@pytest.mark.usefixtures("in_process")
def test_a_control_must_be_one_of_the_compared_methods(cli, plugin):
    blind = plugin("blind", "self.labels_ = np.arange(30) % 3")
    line = f"compare {data_files(7)} --seeds 1 --method {blind} --method spc --method mean-p"
    assert "not exactly one of the compared" in cli(f"{line} --control rmsc", status=2).stderr


def test_more_pairs_need_more_data_sets():
    assert [data_sets_needed(pairs) for pairs in (1, 2, 8, 36)] == [6, 7, 9, 11]


def test_it_says_how_many_data_sets_a_control_needs(toy, cli):
    said = cli("compare toy.yaml --method spc --method knn --control knn").stdout
    assert "need at least 6 data sets" in " ".join(said.split())


def test_run_writes_a_tidy_csv_file(rows):
    [row] = rows("run uci-digits --method etlmsc --reuse")
    text = (RUNS / "run-uci-digits-bundled-tidy.csv").read_text("utf-8-sig")
    [tidy] = csv.DictReader(text.splitlines())
    assert (tidy["method"], float(tidy["nmi"])) == ("etlmsc", row["nmi"])
    assert float(tidy["nmi_published"]) == 0.977


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_method_with_its_own_kmeans_is_named_as_the_exception(toy, cli, command):
    said = cli(f"{command} toy.yaml --method spc --method lmvsc --kmeans-starts 3").stdout
    assert "LMVSC runs its own k-means, with 10 starts." in " ".join(said.split())
