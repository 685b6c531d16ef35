"""Threads for long work."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def stoppable_pool(threads: int) -> Iterator[Executor]:
    """On an error or Ctrl-C this drops the work that has not begun, which a plain pool would first finish."""
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
