"""What a command ran is what the report shows."""

from pathlib import Path

import pytest
from scipy.io import savemat

from etlbench.experiment.results.folder import Folder
from tests.helpers import blobs, cell

RUNS = Path("results/runs")


@pytest.fixture
def report(cli):
    """The Markdown report's sections, as pairs of a title and a text."""

    def sections():
        cli("report --format md")
        text = "".join(path.read_text("utf-8") for path in sorted(RUNS.glob("report/*.md")))
        return [part.partition("\n")[::2] for part in text.split("## ")]

    return sections


def titled(sections, start):
    return [text for title, text in sections if title.startswith(start)]


def noisy(*names):
    for seed, name in enumerate(names):
        views, labels = blobs(seed=seed, noise=2)
        savemat(name, {"X": cell(views), "Y": labels})


def test_one_failed_permutation_ranks_last_in_the_report_too(toy, cli, plugin, report):
    once = "self.labels_ = X[0].argmax(axis=1); os.path.exists('seen') or os.mkdir('seen') or 1 / 0"
    cli(f"compare toy.yaml --method spc --method {plugin('moody', once)}", status=1)
    (table,) = titled(report(), "NMI of each method")
    (row,) = (line for line in table.splitlines() if line.startswith("| Mine"))
    assert "failed" in row and "2.00" in row and "**" not in row
    assert table.strip() in (RUNS / "compare-toy-shuffled-nmi.md").read_text("utf-8")


def test_going_back_to_an_earlier_setting_shows_its_score(rows, report):
    noisy("toy.mat")
    scores = []
    for count in (20, 3, 20):
        Path("toy.yaml").write_text(f"dataset: toy.mat\nmethods: {{knn: {{n_neighbors: {count}}}}}")
        scores.append(f"{rows('run toy.yaml')[0]['nmi']:.3f} ±")
    (table,) = titled(report(), "toy (own data), with")
    assert scores[2] in table and scores[1] not in table


def test_a_later_comparison_leaves_an_earlier_one_whole(cli, report):
    noisy("a.mat", "b.mat", "c.mat")
    cli("compare a.mat b.mat c.mat --method spc --method knn --metric acc --seeds 2")
    cli("compare a.mat --method coreg --seeds 2")
    (by_acc,), (by_nmi,) = (titled(report(), f"{metric} of each") for metric in ("ACC", "NMI"))
    assert by_acc.strip() in (RUNS / "compare-a-b-c-shuffled-acc.md").read_text("utf-8")
    assert "Co-reg" in by_nmi and "kNN" not in by_nmi


@pytest.mark.parametrize("line", ["compare toy.mat --tune labels", "run toy.yaml --seeds 2"])
def test_the_report_has_the_convergence_of_any_run(toy, cli, plugin, report, line):
    cli(line, "--method", plugin("mine", "self.embedding_, self.objective_ = X[0], [3, 2, 1]"))
    assert "Mine's objective at each iteration" in str(report()).replace("\\'", "'")


def test_the_mark_for_tuning_goes_with_the_config_s_line(toy, rows, report):
    plain = toy.read_text()
    toy.write_text(plain + "tuned: [etlmsc]")
    assert rows("run toy.yaml")[0]["tuned"] and "ETLMSC¶" in str(report())
    toy.write_text(plain)
    assert not rows("run toy.yaml")[0]["tuned"] and "ETLMSC¶" not in str(report())


@pytest.mark.parametrize("command, status", [("run", 1), ("compare", 0)])
def test_a_refusal_with_no_message_is_shown_as_one(toy, cli, plugin, command, status):
    mute = plugin("mute", "import etlbench; raise etlbench.InputError()")
    result = cli(f"{command} toy.yaml --method spc --method {mute}", status=status)
    assert "refused" in result.stdout and "it gave no reason" in result.stderr


@pytest.mark.parametrize("command", ["run", "sweep --lambda --values 0.1,0.2", "audit"])
def test_a_data_file_is_taken_as_compare_takes_it(toy, rows, command):
    found = rows(f"{command} toy.mat --method etlmsc --seeds 2")
    assert found[0]["dataset"] == "toy" and found[0]["nmi"] == 1
    assert {record.kmeans_starts for record in Folder(RUNS).records} == {10}


@pytest.mark.usefixtures("in_process")
def test_an_interrupted_comparison_shows_what_was_finished_and_no_winner(toy, cli, plugin, report):
    stopping = plugin("stopping", "raise KeyboardInterrupt")
    cli(f"compare toy.yaml --method spc --method {stopping}", status=130)
    (table,) = titled(report(), "NMI of each method")
    assert "1.000 ±0.000" in table and "unfinished |" in table and "say nothing yet" in table
    assert "ranks first" not in str(report())


@pytest.mark.usefixtures("in_process")
def test_a_command_that_finished_nothing_replaces_nothing(toy, cli, plugin, report):
    mine = plugin("mine", "self.embedding_ = X[0]")
    lines = [f"{command} toy.yaml --method {mine}" for command in ("run", "compare")]
    for line in lines:
        cli(line)
    before = report()
    plugin("mine", "raise KeyboardInterrupt")
    for line in lines:
        cli(line, status=130)
    plugin("mine", "self.embedding_ = X[0]")  # or the report would mark the code as changed
    assert report() == before


def test_a_damaged_or_later_experiment_is_named_and_passed_over(toy, cli):
    cli("run toy.yaml")
    first, second = sorted(RUNS.glob("*.experiment"))
    (RUNS / "cut.experiment").write_text(first.read_text()[:99])
    second.write_text(second.read_text().replace('"format":1', '"format":9', 1))
    said = cli("report --format csv").stderr
    assert "cut.experiment is damaged" in said and f"{second.name} has format 9" in said
    first.unlink()
    assert "no experiment that shows them" in cli("report", status=2).stderr


@pytest.mark.slow
def test_a_folder_of_failures_alone_has_a_report(toy, cli, plugin, report):
    broken = plugin("broken", "1 / 0")
    for command in ("run", "compare", "audit", "sweep --lambda"):
        cli(f"{command} toy.yaml --method {broken}", status=1)
    assert "ZeroDivisionError" in titled(report(), "Failed and refused runs")[0]
    cli("report")
