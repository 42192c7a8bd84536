"""An engine of processes on this machine, for passes whose Python would leave the other cores idle."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import islice
from typing import Self

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import Pass
from medcurate.store import MedcurateError, Selection
from medcurate.store.base.engine import Engine, engine, using
from medcurate.store.base.threads import A, B

from .worker import Measuring, is_pure, rehearse

FEWEST_BYTES, BYTES_A_RECORD = 20_000_000, 500
"""Counting each record as some bytes more. Less work is done before the processes have started."""
MOST_WORKERS = 8
"""The one process that reads and writes the workspace cannot feed more."""
_ENVIRONMENT = dict.fromkeys(
    ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1"
)
# glibc would hand each freed NumPy array back to the system, and fault its pages in again for the next.
_ENVIRONMENT |= {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}


class ProcessPool(Engine):
    """This process is one of the `workers`: it takes the next item itself whenever it would wait for the others."""

    same_machine = True

    def __init__(self, workers: int) -> None:
        # Unlike multiprocessing's, its workers do not run the user's script again.
        from loky import ProcessPoolExecutor

        self.workers, self._others = workers, workers - 1
        self._pool = ProcessPoolExecutor(self._others, initializer=_follow, initargs=(os.getpid(),), env=_ENVIRONMENT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown(kill_workers=True)

    def warm_up(self, work: Callable[[], object]) -> None:
        """Have the others load what they will need, while this process is busy. What fails here fails again later."""
        for _ in range(self._others):
            self._pool.submit(work)

    def map(self, work: Callable[[A], B], items: Iterable[A], *, threaded: bool = False) -> Iterator[tuple[A, B]]:
        coming = iter(items)
        ahead, calls = deque(islice(coming, 2)), deque[tuple[A, Future[B]]]()
        if len(ahead) == 1:  # Sooner done than sent, and no process need start for it.
            yield ahead[0], work(ahead[0])
            return
        try:
            while ahead or calls:
                has_room = bool(ahead) and len(calls) < 4 * self.workers
                # Each of the others has one item in hand and, but for the last few, one in store.
                if has_room and sum(not call.done() for _, call in calls) < len(ahead) * self._others:
                    call = self._pool.submit(work, ahead[0])
                elif has_room and not calls[0][1].done():
                    (call := Future[B]()).set_result(work(ahead[0]))
                else:
                    item, call = calls.popleft()
                    yield item, call.result()
                    continue
                calls.append((ahead.popleft(), call))
                ahead.extend(islice(coming, 1))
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


def _pool_for(context: Context, work: int) -> ProcessPool | None:
    """The run's processes, if there are bytes enough to work on and no other engine."""
    if engine().workers or work < FEWEST_BYTES or (count := _worker_count()) < 2:
        return None
    if not (started := _started(context)):
        started.append(context.cleanup.enter_context(ProcessPool(count)))
    return started[0]


def _started(context: Context) -> list[ProcessPool]:
    return context.shared("processes", list[ProcessPool])


def stop_processes(context: Context) -> None:
    """Give their memory back before export and training."""
    if started := _started(context):
        started.pop().__exit__()


def on_all_cores(context: Context, records: Selection) -> AbstractContextManager[object]:
    """Put the run's processes in force, if these records are worth it."""
    pool = _pool_for(context, int(records.index["size"].cast(pl.Int64).sum()) + BYTES_A_RECORD * len(records))
    return using(pool) if pool else nullcontext()


def start_early(context: Context, passes: Sequence[Pass], coming_bytes: int) -> None:
    """Let the other cores get ready while this one reads the files."""
    if (pure := [each for each in passes if is_pure(each)]) and (pool := _pool_for(context, coming_bytes)):
        pool.warm_up(partial(rehearse, [Measuring.by(each) for each in pure]))
