"""An engine of processes on this machine, for passes whose Python would leave the other cores idle."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Self

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.store import MedcurateError, Selection
from medcurate.store.base.engine import Engine, engine, using
from medcurate.store.base.threads import A, B

FEWEST_BYTES, BYTES_A_RECORD = 20_000_000, 500
"""Counting each record as some bytes more. Less work is done before the processes have started."""
MOST_WORKERS = 8
"""The one process that reads and writes the workspace cannot feed more."""
_ENVIRONMENT = dict.fromkeys(
    ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1"
)
# glibc would hand each freed NumPy array back to the system, and fault its pages in again for the next.
_ENVIRONMENT |= {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}


class ProcessPool(Engine):
    def __init__(self, workers: int) -> None:
        # Unlike multiprocessing's, its workers do not run the user's script again.
        from loky import ProcessPoolExecutor

        self.workers = workers
        self._pool = ProcessPoolExecutor(workers, initializer=_follow, initargs=(os.getpid(),), env=_ENVIRONMENT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown(kill_workers=True)

    def map(self, work: Callable[[A], B], items: Iterable[A], *, threaded: bool = False) -> Iterator[tuple[A, B]]:
        coming = iter(items)
        try:
            calls = deque((item, self._pool.submit(work, item)) for item in islice(coming, self.workers + 1))
            while calls:
                item, call = calls.popleft()
                result = call.result()
                calls.extend((item, self._pool.submit(work, item)) for item in islice(coming, 1))
                yield item, result
        except BrokenExecutor as error:
            raise MedcurateError(
                "A worker process died, most likely for lack of memory. Finished work is saved. Run the command "
                "again, with MEDCURATE_WORKERS=1 if it happens again."
            ) from error


def _follow(parent: int) -> None:
    """A worker leaves Ctrl+C to its parent, and ends with it, even after a kill."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(200_000)  # A batch makes millions of small objects, and next to no cycles.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _worker_count() -> int:
    given = os.environ.get("MEDCURATE_WORKERS", "")
    if given and not given.isdecimal():
        raise MedcurateError(f"MEDCURATE_WORKERS is '{given}'. Set it to a number of processes, or unset it.")
    return int(given) if given else min(pl.thread_pool_size(), MOST_WORKERS)


def on_all_cores(context: Context, records: Selection) -> AbstractContextManager[object]:
    """Put the run's processes in force, if there is work enough and no other engine."""
    work = int(records.index["size"].cast(pl.Int64).sum()) + BYTES_A_RECORD * len(records)
    if engine().workers or work < FEWEST_BYTES or (count := _worker_count()) < 2:
        return nullcontext()
    return using(context.shared("processes", lambda: context.cleanup.enter_context(ProcessPool(count))))
