"""Many requests in, replies out: cached, paced and budgeted."""

import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from medcurate.curate.base.llm_settings import LLMSettings, is_remote, split_model
from medcurate.store import Corpus, Monitor, UsageError
from medcurate.store.base.errors import Paused
from medcurate.store.ledger.replies import cached_texts, open_jobs, reply_ends, stored_failures

from .batch_api import Jobs
from .channel import Channel
from .dispatch import Dispatch
from .local import GROUP_SIZE, Local
from .meter import Meter, more_tokens
from .offline.exchange import Exchange
from .prompts import earlier_versions
from .requests import Completion, Reply, Request, read_reply
from .stamps import note_first, stamp

if TYPE_CHECKING:
    from medcurate.curate.base.context import Context


class AwaitingReplies(Paused):
    """The calls were written to the offline folder. Nothing is wrong: the same command goes on from their replies."""


class LLM:
    """The language models of one run, under one budget. Any thread may call it; calls take turns."""

    def __init__(self, corpus: Corpus, settings: LLMSettings | None = None, monitor: Monitor | None = None) -> None:
        self.corpus, self.settings, self.monitor = corpus, settings or LLMSettings(), monitor or Monitor()
        self.meter = Meter(corpus, self.settings)
        self._channels: dict[str, Channel] = {}
        self._exchange: Exchange | None = None
        self._former_keys: dict[int, int] = {}
        self._stamps: dict[str, str] = {}
        self._turn = threading.RLock()

    @classmethod
    def of(cls, context: "Context") -> "LLM":
        """The one that all passes of this run share."""
        return context.shared(
            "llm", lambda: context.cleanup.enter_context(cls(context.corpus, context.llm, context.monitor))
        )

    def __enter__(self) -> "LLM":
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        while self._channels:
            self._channels.popitem()[1].provider.close()
        for model, count in (+self.meter.cut_off).items() if not self.meter.stopped else ():
            self.monitor.say(f"Replies of {model} that were cut off and lost: {count:,}. {more_tokens(model)}")
        exchange, self._exchange = self._exchange, None
        if exchange and (kind is None or issubclass(kind, Paused)):
            tally = exchange.close()
            if account := exchange.account(tally):
                self.monitor.say(account)
            if tally.requests:
                self.monitor.say(f"Requests written: {tally.requests:,}.")

    def pause(self, waiting: Collection[int] = (), done: str = "") -> Paused:
        """What to raise when `ask_some` left requests unanswered. `done` opens its message."""
        if self._exchange and self._exchange.waiting and not self.meter.stopped:
            return AwaitingReplies(f"{done} {self._exchange.instructions()}".strip(), waiting)
        return Paused(f"{done} {self.meter.why_stopped()}".strip(), waiting)

    def ask(self, requests: Iterable[Request], stage: str = "model calls") -> list[Reply]:
        """A reply to each request, in order. Raises Paused if the budget, a key or a quota stops it short."""
        requests, was_stopped = list(requests), self.meter.stopped
        replies = self.ask_some(requests, stage)
        waiting = [request for request, reply in zip(requests, replies, strict=True) if reply is None]
        if waiting or self.meter.stopped != was_stopped:
            raise self.pause({request.seq for request in waiting if request.seq is not None})
        return [reply for reply in replies if reply]

    def ask_some(self, requests: Sequence[Request], stage: str = "model calls") -> list[Reply | None]:
        """Like `ask`, with None for each request that was not reached. `pause()` then says why."""
        with self._turn:
            self._open_exchange()
            self.collect_earlier_jobs({request.model for request in requests if request.former_messages})
            requests = [self._stamped(request) for request in requests]
            distinct = {request.key: request for request in reversed(requests)}
            replies = self._known(distinct)
            keys = dict.fromkeys(request.key for request in requests)
            if missing := [distinct[key] for key in keys if key not in replies]:
                self._fetch(missing, replies, stage)
            return [_reread(request, distinct[request.key], replies.get(request.key)) for request in requests]

    def cached(self, requests: Sequence[Request]) -> list[Reply | None]:
        """The usable replies that the workspace already has. It sends nothing, and writes no request."""
        with self._turn:
            requests = [self._stamped(request) for request in requests]
            distinct = {request.key: request for request in reversed(requests)}
            known = self._known(distinct)
            replies = (_reread(request, distinct[request.key], known.get(request.key)) for request in requests)
            return [reply if reply and reply.ok else None for reply in replies]

    def collect_earlier_jobs(self, models: Collection[str]) -> None:
        """Batch jobs in a prompt's former wording are paid for, though no request of today has their keys."""
        with self._turn:
            if not models or self.settings.offline or self.meter.stopped:
                return
            jobs = {job: held for job, held in open_jobs(self.corpus).items() if held[0].model in models}
            versions = earlier_versions() if jobs else set()
            if jobs := {job: held for job, held in jobs.items() if held[0].prompt_version in versions}:
                self.settings.check(sorted({held[0].model for held in jobs.values()}))
                Jobs(self.meter, self._channel, self.monitor).collect(jobs)

    def take_in(self) -> None:
        """Store all the replies in the offline folder now, if there is one, and not only as they are asked for."""
        with self._turn:
            self._open_exchange()
            if self._exchange:
                self._exchange.take_in()

    def key(self, request: Request) -> int:
        """What the request's reply is stored under."""
        key = self._stamped(request).key
        return self._former_keys.get(key, key)

    def _stamped(self, request: Request) -> Request:
        model = request.model
        if model not in self._stamps:
            try:
                split_model(model)
            except ValueError as error:
                raise UsageError(f"Unknown model: {error}.") from error
            self._note_server(model)
            self._stamps[model] = stamp(self.corpus, self.settings, model, live=not self.settings.offline)
        return request if request.stamp == self._stamps[model] else replace(request, stamp=self._stamps[model])

    def _note_server(self, model: str) -> None:
        if not self.corpus.read_only:
            note_first(self.corpus, self.settings, model)

    def _open_exchange(self) -> None:
        if self.settings.offline and not self._exchange:
            self._exchange = Exchange(self.settings.offline, self.meter)

    def _known(self, requests: dict[int, Request]) -> dict[int, Reply]:
        failures = {} if self._exchange else self.meter.failures  # The folder's failed calls are written again.
        known = {key: failures[key] for key in requests if key in failures}
        for key, text in cached_texts(self.corpus, requests).items():
            if (reply := read_reply(requests[key], Completion(text))).ok:
                known[key] = reply
        for key in self._outgrown({key: requests[key] for key in known if requests[key].keep_cut_off}, known):
            del known[key]
        former = {
            replace(request, messages=request.former_messages()).key: key
            for key, request in requests.items()
            if request.former_messages and key not in known
        }
        for former_key, text in (cached_texts(self.corpus, former) if former else {}).items():
            key = former[former_key]
            if (reply := read_reply(requests[key], Completion(text))).ok:
                known[key], self._former_keys[key] = reply, former_key
        return known

    def _outgrown(self, requests: dict[int, Request], known: dict[int, Reply]) -> Iterator[int]:
        """The keys whose kept reply was cut before it began, or at a lower limit than the model now has."""
        for key, (cut_at, tokens) in (reply_ends(self.corpus, requests) if requests else {}).items():
            request, is_empty = requests[key], known[key].value == ""
            # Format 1 noted no limit, but a reply that it cut is as long as the request allowed.
            if cut_at is None and (tokens == request.max_tokens or (is_empty and tokens > request.max_tokens)):
                cut_at = tokens
            if cut_at is not None and (is_empty or cut_at < (self.settings.of(request.model).max_tokens or 0)):
                yield key

    def _fetch(self, requests: Sequence[Request], replies: dict[int, Reply], stage: str) -> None:
        self.settings.check(sorted({request.model for request in requests}))
        # What failed before goes last, so that it never keeps the rest from their turn.
        self.meter.failed_before |= {key for key, _ in stored_failures(self.corpus, [each.key for each in requests])}
        requests = sorted(requests, key=lambda request: request.key in self.meter.failed_before)
        before, shown = len(replies), -1

        def tick() -> None:
            nonlocal shown
            done = min(len(replies) - before, len(requests))
            if done != shown or self.monitor.cancelled:
                shown = done
                self.monitor.report(stage, done, len(requests), self.meter.note)

        hosted = [request for request in requests if is_remote(request.model)]
        if self._exchange:
            replies |= self._exchange.fetch(hosted)
        elif hosted:
            # Jobs that an earlier run left open are paid for, so they are collected whatever the settings say now.
            replies |= Jobs(self.meter, self._channel, self.monitor).run(hosted, submit=self.settings.batch)
            if not self.settings.batch:
                unanswered = [request for request in hosted if request.key not in replies]
                Dispatch(self.meter, self._channel, partial(self._store, replies)).run(unanswered, tick)
        local = sorted((request for request in requests if not is_remote(request.model)), key=_by_length)
        for (model, *_), alike in groupby(local, _decoding):
            waiting = list(alike)
            while group := [request for n, request in enumerate(waiting[:GROUP_SIZE]) if self._may_run_locally(n)]:
                tick()
                self._store(replies, list(zip(group, Local(model, self.settings).complete(group), strict=True)))
                del waiting[: len(group)]
        tick()

    def _may_run_locally(self, calls_in_flight: int) -> bool:
        """A local model is free, so only the count of calls limits it."""
        limit = self.settings.max_calls
        return not self.meter.stopped and (limit is None or self.meter.calls + calls_in_flight < limit)

    def _store(self, replies: dict[int, Reply], completed: list[tuple[Request, Completion]]) -> None:
        outcomes = [(request.asked, completion, read_reply(request, completion)) for request, completion in completed]
        self.meter.record(outcomes)
        replies.update((asked.key, reply) for asked, _, reply in outcomes)

    def _channel(self, model: str) -> Channel:
        if model not in self._channels:
            self._channels[model] = Channel(model, self.settings)
        return self._channels[model]


@contextmanager
def working(corpus: Corpus, context: "Context | None") -> Iterator["Context"]:
    """The caller's context, or else one that ends with the block."""
    from medcurate.curate.base.context import Context

    with nullcontext(context) if context else Context(corpus) as active:
        yield active


def _reread(request: Request, first: Request, reply: Reply | None) -> Reply | None:
    """Requests that share a reply may each read it in their own way."""
    if reply is None or request.read is first.read or reply.failure not in (None, "unreadable"):
        return reply
    return read_reply(request, Completion(reply.text))


def _decoding(request: Request) -> tuple[str, float, int, int]:
    usual = 0 if request.keep_cut_off else request.expected_tokens
    return request.model, request.temperature or 0.0, request.max_tokens, usual


def _by_length(request: Request) -> tuple[str, float, int, int, int]:
    return *_decoding(request), request.input_tokens
