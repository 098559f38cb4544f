"""Threads for work that releases the GIL, under the same limit as the BLAS library's."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401  (loads both BLAS libraries before the controller looks for them)
from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


_usable_cores = cache(cpu_count)  # honours affinity masks and container quotas


#: The number of threads from before `one_blas_thread`.
_granted: ContextVar[int] = ContextVar("granted", default=0)


def thread_count() -> int:
    """Follows `OMP_NUM_THREADS` and `threadpoolctl`, so that one setting limits everything."""
    limits = (library["num_threads"] for library in _blas().info())
    return _granted.get() or min([_usable_cores(), *limits])


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Leave the threads to `thread_map`, so that no rounding depends on their number."""
    token = _granted.set(thread_count())
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _granted.reset(token)


def thread_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` over threads. BLAS runs on one thread meanwhile, lest the two multiply."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    with _blas().limit(limits=1), ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def blocks(length: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def cached_rows(rows: int, row_length: int) -> list[slice]:
    """Blocks of rows that stay in a core's cache."""
    return blocks(rows, max(2**16 // row_length, 1))
