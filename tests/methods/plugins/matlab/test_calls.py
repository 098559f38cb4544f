"""What a .m file is given, what it may return, and how it fails."""

import os
import signal
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy import sparse

from etlbench import make_estimator
from etlbench.experiment.results.store import Store
from tests.helpers import blobs, start, wait_for

TEXT = 'é\'); error("x") % $(ls)'


def test_views_and_parameters_arrive_as_data(octave, m_file):
    checks = """
        assert({size(X), issparse(X{1}), issparse(X{2}), k}, {[1, 2], false, true, 3});
        assert(all(cellfun(@(x) isa(x, 'double'), {X{:}, k, params.count})));
        assert(double(params.text), params.codes);
        assert({params.flag, params.rows, params.nothing}, {true, [1, 2; 3, 4], []});
        assert({params.words, params.inner.depth}, {{'a', 'bc'}, 0.5});
        out = struct('embedding', [X{1}, full(X{2})]);
    """
    params = {"count": 2, "text": TEXT, "codes": [*TEXT.encode()], "flag": True, "nothing": None}
    params |= {"rows": [[1, 2], [3, 4]], "words": ["a", "bc"], "inner": {"depth": 0.5}}
    first, second = blobs()[0]
    model = make_estimator(m_file(checks, 'it\'s "é" here/mine.m'), n_clusters=3, **params)
    model.fit([first.astype(np.float32), sparse.csr_array(second)])
    np.testing.assert_array_equal(model.embedding_, np.hstack([first.astype(np.float32), second]))


def test_each_kind_of_result_is_scored(octave, m_file, toy, rows):
    methods = [
        m_file("disp('chatter'); fwrite(stdout, [200, 10]);", "a/labels.m", "X, k"),
        m_file("out = struct('embedding', X{1}, 'objective', [3, 2, 1]);", "b/embedding.m"),
        m_file("out = struct('affinity', sparse(best == best'));", "c/affinity.m"),
    ]
    found = rows("run toy.yaml --set a/labels.m.preprocess=l2", *(f"--method={m}" for m in methods))
    assert [(row["nmi"] > 0.8, row["iterations"]) for row in found] == [(1, 0), (1, 3), (1, 0)]
    assert found[0]["seconds"] < 0.1  # starting Octave takes longer
    assert "octave" in Store(Path("results/runs")).all()[0].provenance.versions


@pytest.mark.slow
def test_a_failure_names_its_cause_and_costs_only_its_run(octave, m_file, toy, rows):
    m_file("error('no luck');", "deep/tools/helper.m", "X")
    Path("deep/solver.p").write_bytes(b"v01.00v00.00")
    expected = {
        m_file("solver(X);", "deep/closed.m"): "solver.p is protected code, which only MATLAB",
        m_file("helper(X);", "deep/mine.m"): "helper.m, line 3: no luck",
        m_file("out = (;", "broken/mine.m"): "syntax error",
        m_file("exit(0);", "leaves/mine.m"): "Look for `exit`",
        m_file("out = best(2:end);", "short/mine.m"): "size 47 × 1, for 48 samples",
        m_file("out = struct('Y', best);", "unnamed/mine.m"): "the fields {Y}",
        m_file("out = {best};", "cell/mine.m"): "a cell as its labels",
        m_file("out = struct('embedding', sqrt(-X{1}));", "complex/mine.m"): "are complex",
        m_file("out = best / 0;", "infinite/mine.m"): "not finite",
        m_file("", "lone/mine.m", "X"): "must start with `function out = mine(X, k, params)`",
    }
    options = [f"--method={method}" for method in [*expected, "knn"]]
    *failed, last = rows("run toy.yaml", *options, status=1)
    assert [
        (s, r["error"])
        for s, r in zip(expected.values(), failed, strict=True)
        if s not in r["error"]
    ] == []
    assert last["nmi"] == 1


def test_a_random_method_gets_each_seed_in_one_process(octave, m_file, toy, rows):
    log = "file = fopen('calls', 'a'); fprintf(file, '%d\\n', getpid()); fclose(file);"
    random = m_file(f"{log} out = randi(k, 48, 1);", "random/mine.m")
    command = f"run toy.yaml --method {random} --method {m_file(log, 'fixed/mine.m')}"
    first, again = rows(command), rows(f"{command} --force")
    assert first[0]["nmi_std"] > 0 and first[0]["nmi"] == again[0]["nmi"]
    calls = [Path(folder, "calls").read_text().split() for folder in ("random", "fixed")]
    assert [(len(own), len(set(own))) for own in calls] == [(6, 2), (2, 2)]


def test_what_octave_may_get_wrong_is_a_warning(octave, m_file):
    m_file("", "own/a/twin.m"), m_file("% another", "own/b/twin.m"), m_file("", "beside/tool.m")
    method = m_file("complex(-1, 1e-17) > 0; addpath('../beside');")
    with pytest.warns(UserWarning) as caught:
        make_estimator(method, n_clusters=3, lamda=1).fit(blobs()[0])
    said = " ".join(str(warning.message) for warning in caught)
    for part in ("compared complex numbers", "named twin.m", "'lamda'", "beside to its path"):
        assert part in said


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_no_process_and_no_file(octave, m_file, toy, monkeypatch, tmp_path, jobs):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    method = m_file("fclose(fopen(sprintf('pid-%d', getpid()), 'w')); pause(600);")
    process = start(f"run toy.yaml --method {method} --method spc --jobs {jobs}")
    wait_for(lambda: [*Path("own").glob("pid-*")])
    running = psutil.Process(int(next(Path("own").glob("pid-*")).name[4:]))
    assert [*temporary.iterdir()]
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode == 130
    wait_for(lambda: not [*temporary.iterdir()])
    wait_for(lambda: not running.is_running() or running.status() == psutil.STATUS_ZOMBIE)
    assert not [*Path().rglob("octave-*")]


@pytest.mark.skipif(os.name != "posix", reason="it writes a shell script")
def test_matlab_is_called_by_batch_and_gets_none_of_octave_s_flags(octave, m_file, monkeypatch):
    """The stand-in first leaves the working folder, as a startup.m may."""
    fake = Path("matlab").resolve()
    fake.write_text(
        f'#!/bin/sh\n[ "$1" = -batch ] && [ $# = 2 ] && cd / && exec {octave} -q --eval "$2"'
    )
    fake.chmod(0o755)
    monkeypatch.setenv("ETLBENCH_MATLAB", str(fake))
    assert "matlab" in make_estimator(m_file(), n_clusters=3).fit(blobs()[0]).programs_


@pytest.mark.slow
def test_a_hang_runs_out_of_time_and_its_program_is_ended(octave, m_file, toy, rows):
    method = m_file("fclose(fopen(sprintf('pid-%d', getpid()), 'w')); pause(600);")
    [row] = rows(f"run toy.yaml --method {method} --time-limit 3", status=1)
    pid = int(next(Path("own").glob("pid-*")).name[4:])
    assert row["status"] == "out of time"
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_an_edit_during_a_call_gives_no_record(octave, m_file, toy, rows):
    edit = "file = fopen('late.m', 'w'); fputs(file, '% new'); fclose(file);"
    [row] = rows(f"run toy.yaml --method {m_file(edit)}", status=1)
    assert "not what it was" in row["error"] and not Store(Path("results/runs")).all()
