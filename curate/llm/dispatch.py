"""Keeping many calls in flight. Worker threads only talk to servers; the calling thread keeps the books."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from .channel import Channel
from .meter import Meter
from .requests import Completion, Request
from .wire.provider_errors import Fault, explain

Outcome = tuple[Request, Completion | Exception | None]

TICK_SECONDS = 0.2
GRACE_SECONDS = 5.0


class Dispatch:
    """A call's place is free again only once its reply is stored, so a kill loses the calls in flight and no more."""

    def __init__(
        self,
        meter: Meter,
        channel: Callable[[str], Channel],
        store: Callable[[list[tuple[Request, Completion]]], None],
    ) -> None:
        self.meter, self.channel, self.store = meter, channel, store
        self._jobs: SimpleQueue[tuple[Request, Channel, int] | None] = SimpleQueue()
        self._outcomes: SimpleQueue[Outcome] = SimpleQueue()
        self._halt = threading.Event()
        self._in_flight: dict[int, float] = {}

    def run(self, requests: Sequence[Request], tick: Callable[[], None]) -> None:
        """Call until all are answered or the meter says stop. `tick` reports progress, and may raise."""
        waiting, places = deque(requests), min(self.meter.settings.concurrency, len(requests))
        for _ in range(places):  # Daemons, unlike an executor's threads, let Ctrl-C end the process at once.
            threading.Thread(target=self._work, daemon=True).start()
        try:
            while True:
                while waiting and len(self._in_flight) < places and self._has_room():
                    self._start(waiting.popleft())
                if not self._in_flight:
                    return
                self._collect()
                tick()
        finally:
            self._halt.set()
            for _ in range(places):
                self._jobs.put(None)
            deadline = time.monotonic() + GRACE_SECONDS  # What is in flight is paid for, so it gets a moment to land.
            while self._in_flight and time.monotonic() < deadline:
                self._collect()

    def _has_room(self) -> bool:
        return not self._halt.is_set() and self.meter.has_room(len(self._in_flight), sum(self._in_flight.values()))

    def _start(self, request: Request) -> None:
        job = request, self.channel(request.model), request.input_tokens + self.meter.output_tokens(request)
        self._in_flight[request.key] = self.meter.likely_cost(request)
        self._jobs.put(job)

    def _work(self) -> None:
        while job := self._jobs.get():
            request, channel, tokens = job
            try:
                again = request.key in self.meter.failed_before
                self._outcomes.put((request, channel.call(request, tokens, self._halt, failed_before=again)))
            except Exception as error:
                self._halt.set()
                self._outcomes.put((request, error))

    def _collect(self) -> None:
        outcomes = []
        with suppress(Empty):
            outcomes.append(self._outcomes.get(timeout=TICK_SECONDS))
            while True:
                outcomes.append(self._outcomes.get_nowait())
        for request, _ in outcomes:
            del self._in_flight[request.key]
        self.store([(request, result) for request, result in outcomes if isinstance(result, Completion)])
        for request, result in outcomes:
            if isinstance(result, Fault):
                variable = self.channel(request.model).provider.key.variable
                self.meter.stopped = self.meter.stopped or explain(request.model, result, variable)
            elif isinstance(result, Exception):
                raise result
