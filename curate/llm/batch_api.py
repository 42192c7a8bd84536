"""The providers' batch APIs. A job's id is stored as soon as it exists, so any later run can collect it."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence

import orjson

from medcurate.store import Monitor
from medcurate.store.ledger.replies import Asked, close_job, open_job, open_jobs

from .channel import Channel
from .meter import Meter
from .requests import Completion, Reply, Request, read_reply
from .wire.chat_format import Body
from .wire.provider_errors import Fault, classify, explain

# Half of the smaller provider's limits: 50,000 requests and 200 MB.
JOB_REQUESTS, JOB_BYTES = 25_000, 100_000_000
FIRST_POLL_SECONDS, LONGEST_POLL_SECONDS = 0.25, 60.0
NAP_SECONDS = 0.25
POLL_FAULTS_IN_A_ROW = 8
ROOM, GROWTH = "batch_room:", 1.25
"""A setting: the requests that a model's queue is thought to hold, once it has been found full."""


class Jobs:
    def __init__(self, meter: Meter, channel: Callable[[str], Channel], monitor: Monitor) -> None:
        self.meter, self.channel, self.monitor = meter, channel, monitor
        self.replies: dict[int, Reply] = {}
        self._poll_faults = 0
        self._try_smaller = False

    def run(self, requests: Sequence[Request], *, submit: bool) -> dict[int, Reply]:
        """Collect the open jobs that hold any of the requests; with `submit`, start jobs for the others first."""
        wanted = {request.key: request for request in requests}
        while not self.meter.stopped:
            jobs = open_jobs(self.meter.corpus)
            jobs = {job: held for job, held in jobs.items() if any(asked.key in wanted for asked in held)}
            sent = {asked.key for held in jobs.values() for asked in held}
            self._try_smaller = False
            if submit:
                unsent = [request for key, request in wanted.items() if key not in sent and key not in self.replies]
                jobs |= self._submit(unsent, [wanted[key] for key in sent & wanted.keys()])
            if jobs:
                self._wait(jobs, wanted)
            elif not self._try_smaller:
                break
        return self.replies

    def collect(self, jobs: dict[str, list[Asked]]) -> None:
        """Wait for these jobs, and store their replies for whoever asks."""
        self._wait(jobs, {})

    def _submit(self, unsent: Sequence[Request], running: Sequence[Request]) -> dict[str, list[Asked]]:
        calls, cost = len(running), sum(self.meter.likely_cost(request, batched=True) for request in running)
        by_model: dict[str, list[Request]] = {}
        for request in unsent:
            if not self.meter.has_room(calls, cost):
                break
            by_model.setdefault(request.model, []).append(request)
            calls, cost = calls + 1, cost + self.meter.likely_cost(request, batched=True)
        jobs: dict[str, list[Asked]] = {}
        for model, requests in by_model.items():
            if room := self.meter.corpus.setting(ROOM + model):
                del requests[max(0, room - sum(request.model == model for request in running)) :]
            for bodies, held in self._parcels(model, requests):
                try:
                    job = self.channel(model).provider.submit(bodies)
                except Fault as fault:
                    self._refused(model, fault, len(held))
                    return jobs
                open_job(self.meter.corpus, job, held)
                jobs[job] = held
                self.monitor.say(f"{model}: batch job {job} has {len(held):,} requests. It is safe to stop and resume.")
        return jobs

    def _parcels(self, model: str, requests: Sequence[Request]) -> Iterator[tuple[dict[str, Body], list[Asked]]]:
        provider = self.channel(model).provider
        bodies: dict[str, Body] = {}
        held, size = [], 0
        for request in requests:
            body = bodies[str(request.key)] = provider.body(request, provider.unsupported)
            held.append(request.asked)
            size += len(orjson.dumps(body))
            if len(held) == JOB_REQUESTS or size >= JOB_BYTES:
                yield bodies, held
                bodies, held, size = {}, [], 0
        if held:
            yield bodies, held

    def _wait(self, jobs: dict[str, list[Asked]], wanted: Mapping[int, Request]) -> None:
        patience, start, pause, total = self.meter.settings.batch_wait, time.monotonic(), FIRST_POLL_SECONDS, len(jobs)
        while True:
            jobs = {job: held for job, held in jobs.items() if not self._collect(job, held, wanted)}
            self.monitor.report("batch jobs", total - len(jobs), total, self.meter.note)
            if not jobs or self.meter.stopped:
                return
            if patience is not None and time.monotonic() - start >= patience:
                self.meter.stopped = f"Batch jobs still running: {len(jobs)}. Run again later to collect them."
                return
            until = min(time.monotonic() + pause, float("inf") if patience is None else start + patience)
            while time.monotonic() < until and not self.monitor.cancelled:
                time.sleep(NAP_SECONDS)
            pause = min(2 * pause, LONGEST_POLL_SECONDS)

    def _collect(self, job: str, held: Sequence[Asked], wanted: Mapping[int, Request]) -> bool:
        model = held[0].model
        provider = self.channel(model).provider
        try:
            results = provider.results(job)
        except Fault as fault:
            self._poll_faults += 1
            if fault.cause in ("model", "rejected", "declined", "queue_full"):  # It failed as a whole, or is gone.
                close_job(self.meter.corpus, job)
                provider.discard(job)
                if fault.cause == "queue_full":
                    self._poll_faults = 0
                    self._refused(model, fault, len(held))
                    return True
                self.meter.stopped = f"{model}: batch job {job} is lost ({fault.detail}). Run again to send it anew."
            elif fault.cause in ("key", "key_command", "quota") or self._poll_faults >= POLL_FAULTS_IN_A_ROW:
                self._stop(model, fault)
            return False
        self._poll_faults = 0
        if results is None:
            return False
        outcomes, unsupported = [], provider.unsupported
        for asked in held:
            # A reply that this run has no use for is stored unread; whoever asks for it reads it.
            request = wanted.get(asked.key) or Request(model, [], read=str)
            completion = self._completion(request, results.get(str(asked.key)), unsupported)
            if completion is not None:
                self.replies[asked.key] = read_reply(request, completion)
                outcomes.append((asked, completion, self.replies[asked.key]))
        with self.meter.corpus.transaction():
            self.meter.record(outcomes, batched=True)
            close_job(self.meter.corpus, job)
            if room := self.meter.corpus.setting(ROOM + model):  # Other jobs may have been filling the queue.
                self.meter.corpus.set_setting(ROOM + model, max(room, int(len(held) * GROWTH)))
        provider.discard(job)
        return True

    def _refused(self, model: str, fault: Fault, size: int) -> None:
        if fault.cause == "queue_full":
            self.meter.corpus.set_setting(ROOM + model, size // 2)
        if fault.cause == "queue_full" and size > 1:
            self._try_smaller = True
            self.monitor.say(
                f"{model}: its queue has no room for {size:,} requests, so they go {size // 2:,} at a time."
            )
        else:
            self._stop(model, fault)

    def _completion(
        self, request: Request, result: tuple[int, object] | None, unsupported: frozenset[str]
    ) -> Completion | None:
        """None for a request that is to be sent again."""
        if result is None:
            return Completion(failure="no_reply", detail="the batch job ended before its turn")
        provider = self.channel(request.model).provider
        try:
            if result[0] != 200:
                raise classify(*result, secret=provider.key.latest)
            return provider.completion(result[1])
        except Fault as fault:
            if fault.cause in ("key", "quota", "model"):
                self._stop(request.model, fault)
                return None
            if fault.cause == "rejected" and (named := provider.named(fault, provider.body(request, unsupported))):
                provider.unsupported |= named
                return None
            return fault.completion()

    def _stop(self, model: str, fault: Fault) -> None:
        if fault.cause == "model":
            self.meter.stopped = f"{model}: the server has no batch API ({fault.detail}). Set llm.batch to false."
        else:
            self.meter.stopped = explain(model, fault, self.channel(model).provider.key.variable)
