import multiprocessing
import os
import threading
import time
from contextlib import nullcontext

import pytest

from etlbench.runtime import threads
from etlbench.runtime.threads import thread_map


@pytest.fixture(autouse=True)
def two_threads():
    token = threads._granted.set(2)
    yield
    threads._granted.reset(token)


def test_maps_may_lie_within_each_other():
    assert thread_map(lambda n: sum(thread_map(abs, range(-n, 0))), range(5)) == [0, 1, 3, 6, 10]


def test_an_error_is_raised_once_no_work_runs_any_more():
    running = set()

    def work(item):
        if not item:
            raise ValueError("the first")
        running.add(item)
        time.sleep(0.05)
        running.remove(item)

    with pytest.raises(ValueError, match="the first"):
        thread_map(work, range(200))
    assert not running


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_forked_child_gets_threads_of_its_own():
    thread_map(time.sleep, [0.01] * 4)
    child = multiprocessing.get_context("fork").Process(target=thread_map, args=(abs, range(4)))
    child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0


def test_each_worker_limits_the_blas_library_itself(monkeypatch):
    """Under MKL, a limit holds only in the thread that set it."""
    limited_in = set()

    class Library:
        def info(self):
            return []

        def limit(self, limits):
            limited_in.add(threading.get_ident())
            return nullcontext()

    monkeypatch.setattr(threads, "_blas", Library)
    monkeypatch.setattr(threads, "_in_this_thread", threading.local())
    assert all(thread_map(lambda _: threading.get_ident() in limited_in, range(8)))
