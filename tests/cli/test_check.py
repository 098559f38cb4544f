"""The regression check."""

from pathlib import Path

import pytest

from etlbench.analysis import check
from etlbench.methods.registry import BUILT_IN, DEFAULT_METHODS, PAPER_METHODS, load_class
from etlbench.views import Views

CHECK = "check uci-digits --method etlmsc"


def test_check_passes_and_never_reads_the_cache(cli, rows):
    cli("run uci-digits --method etlmsc")
    (path,) = Path("results/runs").glob("cache/*.json")
    path.write_text(path.read_text().replace('"nmi":[0.', '"nmi":[-90.'))
    findings = rows(f"{CHECK} --out results/runs")
    assert len(findings) == 6 and all(f["matches_reference"] and f["verdict"] for f in findings)


def test_check_can_fail(cli):
    assert "below: FAIL" in cli(f"{CHECK} --set etlmsc.lambda=0.2", status=1).stdout


def test_check_fails_on_the_reference_results_alone(rows):
    greedy = Path("greedy.yaml")
    greedy.write_text("dataset: uci-digits\nkmeans: greedy\nmethods: {etlmsc: {lambda: 0.007}}")
    assert any(
        f["verdict"] == "reproduced" and f["failed"] for f in rows("check", greedy, status=1)
    )


def test_check_fails_on_the_published_figures_alone(rows, monkeypatch, tmp_path):
    (tmp_path / "none.yaml").write_text("{}")
    real = check.bundled
    monkeypatch.setattr(
        check, "bundled", lambda p: tmp_path / "none.yaml" if "deviations" in p else real(p)
    )
    assert all(f["matches_reference"] for f in rows("check uci-digits --method coreg", status=1))


def test_check_fails_when_it_checked_nothing(toy, cli):
    assert "nothing was checked" in cli("check toy.yaml", status=1).stdout


def test_check_holds_gmc_to_three_decimals(reference, rows):
    def verdicts(*more, status):
        found = rows("check 3sources --data-dir", reference / "data", *more, status=status)
        return {(f["method"], f["published"]): f["verdict"] for f in found if f["verdict"]}

    assert verdicts(status=0) == {("gmc", 0.622): "reproduced", ("gmc", 0.692): "reproduced"}
    near = verdicts("--method=gmc", "--set=gmc.n_neighbors=10", status=1)
    assert near["gmc", 0.622] != "reproduced"


@pytest.mark.slow
@pytest.mark.parametrize("name", DEFAULT_METHODS)
def test_breaking_a_default_method_fails_it(rows, monkeypatch, name):
    kind = load_class(BUILT_IN[name].target)
    learn = kind._learn_affinity

    def deaf_to_the_second_view(self, views):
        return learn(self, Views([views[0], views[0], views[2]]))

    monkeypatch.setattr(kind, "_learn_affinity", deaf_to_the_second_view)
    figures = rows(f"check uci-digits --method {name}", status=1)
    assert len(figures) == 6 and any(figure["matches_reference"] is False for figure in figures)


def test_it_ends_by_saying_what_it_covered(cli):
    ending = " ".join(cli("check --method etlmsc").stdout.split()).partition("Checked ")[2]
    assert ending.startswith("6 of the paper's 420 figures: 6 against the paper and the reference")
    assert "MITIndoor-67 and Caltech-101: every method (not on disk)." in ending
    assert "Not checked on UCI-Digits: SPC_best, LRR_best," in ending
    assert ending.endswith("t-SVD-MSC. Passed: 6 cells checked.")


def test_unasked_it_takes_ten_methods_on_the_digits_and_four_on_what_is_small(cli, monkeypatch):
    Path("data").mkdir()
    for name in ("bbcsport_2view.mat", "Caltech101.mat"):
        Path("data", name).touch()
    planned = {}

    def note(runner, plans):
        planned.update(
            {p.tasks[0].source.name: {t.setting.method.name for t in p.tasks} for p in plans}
        )
        return []

    monkeypatch.setattr("etlbench.experiment.execution.runner.Runner.run_plans", note)
    assert "Caltech-101: every method (it is large" in cli("check", status=1).stdout
    assert planned == {"bbcsport": set(DEFAULT_METHODS), "uci-digits": set(PAPER_METHODS)}


def test_a_named_data_set_of_which_nothing_was_checked_fails(toy, cli):
    output = cli("check uci-digits toy.yaml --method etlmsc", status=1).stdout
    assert "nothing could be checked on" in output and "toy.mat" in output


def test_it_takes_the_configs_of_the_working_folder_and_says_so(cli):
    Path("configs").mkdir()
    Path("configs/uci-digits.yaml").write_text(
        "dataset: uci-digits\nmethods: {etlmsc: {lambda: 1}}"
    )
    assert "Configs used: configs/uci-digits.yaml." in cli(CHECK, status=1).stdout


def test_a_data_folder_that_does_not_exist_is_bad_usage(cli, monkeypatch):
    monkeypatch.setenv("ETLBENCH_DATA", "nowhere")
    assert "ETLBENCH_DATA names nowhere" in cli("check", status=2).stderr
