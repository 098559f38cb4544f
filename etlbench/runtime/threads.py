"""Runs work that releases the GIL on threads, under the same thread limit as the BLAS library."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

import numpy as np
import scipy.linalg  # noqa: F401  (loads both BLAS libraries before the controller looks for them)
from joblib import cpu_count
from threadpoolctl import ThreadpoolController, threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")

# glibc returns each freed block of a few megabytes to the system, and threads then lose time to
# page faults in the next block. After it has freed one block of this size, glibc keeps such blocks.
np.empty(32_000_000, np.uint8)


@cache
def _blas() -> ThreadpoolController:
    """Return the controller that reads and limits the threads of the BLAS libraries."""
    return ThreadpoolController().select(user_api="blas")


usable_cores = cache(cpu_count)  # honours affinity masks and container quotas

#: The number of threads that an enclosing `with` block has set, or 0.
_granted: ContextVar[int] = ContextVar("granted", default=0)


def thread_count() -> int:
    """Return the number of threads that etlbench may use at this point.

    The number follows `OMP_NUM_THREADS` and `threadpoolctl`, so that one setting limits both
    etlbench and the libraries.
    """
    limits = [library["num_threads"] for library in _blas().info()]
    stated = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if not limits and stated.isdecimal():  # threadpoolctl does not see Apple's Accelerate
        limits = [max(int(stated), 1)]
    return _granted.get() or min([usable_cores(), *limits])


@contextmanager
def _granting(threads: int, limit: AbstractContextManager[Any]) -> Iterator[None]:
    """Within the `with` block, let etlbench use `threads` threads.

    `limit` is a context manager that limits the threads of the numerical libraries. It is entered
    for the same block.
    """
    token = _granted.set(threads)
    try:
        with limit:
            yield
    finally:
        _granted.reset(token)


def limited_threads(threads: int) -> AbstractContextManager[None]:
    """Return a context manager that limits etlbench and the libraries to this many threads."""
    return _granting(min(threads, usable_cores()), threadpool_limits(threads))


def one_blas_thread() -> AbstractContextManager[None]:
    """Return a context manager that limits the linear algebra library (BLAS) to one thread.

    Rounding errors then do not depend on the number of threads. etlbench's own parallel loops
    (`thread_map`) still use all their threads.
    """
    return _granting(thread_count(), _blas().limit(limits=1))


def thread_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `[work(item) for item in items]`, computed on several threads.

    Meanwhile BLAS is limited to one thread, so that there are no more threads than cores.
    """
    items = list(items)
    if len(items) <= 1 or (threads := thread_count()) <= 1:
        return [work(item) for item in items]
    with _blas().limit(limits=1):
        futures = [_pool(threads).submit(_with_one_blas_thread, work, item) for item in items]
        try:
            wait(futures, return_when=FIRST_EXCEPTION)
        finally:  # after an error or Ctrl-C, no work may go on behind the caller's back
            wait([future for future in futures if not future.cancel()])
    return [future.result() for future in futures]


_in_this_thread = threading.local()


def _with_one_blas_thread(work: Callable[[Item], Result], item: Item) -> Result:
    """Return `work(item)`, after limiting the linear algebra library (BLAS) to one thread.

    This runs on a worker thread, because some BLAS libraries keep a separate limit for each thread.
    In other libraries the limit is shared, and `thread_map` restores the limit afterwards.
    """
    if not getattr(_in_this_thread, "is_limited", False):
        _blas().limit(limits=1)
        _in_this_thread.is_limited = True
    return work(item)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """Return a thread pool of this size. The pool is cached, as a solver uses it very often.

    A `thread_map` that is called from within the pool uses only one thread.
    """
    return ThreadPoolExecutor(threads, initializer=_granted.set, initargs=(1,))


if hasattr(os, "register_at_fork"):  # a child has the pool, but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def blocks(length: int, size: int) -> list[slice]:
    """Split `range(length)` into consecutive slices of `size` items. The last may be shorter."""
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def cached_rows(rows: int, row_length: int) -> list[slice]:
    """Split `range(rows)` into slices, so that each block of matrix rows fits in the CPU cache.

    `row_length` is the number of entries in one row.
    """
    return blocks(rows, max(2**16 // row_length, 1))
