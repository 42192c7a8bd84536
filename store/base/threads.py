"""Keeping the other cores busy. For Polars, DuckDB and NumPy, which let go of the interpreter's lock."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, islice
from typing import TypeVar

import polars as pl

A = TypeVar("A")
B = TypeVar("B")

MOST_THREADS = 4
"""Each holds a batch in memory, and more would only wait for the lock."""


def prefetched(items: Iterator[A]) -> Iterator[A]:
    """The same items, none of them None. Each is made in another thread while the one before it is in use."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


@contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """Do the work in another thread while the block runs."""
    with ThreadPoolExecutor(1) as pool:
        doing = pool.submit(work)
        yield
        doing.result()


def in_the_background(use: Callable[[A], object], items: Iterable[A]) -> None:
    """Use each item, in order, in another thread while the next is made."""
    with ThreadPoolExecutor(1) as pool:
        last: Future[object] | None = None
        for item in items:
            if last:
                last.result()
            last = pool.submit(use, item)
        if last:
            last.result()


def in_threads(work: Callable[[A], B], items: Iterable[A]) -> Iterator[tuple[A, B]]:
    """Each item with its result, in order. The next few are worked on while the caller uses one."""
    coming, count = iter(items), min(pl.thread_pool_size(), MOST_THREADS)
    first = list(islice(coming, 2))
    if len(first) < 2:
        yield from ((item, work(item)) for item in first)
        return
    coming = chain(iter(first), coming)
    del first
    pool = ThreadPoolExecutor(count)
    try:
        calls = deque((item, pool.submit(work, item)) for item in islice(coming, count))
        while calls:
            calls.extend((item, pool.submit(work, item)) for item in islice(coming, 1))
            item, call = calls.popleft()
            yield item, call.result()
    finally:
        pool.shutdown(cancel_futures=True)
