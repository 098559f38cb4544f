"""Numba's cache, and the number of threads."""

import importlib
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import etlbench
from etlbench.runtime import threads

MODULE = "from etlbench.runtime.compiled import compiled\n@compiled()\ndef twice(x): return 2 * x"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", ["empty", "unwritable"])
def test_a_bad_cache_file_costs_only_a_compilation(tmp_path, monkeypatch, suffix, damage):
    def call_afresh():
        sys.modules.pop("doubling", None)
        return importlib.import_module("doubling").twice(21)

    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.syspath_prepend(tmp_path)
    Path("doubling.py").write_text(MODULE)
    call_afresh()
    (cached,) = Path().rglob(f"*.{suffix}")
    cached.unlink()
    cached.touch() if damage == "empty" else cached.mkdir()  # which not even root can write to
    assert call_afresh() == 42
    assert damage != "empty" or cached.stat().st_size > 0


@pytest.mark.slow
def test_an_edit_to_a_helper_in_another_file_reaches_the_compiled_code(monkeypatch):
    def call_afresh():
        call = "from etlbench.caller import scaled; print(scaled(10))"
        return int(subprocess.check_output([sys.executable, "-B", "-c", call]))

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    unwanted = shutil.ignore_patterns("__pycache__", "_bundled")
    shutil.copytree(Path(etlbench.__file__).parent, "etlbench", ignore=unwanted)
    Path("etlbench/caller.py").write_text(
        "from etlbench.runtime.compiled import compiled\nfrom etlbench.helper import factor\n"
        "@compiled(factor)\ndef scaled(x): return factor() * x"
    )
    for factor in (2, 3):
        Path("etlbench/helper.py").write_text(f"def factor(): return {factor}")
        assert call_afresh() == 10 * factor
        assert len([*Path().rglob("*.nbi")]) == 1  # it is cached, and the outdated file is gone


def test_the_limit_holds_where_no_library_is_seen(monkeypatch):
    monkeypatch.setattr(threads, "_blas", lambda: SimpleNamespace(info=list))
    monkeypatch.setattr(threads, "usable_cores", lambda: 8)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert threads.thread_count() == 3
    with threads.limited_threads(2):
        assert threads.thread_count() == 2


@pytest.mark.slow
def test_the_first_run_compiles_in_a_second_process_and_a_later_one_does_not(toy, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("compiled").resolve()))
    line = "run toy.mat --method etlmsc --method ur-etlmsc --method rmsc --seeds 1 --force"
    command = [sys.executable, "-m", "etlbench", *line.split()]
    first, second = (
        subprocess.run(command, capture_output=True, text=True, check=True) for _ in "12"
    )
    assert "Compiling ETLMSC's solver" in first.stderr and "advance_columns" not in first.stderr
    assert "Compiling" not in second.stderr
