"""Work off the UI thread: any number of short calls, and one long task that reports progress and can be cancelled."""

import asyncio
import threading
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from medcurate.store import Monitor
from medcurate.store.base.progress import Event, Notice, Progress

T = TypeVar("T")
GRACE_SECONDS = 2


class BackgroundTask:
    """Events are only noted here. The screen looks at them on a timer, so no flood of them can hold it up."""

    def __init__(self, title: str, *, stops_on_quit: bool = True) -> None:
        self.title, self.stops_on_quit = title, stops_on_quit
        self.monitor = Monitor(self._note)
        self.latest: Progress | None = None
        self.stages: dict[str, Progress] = {}
        self.curves = defaultdict[str, list[tuple[int, float]]](list)
        self.notices: list[str] = []
        self._first: dict[str, tuple[float, int]] = {}
        self._rates: dict[str, float] = {}

    def _note(self, event: Event) -> None:
        if isinstance(event, Notice):
            self.notices.append(event.message)
            return
        now, before = time.monotonic(), self.stages.get(event.stage)
        if before is None or event.done < before.done:
            self._first[event.stage] = now, event.done
        since, done_then = self._first[event.stage]
        self._rates[event.stage] = (event.done - done_then) / (now - since) if now > since else 0
        if event.value is not None:
            self.curves[event.stage].append((event.done, event.value))
        self.latest = self.stages[event.stage] = event

    def rate(self, stage: str) -> float:
        """Units a second, counting only what this task did itself."""
        return self._rates.get(stage, 0)


class Background:
    def __init__(self) -> None:
        self.task: BackgroundTask | None = None
        self._threads = ThreadPoolExecutor(8, "medcurate-tui")
        self._running: set[Future[Any]] = set()
        self._calls = 0
        self.started = 0
        self._gate = asyncio.Lock()

    @property
    def idle(self) -> bool:
        return not (self.task or self._calls)

    async def call(self, work: Callable[..., T], *arguments: Any) -> T:
        async with self._gate:
            self._calls += 1
        try:
            return await self._submit(work, *arguments)
        finally:
            self._calls -= 1

    async def perform(self, task: BackgroundTask, work: Callable[[Monitor], T]) -> T:
        def start() -> T:
            _keep_tqdm_in_process()
            return work(task.monitor)

        self.task = task
        try:
            return await self._submit(start)
        finally:
            self.task = None

    def _submit(self, work: Callable[..., T], *arguments: Any) -> "asyncio.Future[T]":
        self.started += 1
        future = self._threads.submit(work, *arguments)
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return asyncio.wrap_future(future)

    @asynccontextmanager
    async def without_calls(self) -> AsyncIterator[None]:
        """Hold short calls back, for a task that closes the workspace for a moment."""
        async with self._gate:
            while self._calls:
                await asyncio.sleep(0.02)
            yield

    def finish(self) -> bool:
        """Give what still runs a moment to end, and say whether it did."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        return not wait(self._running.copy(), GRACE_SECONDS).not_done


def _keep_tqdm_in_process() -> None:
    """Its default lock may start a helper process, which fails while Textual holds stderr."""
    from tqdm import tqdm

    tqdm.set_lock(_TQDM_LOCK)


_TQDM_LOCK = threading.RLock()
