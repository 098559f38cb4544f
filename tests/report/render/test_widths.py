"""Tables within a width."""

import re

import pytest

from etlbench.report.render.latex import PAGE_LINES, as_fragment
from etlbench.report.render.table import Table, cells
from etlbench.report.render.terminal import as_text

NUMBERS = [[f"0.{row}{column:02} ±0.012" for column in range(19)] for row in range(3)]
WIDE = Table(
    "wide",
    "A title that goes on " * 6,
    ["Method", *(f"Data set number {i}" for i in range(19))],
    [[cells("A name that is long, and longer still (a remark)", *row)] for row in NUMBERS],
    ["A note with `etlbench run x_y` and -0.125 in it. " * 5],
)


@pytest.mark.parametrize("width", [40, 80, 131])
def test_a_table_fits_the_terminal_with_every_number_whole(monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    text = as_text(WIDE)
    assert max(map(len, text.splitlines())) <= width
    assert all(text.count(number) == 1 for row in NUMBERS for number in row)
    assert text.count("-0.125") == 5


def test_a_pipe_gets_whole_rows():
    assert re.search(f"{NUMBERS[0][0]}.*{NUMBERS[0][-1]}", as_text(WIDE))


@pytest.mark.parametrize(
    "command",
    [
        "run toy.yaml --method etlmsc --method knn",
        "sweep toy.yaml --lambda --values 1e-5,0.2",
        "audit toy.yaml --permutations 1",
        "cluster toy.mat -k 3",
        "data list",
        "data inspect toy.mat",
    ],
)
def test_commands_fit_80_columns(toy, cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    assert max(map(len, cli(command).stdout.splitlines())) <= 80


def test_a_fragment_in_several_parts_has_one_label():
    fragment = as_fragment(WIDE)
    assert fragment.count(r"\toprule") > 1 and fragment.count(r"\label{tab:wide}") == 1


def test_a_fragment_has_code_in_its_own_font():
    fragment = as_fragment(WIDE)
    assert r"\texttt{etlbench run x\_y}" in fragment and "`" not in fragment


def test_rows_too_many_for_a_page_go_on_in_another_float():
    long = Table("long", "Long", ["Row"], [[cells(f"r{row}") for row in range(130)]])
    floats = [re.findall(r"^r\d+", part, re.M) for part in as_fragment(long).split("toprule")]
    assert max(map(len, floats)) <= PAGE_LINES
    assert [row for rows in floats for row in rows] == [f"r{row}" for row in range(130)]
