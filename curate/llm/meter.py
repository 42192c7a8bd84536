"""The books of a run's calls: what was stored, what it cost, and whether another call may be made."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from medcurate.curate.base.llm_settings import LLMSettings, is_remote
from medcurate.store import Corpus
from medcurate.store.ledger.replies import Asked, StoredReply, has_answered, save_replies, usual_output_tokens

from .requests import Completion, Reply, Request

CHAINS, BATCHED_CHAINS = 1_000, 50_000
CUT_OFF_IN_A_ROW = 10


def more_tokens(model: str) -> str:
    return (
        "Hidden reasoning counts towards the token limit, and running again will not help until you raise it, with "
        f'llm: {{models: {{"{model}": {{max_tokens: 16000}}}}}} in the recipe or in --llm FILE, '
        "or turn the reasoning down with extra_body."
    )


@dataclass
class Meter:
    corpus: Corpus
    settings: LLMSettings
    calls: int = 0
    cost: float = 0.0
    unpriced: bool = False
    """Whether `cost` leaves out a model that has no price."""
    failures: dict[int, Reply] = field(default_factory=dict)
    """By key. A failed call is repeated by the next run, not by this one."""
    stopped: str | None = None
    """Why no more calls are made."""
    failed_before: set[int] = field(default_factory=set)
    """The keys of requests that failed in an earlier run. That they fail again says little about the server."""
    cut_off: Counter[str] = field(default_factory=Counter)
    """Replies lost to the token limit, by model."""
    _streaks: Counter[str] = field(default_factory=Counter)
    filed_calls: int = 0
    filed_cost: float = 0.0
    """The part of `calls` and `cost` that came back by file. It was held to the limits of the run that wrote it."""

    @cached_property
    def _usual(self) -> dict[tuple[str, str], int]:
        return usual_output_tokens(self.corpus)

    def output_tokens(self, request: Request) -> int:
        """How long the reply is likely to be."""
        return self._usual.get((request.model, request.prompt), min(request.expected_tokens, request.max_tokens))

    def likely_cost(self, request: Request, *, batched: bool = False) -> float:
        tokens = request.input_tokens, self.output_tokens(request)
        return self.settings.cost(request.model, *tokens, batched=batched) or 0.0

    def has_room(self, calls_in_flight: int = 0, cost_in_flight: float = 0.0) -> bool:
        """Calls in flight count at their likely cost, so that a budget is passed by one call and not by all."""
        budget, max_calls = self.settings.budget, self.settings.max_calls
        if self.stopped or (max_calls is not None and self.calls - self.filed_calls + calls_in_flight >= max_calls):
            return False
        return budget is None or self.cost - self.filed_cost + cost_in_flight < budget

    @property
    def budget_spent(self) -> bool:
        """Whether the run's own limits leave no room, as against a provider's refusal or a wait for files."""
        return not self.stopped and not self.has_room()

    def affordable(self, first: Request, calls_each: int) -> int:
        """How many chains of calls like this one to start together, so that a budget leaves few half done."""
        room = [BATCHED_CHAINS if self.settings.batch or self.settings.offline else CHAINS]
        if self.settings.max_calls is not None:
            room.append((self.settings.max_calls - self.calls + self.filed_calls) // calls_each)
        if self.settings.budget is not None and (likely := self.likely_cost(first, batched=self.settings.batch)):
            each = max(likely, self.cost / self.calls if self.calls else 0.0) * calls_each
            left = self.settings.budget - self.cost + self.filed_cost
            room.append(int(left / each / 2))  # Half, since it is only a guess.
        return max(1, min(room))

    def why_stopped(self) -> str:
        if self.stopped:
            return self.stopped
        if self.settings.max_calls is not None and self.calls >= self.settings.max_calls:
            spent = f"The budget of {self.settings.max_calls:,} calls (llm.max_calls) is spent."
        else:
            spent = f"The budget of {self.settings.budget:g} (llm.budget) is spent: {self.note}."
        return f"{spent} Their replies are saved; run again to go on with a new budget."

    def record(
        self, outcomes: Iterable[tuple[Asked, Completion, Reply]], *, batched: bool = False, live: bool = True
    ) -> None:
        """Store replies in one commit. Failed ones are paid for like any other."""
        rows = []
        for asked, completion, reply in outcomes:
            tokens = completion.input_tokens, completion.output_tokens
            cost = self.settings.cost(asked.model, *tokens, batched=batched)
            kept_short = reply.ok and completion.failure == "cut_off"
            cut_at = (self.settings.of(asked.model).max_tokens or completion.output_tokens) if kept_short else None
            rows.append(StoredReply(asked, reply.text, reply.failure, *tokens, cost, cut_at))
            self.cut_off[asked.model] += reply.failure == "cut_off"
            if live and is_remote(asked.model):
                self._watch_cut_offs(asked, reply)
            self.calls += 1
            self.cost += cost or 0.0
            self.unpriced |= cost is None
            if not reply.ok:
                self.failures[asked.key] = reply
        if rows:
            save_replies(self.corpus, rows)

    def _watch_cut_offs(self, asked: Asked, reply: Reply) -> None:
        """A limit that is too low loses every reply, and each is paid for in full."""
        if reply.ok:
            self._streaks[asked.model] = 0
        elif reply.failure == "cut_off" and not self.stopped:
            if asked.key not in self.failed_before or not has_answered(self.corpus, asked.model, asked.prompt):
                self._streaks[asked.model] += 1
            if self._streaks[asked.model] >= CUT_OFF_IN_A_ROW:
                self.stopped = (
                    f"{asked.model} was cut off {CUT_OFF_IN_A_ROW} times in a row. {more_tokens(asked.model)}"
                )

    def record_filed(self, outcomes: Iterable[tuple[Asked, Completion, Reply]]) -> None:
        calls, cost = self.calls, self.cost
        self.record(outcomes, batched=self.settings.batch, live=False)
        self.filed_calls += self.calls - calls
        self.filed_cost += self.cost - cost

    @property
    def note(self) -> str:
        return f"{self.calls:,} calls" + (f", cost {self.cost:.4g}" if self.cost else "")
