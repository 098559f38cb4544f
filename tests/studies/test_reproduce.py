"""Study files, from the command line and from Python."""

import re
from pathlib import Path

import pytest

import etlbench
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.store import reference_folder
from etlbench.experiment.study.file import papers_study, read_study
from etlbench.files.resources import bundled

LINE, OUT = "reproduce paper/mine.yaml", Path("results/mine")


def report_text():
    return (OUT / "report/tables.md").read_text("utf-8")


@pytest.mark.slow
def test_each_experiment_gives_its_command_s_json_and_files_of_its_name(rows):
    found = rows(LINE)
    assert list(found) == ["main", "ablation", "sensitivity", "order"]
    assert (found["main"]["tune"], found["main"]["metric"]) == ("transfer", "acc")
    assert len(found["sensitivity"]) == 4 and "verdict" in found["order"][0]
    main = (OUT / "main.tex").read_text()
    assert r"\caption{Results on 100\% of three.}\label{tab:main}" in main
    assert "ACC" in main and "NMI" in main and "could try 6 settings" in main
    for name in (
        "main-nmi.tex",
        "main-settings.md",
        "ablation.tex",
        "sensitivity.pdf",
        "order.tex",
    ):
        assert (OUT / name).is_file()
    assert re.findall(r"^## (\w+)\. ", report_text(), re.MULTILINE) == list(found)


@pytest.mark.slow
def test_an_ablation_differs_from_the_tuned_method_only_in_what_it_names(rows):
    found = rows(LINE)
    main = {run["dataset"]: run for run in found["main"]["runs"] if run["label"] == "Ours"}
    assert any(run["params"]["column"] != 5 for run in main.values())  # the search chose something
    for run in found["ablation"]["runs"]:
        tuned, p = main[run["dataset"]], 9 if "p=9" in run["label"] else 1
        assert run["params"] == tuned["params"] | {"p": p}
        assert (run["acc"] == tuned["acc"]) == (p == 1)
    for point in found["sensitivity"]:
        assert point["params"] | {"p": 1} == main[point["dataset"]]["params"]
    assert "main chose by tuning on the other data sets" in (OUT / "ablation.md").read_text("utf-8")


@pytest.mark.slow
def test_the_mark_for_tuning_by_the_labels_carries_over(rows, edit):
    edit("tune: transfer", "tune: labels")
    found = rows(f"{LINE} --only ablation")
    assert list(found) == ["main", "ablation"]
    assert all(run["tuned"] for run in found["ablation"]["runs"])
    assert "Ours (p=9)¶" in (OUT / "ablation.md").read_text("utf-8")
    assert re.search(r"sensitivity .* Not run yet", report_text())


def test_settings_may_come_from_a_sweep_s_best_point(rows):
    Path("paper/mine.yaml").write_text(
        "experiments:\n  grid: {sweep: a.mat, methods: cuts:Cut, values: {column: [5, 0]}}\n"
        "  best: {run: a.mat, methods: cuts:Cut, settings: grid, set: {cuts:Cut.p: 2}}"
    )
    [run] = rows(LINE)["best"]
    assert (run["params"]["column"], run["params"]["p"], run["tuned"]) == (0, 2, True)


@pytest.mark.slow
def test_adding_a_data_set_keeps_the_files_and_the_labels(cli, edit):
    edit("[a.mat, b.mat]", "[a.mat]")
    cli(LINE)
    before = {path.name for path in OUT.iterdir()}
    edit("c.mat]", "c.mat, d.mat]")
    edit("[a.mat]", "[a.mat, d.mat]")
    cli(LINE)
    assert {path.name for path in OUT.iterdir()} == before
    for name in ("main", "sensitivity"):
        text = (OUT / f"{name}.tex").read_text()
        assert re.findall(r"label{(.*?)}", text) == [f"tab:{name}"] and re.search(r"\bd\b", text)


@pytest.mark.slow
def test_what_a_study_no_longer_has_is_not_left_to_be_included(cli, edit):
    cli(LINE)
    edit("metrics: [acc, nmi]", "metrics: [acc]")
    edit("  order:", "  renamed:")
    assert "no longer has the experiment order" in cli(LINE).stderr
    assert not [*OUT.glob("main-nmi.*"), *OUT.glob("report/tex/order.*")]
    written = report_text()
    cli(f"report {OUT}")
    assert report_text() == written and "## order. " not in written


@pytest.mark.slow
def test_it_resumes_and_force_computes_a_shared_run_once(cli, edit):
    Path("paper/mine.yaml").write_text(
        "experiments:\n  one: &same {run: a.mat, methods: cuts:Cut}\n  two: *same"
    )
    for more, fits in [("", "x"), ("", "x"), ("--force", "xx")]:
        cli(f"{LINE} {more}")
        assert Path("fits").read_text() == fits


def test_a_dry_run_says_what_it_would_do_and_does_nothing(cli, edit, monkeypatch):
    monkeypatch.delenv("ETLBENCH_OFFLINE")
    monkeypatch.setattr("etlbench.datasets.source.fetch", None)  # no download may even start
    edit("audit: a.mat", "audit: msrc")
    said = cli(f"{LINE} --dry-run").stdout
    assert "To download: MSRC (1 MB)." in said and re.search(r"main: 42 runs in about \d+ s", said)
    assert not Path("results").exists() and not Path("fits").exists()


@pytest.mark.parametrize("absent, more", [("msrc", ""), ("c.mat", "--dataset a --dataset b.mat")])
def test_a_comparison_that_lacks_a_data_set_is_skipped_and_that_is_said(cli, edit, absent, more):
    edit("c.mat", absent)
    said = cli(f"{LINE} {more}").stderr
    title = "MSRC" if absent == "msrc" else "c (own data)"
    assert (
        title in said.splitlines()[0] and "takes its settings from main, which is skipped" in said
    )
    assert [path.stem for path in OUT.glob("*.experiment")] == ["order"]
    assert f"its ranks would change without {title}" in report_text()


def test_results_on_a_data_set_that_is_left_out_later_stay(cli):
    Path("paper/mine.yaml").write_text(
        "experiments: {all: {run: [a.mat, b.mat], methods: cuts:Cut}}"
    )
    cli(f"{LINE} --dataset a")
    assert "Left out, as it is not named by --dataset: b (own data)." in report_text()
    cli(f"{LINE} --dataset b")
    table = (OUT / "all.md").read_text("utf-8")
    assert "a (own data)" in table and "b (own data)" in table and "Left out" not in report_text()


def test_a_download_that_fails_leaves_its_data_set_out(cli, serve):
    Path("paper/mine.yaml").write_text(
        "experiments: {all: {run: [a.mat, msrc], methods: cuts:Cut}}"
    )
    assert re.search(r"its download failed .*: MSRC", cli(LINE).stderr)
    assert "its download failed" in report_text()


@pytest.mark.slow
def test_an_experiment_that_fails_does_not_stop_the_others(rows, edit):
    edit("experiments:\n", "experiments:\n  bad: {run: a.mat, methods: 'spc[view=7]'}\n")
    edit("experiments:\n", "experiments:\n  worse: {run: a.mat, methods: 'Ours[column=99]'}\n")
    found = rows(LINE, status=1)
    assert found["bad"] is None and found["worse"][0]["status"] == "failed" and found["order"]
    assert "there is no view 7" in report_text()


@pytest.mark.parametrize(
    "old, new, line, said",
    [
        ("experiments:", "experimentz:", 3, "Did you mean 'experiments'?"),
        ("    trials: 6", "    trails: 6", 8, "Did you mean 'trials'?"),
        ("    trials: 6", "    trials: 0", 8, "a whole number from 1"),
        ("    trials: 6", "    trace: true", 8, "a key of run, not of compare"),
        ("    trials: 6", "    jobs: 2", 8, "Give --jobs"),
        ("    trials: 6", "    run: [a.mat]", 8, "Make them two experiments"),
        ("    trials: 6", "    vary: {mising: [0]}", 8, "Did you mean 'missing'?"),
        ("    trials: 6", "    set: {spc.sigm: 1}", 8, "Did you mean 'sigma'?"),
        ("    trials: 6", "    settings: order", 8, "Move 'order' above 'main'"),
        ("    settings: main", "    settings: mian", 16, "Did you mean 'main'?"),
        ('[Ours, "Ours[p=1]"', '[gmc, "Ours[p=1]"', 16, "no setting for GMC on a"),
        ("Ours[p=9]", "Ours[q=9]", 14, "has no parameter 'q'"),
        ("[spc, Ours]", "[spc, Ourz]", 6, "Did you mean 'Ours'?"),
        ("cuts:Cut", "cuts:Cat", 2, "cannot load"),
        ("  order:", "  Main:", 23, "differ only in case"),
        ("  order:", "  ../order:", 23, "no safe file name"),
        ("  order:", "  nul:", 23, "no safe file name"),
        ("  order:", "  main-ranks:", 23, "for example to main_ranks"),
        ("  order:", "  main:", 23, "duplicate key"),
        ("audit: a.mat", "audti: a.mat", 23, "Did you mean 'audit'?"),
        ("audit: a.mat", "audit: e.mat", 24, "Paths start at the study's folder"),
        ("audit: a.mat", "audit: cuts.py", 24, "cuts.py"),
        ("audit: a.mat", "audit: msrcc", 24, "Did you mean 'msrc'?"),
        ("{p: [0.5, 1]}", "{q: [0.5, 1]}", 20, "has no parameter 'q'"),
        ("{p: [0.5, 1]}", "{p: 1}", 20, "a list of values"),
        ("b.mat, c.mat]", "b.mat]", 4, "at least three"),
    ],
)
def test_a_mistake_is_reported_with_its_line_before_any_computing(cli, edit, old, new, line, said):
    edit(old, new)
    error = cli(LINE, status=2).stderr
    assert f"mine.yaml, line {line}: " in error and said in error
    assert not Path("results").exists() and not Path("fits").exists()


def test_a_study_and_a_config_each_point_to_their_own_command(cli, toy):
    assert "`etlbench reproduce paper/mine.yaml`" in cli("run paper/mine.yaml", status=2).stderr
    assert "`etlbench run toy.yaml`" in cli("reproduce toy.yaml", status=2).stderr


def test_a_misspelt_experiment_gets_a_suggestion(cli):
    assert "Did you mean 'main'?" in cli(f"{LINE} --only mian", status=2).stderr


def test_a_data_set_that_the_study_lacks_is_refused(cli):
    assert "the study has no 'e'" in cli(f"{LINE} --dataset e", status=2).stderr


@pytest.mark.slow
def test_python_gives_what_its_functions_give():
    found = etlbench.reproduce("paper/mine.yaml", only="sensitivity", out="there")
    assert found["main"].scores.shape == (2, 3) and r"\label{tab:main}" in found["main"].to_latex()
    assert found["sensitivity"].dataset.tolist() == ["a", "a", "b", "b"]
    assert Path("there/report/index.html").is_file()


@pytest.mark.slow
def test_with_no_file_it_takes_the_paper_s_study_and_fills_the_paper_s_page(cli):
    said = cli("reproduce --only etlmsc").stderr
    assert "Caltech-101" in said.splitlines()[0] and "In all: 1 run in about" in said
    page = Path("results/paper/report/tables.md").read_text("utf-8")
    assert "0.968 / 0.977" in page and "COIL-20 was not run: it is not on disk" in page


@pytest.mark.parametrize("name", ["paper", "suite"])
def test_the_reference_results_are_those_of_the_bundled_studies(name):
    study, folder = read_study(bundled(f"configs/studies/{name}.yaml")), Folder(reference_folder())
    stored = {one.name: one.declaration for one in folder.named if one.study == name}
    assert stored == {experiment: study.declaration(experiment) for experiment in study.commands}
    assert study.is_the_papers == (study.commands == papers_study().commands)


@pytest.mark.slow
def test_pictures_whose_model_is_missing_are_left_out(cli, monkeypatch):
    monkeypatch.setenv("HF_HOME", "no-models")
    monkeypatch.setenv("HF_HUB_CACHE", "no-models")
    Path("data/caltech101-images").mkdir(parents=True)
    printed = cli("reproduce --only etlmsc --dry-run").output
    assert "Caltech-101" in printed and "etlmsc: 1 run" in printed
