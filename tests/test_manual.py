"""The manual's generated pages, and the check of the output that its tutorials show."""

import pytest

from scripts import follow_tutorials, write_reference


@pytest.mark.parametrize("file", write_reference.PAGES)
def test_the_reference_is_that_of_today_s_code(file):
    stored = (write_reference.FOLDER / file).read_text(encoding="utf-8")
    # Click's versions break their lines differently.
    assert stored.split() == write_reference.PAGES[file]().split(), "run scripts/write_reference.py"


@pytest.mark.parametrize(
    "output, differs",
    [
        ("first\nETLMSC  0.960 ±0.020  9.1†", False),
        ("ETLMSC  0.700 ±0.022  0.5", True),
        ("RMSC  0.968 ±0.022  0.5", True),
    ],
)
def test_shown_output_may_differ_only_in_seconds_and_noise(output, differs):
    assert bool(follow_tutorials.todays_lines("…\nETLMSC 0.968 ±0.022 0.5\n", output)[1]) == differs
