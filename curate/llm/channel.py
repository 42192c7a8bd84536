"""Calls to one hosted model: paced, retried, and adapted to what its server accepts."""

import random
import threading
import time

from medcurate.curate.base.llm_settings import LLMSettings

from .requests import Completion, Request
from .wire.chat_format import Body
from .wire.hosted import connect
from .wire.provider_errors import Fault

FIRST_DELAY, LONGEST_DELAY = 0.5, 30.0
LONGEST_RETRY_AFTER = 300.0
FAILURES_IN_A_ROW = 50
SLOW_START = 3
"""Doublings of the first delay that are skipped for a limit by the minute."""


class Channel:
    """Shared by the threads that call this model."""

    def __init__(self, model: str, settings: LLMSettings) -> None:
        self.provider, self.retries = connect(model, settings), settings.retries
        own = settings.of(model)
        requests = own.requests_per_minute or settings.requests_per_minute
        tokens = own.tokens_per_minute or settings.tokens_per_minute
        self._request_seconds, self._token_seconds = (60 / rate if rate else 0.0 for rate in (requests, tokens))
        self._lock = threading.Lock()
        self._next_request = self._next_token = 0.0
        self._answered = self._failed_in_a_row = 0

    def call(
        self, request: Request, tokens: int, halt: threading.Event, *, failed_before: bool = False
    ) -> Completion | None:
        """The completion, which may be a failure, or None once halted. Raises the Faults that stop a run."""
        without, tries, answered = self.provider.unsupported, 0, self._answered
        while self._take_turn(tokens, halt):
            body = self.provider.body(request, without)
            try:
                completion = self.provider.complete(body)
            except Fault as fault:
                if blamed := self._blamed(fault, body) - without:
                    without |= blamed
                    continue
                # While other calls get through, being throttled is a matter of waiting one's turn.
                tries += fault.cause != "throttled" or answered == self._answered
                answered = self._answered
                if not self._wait_to_retry(fault, tries, halt):
                    return self._give_up(fault, counts=fault.cause != "declined" and not failed_before)
            else:
                with self._lock:
                    self.provider.unsupported |= without
                    self._answered, self._failed_in_a_row = self._answered + 1, 0
                    used = completion.input_tokens + completion.output_tokens
                    self._next_token += (used - tokens) * self._token_seconds
                return completion
        return None

    def _take_turn(self, tokens: int, halt: threading.Event) -> bool:
        """Calls are spaced evenly, since providers enforce a minute's limit over much shorter spans."""
        while not halt.is_set():
            with self._lock:
                now = time.monotonic()
                wait = max(self._next_request, self._next_token) - now
                if wait <= 0:
                    self._next_request = now + self._request_seconds
                    self._next_token = now + tokens * self._token_seconds
                    return True
            halt.wait(wait)
        return False

    def _blamed(self, fault: Fault, body: Body) -> set[str]:
        """The parameters to try without. An error that names none is most often about structured output."""
        # Some compatible servers answer a parameter that they lack with a 500.
        named = self.provider.named(fault, body) if fault.cause in ("rejected", "transient") else set()
        return named or (body.keys() & {self.provider.structured} if fault.cause == "rejected" else set())

    def _wait_to_retry(self, fault: Fault, tries: int, halt: threading.Event) -> bool:
        if fault.cause not in ("throttled", "transient", "unreachable") or tries > self.retries:
            return False
        if fault.retry_after is None:
            halt.wait(
                min(FIRST_DELAY * 2 ** (max(tries - 1, 0) + SLOW_START * fault.slow), LONGEST_DELAY)
                * random.uniform(0.75, 1.25)
            )
        elif fault.retry_after > LONGEST_RETRY_AFTER:
            raise Fault("throttled", f"it asks for a wait of {fault.retry_after:,.0f} s")
        else:
            with self._lock:  # The wait holds for every call to this model.
                self._next_request = max(self._next_request, time.monotonic() + fault.retry_after)
        return True

    def _give_up(self, fault: Fault, *, counts: bool) -> Completion:
        """Only failures that may be the server's count towards stopping: not those that one text is known to cause."""
        with self._lock:
            self._failed_in_a_row += counts
            is_failing = counts and self._failed_in_a_row >= FAILURES_IN_A_ROW
            if fault.cause not in ("rejected", "declined", "transient") or is_failing:
                raise fault
        return fault.completion()
