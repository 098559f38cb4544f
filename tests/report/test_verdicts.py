"""A verdict on the paper comes only from runs with the paper's settings."""

from pathlib import Path

import pytest

from etlbench.analysis.published import published, verdict
from tests.results import TEMPLATE, made_up

OTHER_LAMBDA = "dataset: uci-digits\nmethods: {etlmsc: {lambda: 0.05}}"


@pytest.mark.parametrize("run", ["uci-digits --set etlmsc.lambda=0.05", "edited.yaml"])
def test_a_run_with_another_lambda_is_shown_with_what_differs_and_gets_no_verdict(cli, run):
    Path("edited.yaml").write_text(OTHER_LAMBDA)
    cli(f"run {run} --method etlmsc")
    cli("report --format md")
    page = Path("results/runs/report/tables.md").read_text(encoding="utf-8")
    assert "0.05" in page and "no verdict" in page
    assert "not reproduced" not in page and "does not hold (" not in page


def test_a_collapsed_run_reproduces_nothing():
    data = TEMPLATE.data.model_copy(update={"name": "bbcsport", "papers": True})
    record = made_up("collapsed", method="etlmsc", data=data).record
    record.scores["recall"] = [published("bbcsport", "etlmsc")["recall"]] * 20
    assert verdict(record, "recall") == "below"
