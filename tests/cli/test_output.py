"""Where results are written."""

import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from scipy.io import savemat

import etlbench
from etlbench.cli.main import _allow_any_letter
from tests.helpers import blobs, cell

RUNS = Path("results/runs")
unix = pytest.mark.skipif(os.name != "posix", reason="it needs links, pipes and /dev")


@unix
def test_a_link_is_followed_and_the_file_keeps_its_mode(toy, cli):
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    cli("cluster toy.mat -k 3 --out link.csv")
    assert Path("link.csv").is_symlink() and Path("real.csv").read_text().startswith("cluster\n")
    assert Path("real.csv").stat().st_mode & 0o777 == 0o600


@unix
def test_a_fifo_is_written_to(toy, cli):
    os.mkfifo("pipe")
    heard = []
    reader = threading.Thread(target=lambda: heard.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    cli("cluster toy.mat -k 3 --out pipe")
    reader.join(10)
    assert Path("pipe").is_fifo() and len(heard[0].split()) == 49


@unix
def test_standard_output_that_a_shell_appends_to_a_file():
    Path("log").write_text("before\n")
    code = "from etlbench.files.atomic import *; write_text(Path('/dev/stdout'), 'new\\n')"
    code += "; print('after')"
    with Path("log").open("a") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert Path("log").read_text() == "before\nnew\nafter\n"


@pytest.mark.parametrize(
    "command",
    ["run {}", "sweep {} --lambda --values 0.2", "audit {} --method spc --permutations 1"],
)
def test_data_sets_of_one_name_keep_their_own_tables(cli, command):
    def run(folder, seed):
        Path(folder).mkdir(exist_ok=True)
        views, labels = blobs(seed=seed)
        savemat(f"{folder}/data.mat", {"X": cell(views), "Y": labels})
        Path(folder, "c.yaml").write_text("dataset: data.mat\nseeds: 1\nmethods: [spc]")
        cli(command.format(f"{folder}/c.yaml"))
        return len([*RUNS.glob("*.md")])

    # A file that is edited is still the same data set.
    assert [run("a", 0), run("b", 1), run("a", 2), run("b", 3)] == [1, 2, 2, 2]


def test_excel_is_told_the_encoding_of_a_table(toy, cli):
    cli("run toy.yaml")
    content = (RUNS / "run-toy-own.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbfMethod") and "±".encode() in content


def test_the_package_declares_its_types():
    assert Path(etlbench.__file__).with_name("py.typed").is_file()


def test_redirected_output_is_utf_8_whatever_the_code_page(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    stream = io.TextIOWrapper(file := io.BytesIO(), "cp1252")
    _allow_any_letter(stream)
    print("χ² ±", end="", file=stream, flush=True)
    assert file.getvalue().decode() == "χ² ±"
