import csv
import json
import re
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import savemat

from etlbench.analysis.published import verdict
from etlbench.cli.main import main
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.store import Store
from etlbench.files.resources import bundled
from etlbench.fitting import memory
from etlbench.methods.base import MultiViewClusterer
from tests.helpers import blobs, cell
from tests.pictures import picture_folder

REPORT = Path("results/runs/report")
REFERENCE = bundled("results/reference")
NASTY = r"=1+<script>x</script> | *a* _b_ $\frac & 5% #{ ~^ \input{x} é 数 ../.."


@pytest.fixture(autouse=True)
def quiet_machine(monkeypatch):
    """On a busy one, a time would gain a †."""
    monkeypatch.setattr("etlbench.runtime.machine.LoadMonitor.was_contended", lambda *_: False)


def tables(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for p in folder.rglob("*")
        if p.suffix in (".md", ".tex", ".csv")
    }


def test_with_no_records_it_says_what_to_run(cli):
    assert "etlbench run uci-digits" in cli("report", status=2).stderr


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    line = ["report", "--reference", "--format=md", "--format=tex", "--format=csv", "--out", folder]
    # Fig. 3 would show the pictures of any data set on disk.
    without_data = {"ETLBENCH_DATA": None, "ETLBENCH_CACHE": str(tmp_path_factory.mktemp("cache"))}
    with chdir(folder):
        result = CliRunner(env=without_data).invoke(main, [*map(str, line)], catch_exceptions=False)
    assert result.exit_code == 0 and not result.stderr
    return folder


def cells_of(path):
    """By the row's name and the column's heading."""
    with path.open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}


def test_the_committed_tables_are_those_of_the_shipped_records(published):
    for name in ("tables.md", "beyond.md", "claims.csv"):
        assert (published / name).read_bytes() == (REFERENCE / "report" / name).read_bytes()


def test_every_linked_figure_is_committed(published):
    text = "".join(path.read_text("utf-8") for path in published.glob("*.md"))
    figures = re.findall(r"\]\((figures/.*)\)", text)
    assert len(figures) > 9 and all((REFERENCE / "report" / path).is_file() for path in figures)


def test_report_refuses_a_folder_together_with_reference(cli):
    assert "not both" in cli("report --reference here", status=2).stderr


def test_the_grid_has_every_data_set_and_method(published):
    grid = cells_of(published / "csv/coverage.csv")
    assert [len(row) for row in grid.values()] == [10] * 7
    assert grid["UCI-Digits"]["ETLMSC"] == "0.968 / 0.977 ✓"
    assert grid["BBC-Sport"]["ECMSC"] == "0.755 / 0.090 ↑"
    assert grid["Caltech-101"]["ETLMSC"] == "0.895 / 0.899"
    assert {*grid["MITIndoor-67"].values()} == {"not run"}
    assert "MITIndoor-67 was not run: " in (published / "tables.md").read_text("utf-8")


def test_the_paper_s_tables_come_measured_published_and_subtracted(published):
    measured, theirs, difference = (
        cells_of(published / f"csv/{kind}-bbcsport-uci-digits.csv")["ETLMSC"]
        for kind in ("results", "published", "differences")
    )
    assert (theirs["BBC-Sport NMI"], theirs["UCI-Digits ACC"]) == ("0.984", "0.958")
    numbers = np.array([[*row.values()] for row in (measured, theirs, difference)], float)
    np.testing.assert_allclose(numbers[0] - numbers[1], numbers[2], atol=0.0011)


def test_the_paper_s_tables_stay_in_one_piece_in_latex(published):
    for name in ("results-bbcsport-uci-digits", "results-scene15", "timing"):
        assert (published / f"tex/{name}.tex").read_text().count(r"\toprule") == 1


def test_a_caption_gives_each_data_set_s_lambda(published):
    caption = r"$\lambda$ = 0.03 on BBC-Sport and $\lambda$ = 0.007 on UCI-Digits}"
    assert caption in (published / "tex/results-bbcsport-uci-digits.tex").read_text()


def test_the_first_page_follows_the_paper_s_section(published):
    first = (published / "tables.md").read_text("utf-8")
    headings = re.findall(r"^## (.*)", first, re.MULTILINE)
    assert headings[:2] == ["Findings", "The paper's claims"]
    assert headings[2].endswith("measured / published")
    assert re.findall(r"^(?:## )?((?:Table|Fig\.) \w+)\. ", first, re.MULTILINE) == [
        *(f"Table {number}" for number in ("II", "III", "IV", "V", "VI", "VII")),
        *(f"Fig. {number}" for number in range(3, 9)),
    ]
    assert "Fig. 4. Confusion matrices on Scene-15" in first
    assert "Fig. 8. Learned transition matrices on COIL-20" in first


def test_what_the_paper_lacks_is_on_the_second_page(published):
    first, second = ((published / name).read_text("utf-8") for name in ("tables.md", "beyond.md"))
    assert not re.search(r"kNN|Auto|3Sources", first) and "](beyond.md)" in first
    assert all(word in second for word in ("kNN", "Auto", "3Sources", "](tables.md)"))


def test_the_first_page_marks_each_method_s_k_means_starts(published):
    first = (published / "tables.md").read_text("utf-8")
    assert re.search(r"\| ETLMSC ×1 ", first) and re.search(r"\| t-SVD-MSC ×20 ", first)


def test_every_method_has_twenty_starts_on_six_data_sets(published):
    rows = cells_of(published / "csv/equal-starts.csv").values()
    assert [len(row) for row in rows] == [12] * 10 and "-" not in {
        v for r in rows for v in r.values()
    }


def test_the_reference_results_judge_every_claim(published):
    verdicts = [claim["verdict"] for claim in cells_of(published / "claims.csv").values()]
    assert len(verdicts) == 10 and "cannot be judged" not in verdicts


def test_after_a_sweep_alone_nothing_is_empty_or_called_not_run(cli):
    cli("sweep --lambda --values 0.001,0.005,0.01")
    cli("report")
    text, page = ((REPORT / name).read_text("utf-8") for name in ("tables.md", "index.html"))
    assert not re.search(r"^#.*\n\s*(#|\Z)", text, re.MULTILINE)
    assert not re.search(r"</h[23]>\s*(<h2|</body)", page)
    assert not re.search(r"UCI-Digits.*not run", text) and "Fig. 5. " in text
    assert cells_of(REPORT / "csv/coverage.csv")["UCI-Digits"]["ETLMSC"] == "swept"
    assert cells_of(REPORT / "claims.csv")["6"]["verdict"] != "cannot be judged"


def test_pictures_on_disk_are_sampled_but_not_in_the_report_that_git_tracks(cli):
    picture_folder("data/scene15-images")
    cli("run uci-digits --method spc --set spc.view=3 --seeds 1")
    for out, expected in [
        (REPORT, "UCI-Digits and Scene-15,"),
        ("results/reference/report", "UCI-Digits,"),
    ]:
        cli("report --format md --out", out)
        assert f"Fig. 3. Samples of {expected}" in Path(out, "tables.md").read_text("utf-8")


@pytest.mark.slow
def test_the_grid_says_why_a_run_is_missing_until_it_is_made(cli, monkeypatch):
    def text():
        cli("report --format md")
        return (REPORT / "tables.md").read_text()

    cli("run uci-digits --method spc --set spc.view=1 --seeds 1")
    with monkeypatch.context() as patch:
        patch.setattr(memory, "free_bytes", lambda: 0)
        cli("run uci-digits --method etlmsc --seeds 1", status=1)
    assert "ETLMSC on UCI-Digits was not run: it needs about 0.5 GB" in text()
    cli("run uci-digits --method etlmsc --seeds 1")
    assert "was not run" not in text() and not [*REPORT.parent.glob("*.failed")]


def test_a_borrowed_setting_is_marked_unless_it_is_changed(toy, cli, rows):
    assert [row["borrowed_from"] for row in rows("run toy.yaml")] == [None, None]
    toy.write_text(toy.read_text() + "borrowed: {Leaves: [spc]}")
    assert [row["borrowed_from"] for row in rows("run toy.yaml")] == [None, "Leaves"]
    assert "With the setting that won on Leaves: SPC_best." in cli("run toy.yaml").stdout
    assert rows("run toy.yaml --set spc.sigma=2")[1]["borrowed_from"] is None
    cli("report --format md")
    assert re.search(r"SPC_best¶◊(?s:.*)won on Leaves", (REPORT / "tables.md").read_text())


def test_a_shuffle_that_changes_nothing_is_no_loss(toy, cli):
    for order in ("file", "shuffled"):
        cli(f"run toy.yaml --method spc --order {order}")
    cli("report --format md")
    assert "Shuffling the samples makes little difference" in (REPORT / "tables.md").read_text()


@pytest.mark.slow
def test_the_findings_are_computed_from_the_records(cli):
    def opening(*lines):
        for line in lines:
            cli(line)
        cli("report --format md")
        return (REPORT / "tables.md").read_text().partition("## Findings")[2].split("## ")[0]

    run = "run uci-digits --method etlmsc"
    assert "run with lambda=0.2 in place of 0.007" in opening(f"{run} --set etlmsc.lambda=0.2")
    found = opening(run, f"{run} --order shuffled")
    assert "scores are reproduced on UCI-Digits" in found and "the paper reports 54.6 s" in found
    assert re.search(r"lowers ETLMSC's NMI from 0.97 to 0.[0-4]", found)
    text = (REPORT / "tables.md").read_text()
    below_the_grid = text.partition("## Marks")[2]
    assert "lambda=0.2" in text and not re.search(r"BBC|RMSC|\| +- \|.*\| +- \|", below_the_grid)


@pytest.mark.slow
@pytest.mark.draws
def test_it_computes_nothing_and_passes_over_damaged_records(toy, cli, monkeypatch):
    for line in (
        "run toy.yaml --trace",
        "sweep toy.yaml --sigma --values 1,2,3",
        "sweep toy.yaml --lambda --values 1,2",
        "audit toy.yaml --permutations 1",
    ):
        cli(line)
    sound = json.loads(next(REPORT.parent.glob("cache/*.json")).read_text())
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
        for path in (REPORT / "figures").glob("[!.]*")
    }
    assert kinds == {
        (k, s)
        for k in ("audit", "confusion", "convergence", "sweep", "transitions")
        for s in (".png", ".pdf")
    }
    assert len([*REPORT.glob("figures/sweep*.png")]) == 1  # two points are no curve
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
        with (REPORT / "csv" / "results-toy-own.csv").open(encoding="utf-8-sig") as file:
            return {row[0]: row[1] for row in csv.reader(file)}

    cli("run toy.yaml --method spc")
    cli("sweep toy.yaml --lambda --values 1e-5,0.2")
    cli("run toy.yaml --order shuffled")
    assert [*main_cell()] == ["Method", "SPC_best"]
    cli("run toy.yaml")
    cli("run toy.yaml --set etlmsc.lambda=1e-6")
    assert main_cell()["ETLMSC"] == "1.000 ±0.000"


@pytest.fixture
def nasty_report(toy, cli):
    toy.write_text(
        f"dataset: {{path: toy.mat, name: {json.dumps(NASTY)}}}\nseeds: 1\nmethods: [etlmsc]"
    )
    cli("run toy.yaml")
    cli("report")


@pytest.mark.draws
def test_names_stay_plain_text(nasty_report):
    assert "<script>" not in (REPORT / "index.html").read_text()
    markdown = (REPORT / "tables.md").read_text()
    assert "<script>" not in markdown and r"\| \*a\* \_b\_" in markdown
    assert r"\input" not in (REPORT / "tables.tex").read_text()
    for path in REPORT.parent.rglob("*.csv"):
        with path.open() as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(nasty_report, published):
    for folder in (REPORT, published):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0 and "too large" not in done.stdout, done.stdout[-1500:]
    assert "figures/scores-against-lambda.pdf" in done.stdout.replace("\n", "")


def test_released_records_open_whole():
    """format-1.json is frozen: later releases must still read it."""
    (record,) = Store(Path(__file__).parent / "released").all()
    assert record.model_dump(exclude_unset=True) == json.loads(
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
    assert "had settled: RMSC." in out and "to the tolerance: UR-ETLMSC." in out
    cli("report --format md")
    text = (REPORT / "tables.md").read_text()
    assert re.search(r"RMSC.*\d‡", text) and text.count("‡ Timed until the result had settled") == 1


@pytest.mark.slow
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


def test_it_shows_what_a_user_ran_and_nothing_else(toy, cli, plugin):
    mine = plugin("shown", "self.embedding_ = X[0]")
    cli(f"run toy.yaml --method {mine} --method knn --order shuffled")
    cli(f"compare toy.mat --method {mine} --method spc --seeds 2")
    cli("report")
    text, page = (REPORT / "tables.md").read_text(), (REPORT / "index.html").read_text()
    assert re.search(r"shuffled\n\n\| Method.*Seconds(?s:.*)\| Mine +\| \*\*1.000 ±0.000", text)
    assert "NMI of each method" in text and not re.search(r"ETLMSC|paper's|UCI|\| +- \|", text)
    assert "`" not in page and "SPC_best" in page


def test_the_table_of_a_run_says_when_the_starts_are_unequal(toy, cli):
    def notes(more):
        return " ".join(
            cli(f"run toy.yaml --method spc --method lrr --method gmc {more}").stdout.split()
        )

    assert "The k-means starts are unequal: 1 for SPC_best; 20 for LRR_best." in notes("")
    assert "over 3 seeds of 20 k-means starts each." in notes("--kmeans-starts 20")


def test_a_collapse_is_never_bold(toy, cli):
    views, labels = blobs(60, noise=3)
    savemat("toy.mat", {"X": cell(views), "Y": labels})
    cli("run toy.yaml --set etlmsc.lambda=1e-6")
    lines = (REPORT.parent / "run-toy-own.md").read_text().splitlines()
    spc, etlmsc = (line for line in lines if "| measured" in line)
    assert "1.000" in etlmsc and "**" not in etlmsc and spc.count("**") == 12


def test_a_grid_is_no_tuning_until_it_is_searched(toy, cli, rows):
    toy.write_text(
        toy.read_text() + "grids: {etlmsc: {lambda: [0.2, 0.3]}, spc: {sigma: [null, 2]}}"
    )
    assert [row["tuned"] for row in rows("run toy.yaml")] == [False, False]
    assert "chose the parameters" not in cli("run toy.yaml").stdout
    cli("sweep toy.yaml --grid --method all")
    assert [row["tuned"] for row in rows("run toy.yaml")] == [True, False]


def test_tables_say_that_labels_chose_the_defaults_of_knn(cli):
    out = " ".join(cli("run uci-digits --method knn --method etlmsc --seeds 1").stdout.split())
    assert "among others, chose the defaults of kNN" in out and "Not tuned" not in out


def test_tables_say_that_other_data_sets_chose_the_defaults_of_auto(toy, cli):
    assert "other data sets chose the defaults of Auto" in cli("run toy.yaml --method auto").stdout
