"""One method in several rows: as NAME[PARAM=VALUE], or named in a config."""

from pathlib import Path

import pytest

from etlbench.methods.registry import find_method

NAMED = """dataset: {path: toy.mat}
seeds: 3
methods:
  "Ours: released": {method: etlmsc, variant: released}
  etlmsc: {lambda: 0.2}
  Narrow: {method: etlmsc, sigma_ratio: 0.5, lambda: 0.3}
tuned: [Narrow]
"""


def report(cli):
    cli("report --format md")
    return Path("results/runs/report/tables.md").read_text(encoding="utf-8")


def test_variants_inherit_the_config_and_get_rows_of_their_own(toy, rows, cli):
    found = rows("run toy.yaml --method etlmsc --method", "ETLMSC[variant=released, tol=1e-3]")
    assert [(r["method"], r["variant"], r["label"]) for r in found] == [
        ("etlmsc", None, "ETLMSC"),
        ("etlmsc", "variant=released,tol=1e-3", "ETLMSC (variant=released,tol=1e-3)"),
    ]
    assert found[1]["params"] == found[0]["params"] | {"variant": "released", "tol": 0.001}
    assert "| ETLMSC (variant=released,tol=1e-3)" in report(cli) and "| ETLMSC°" in report(cli)


def test_a_config_names_variants(toy, rows):
    toy.write_text(NAMED)
    found = {row["label"]: row for row in rows("run toy.yaml")}
    assert {label: (r["params"]["lambda"], r["tuned"]) for label, r in found.items()} == {
        "ETLMSC": (0.2, False),
        "Ours: released": (0.2, False),
        "Narrow": (0.3, True),
    }


def test_set_changes_a_named_variant(toy, rows):
    toy.write_text(NAMED)
    (changed,) = rows("run toy.yaml --method narrow --set Narrow.lambda=0.4")
    assert (changed["params"]["lambda"], changed["params"]["sigma_ratio"]) == (0.4, 0.5)


def test_a_named_variant_runs_on_the_command_s_other_data_too(toy, rows):
    toy.write_text(NAMED)
    Path("other.yaml").write_text("dataset: {path: toy.mat, views: ['X{1}']}\nseeds: 3")
    found = rows("compare toy.yaml other.yaml --method Narrow --method spc --permutations 1")
    assert [method["label"] for method in found["methods"]] == ["Narrow", "SPC_best"]
    narrow = [run["params"]["sigma_ratio"] for run in found["runs"] if run["variant"]]
    assert narrow == [0.5, 0.5]


def test_another_name_for_the_same_run_computes_nothing(toy, rows):
    (first,) = rows("run toy.yaml --method etlmsc --set etlmsc.lambda=0.3")
    (again,) = rows("run toy.yaml --method etlmsc[lambda=0.3]")
    assert again["cached"] and again["nmi"] == first["nmi"] and again["variant"] == "lambda=0.3"


@pytest.mark.parametrize(
    "spelling, message",
    [
        ("etlmsc[released]", "is no variant"),
        ("etlmsc[lambda=1,lambda=2]", "each parameter once"),
        ("etlmsc[lamda=1]", "Did you mean 'lambda'"),
        ("etlmsc[lambda=-1]", "greater than 0"),
        ("etlmcs[lambda=1]", "Did you mean 'etlmsc'"),
    ],
)
def test_a_bad_one_is_refused(toy, cli, spelling, message):
    assert message in cli("run toy.yaml --method", spelling, status=2).stderr


def test_a_variant_may_not_take_a_method_s_name(toy, cli):
    toy.write_text("dataset: {path: toy.mat}\nmethods:\n  rmsc: {method: etlmsc}")
    assert "line 3: 'rmsc' is a method's name" in cli("run toy.yaml", status=2).stderr


def test_values_may_hold_commas():
    assert find_method("a:B[sizes=[1, 2],name=x]").pinned == '{"sizes": [1, 2], "name": "x"}'


def test_a_comparison_with_set_does_not_displace_the_main_one(toy, cli):
    cli("compare toy.yaml --method spc")
    before = report(cli).split("## NMI of each method")[1].split("##")[0]
    cli("compare toy.yaml --method spc --set spc.sigma_ratio=0.01")
    assert before in report(cli) and "sigma_ratio=0.01" in report(cli)


def test_a_named_variant_has_variants_of_its_own(toy, rows):
    named = "  Ours: {method: etlmsc, sigma_ratio: 2}\n  Brief: {method: Ours, tol: 0.1}"
    toy.write_text(toy.read_text() + named)
    line = "run toy.yaml --method Ours[lambda=0.3] --method Brief --set Ours.sigma_ratio=3"
    found = {
        row["label"]: [row["params"][key] for key in ("lambda", "sigma_ratio", "tol")]
        for row in rows(line)
    }
    assert found == {"Ours (lambda=0.3)": [0.3, 3, 1e-6], "Brief": [0.2, 3, 0.1]}
