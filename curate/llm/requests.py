"""What goes to a model and what comes back."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import orjson
import xxhash

from medcurate.store.ledger.replies import Asked
from medcurate.store.records import Message

FAILURES = {
    "refused": "refused to answer",
    "cut_off": "was cut off at its token limit",
    "unreadable": "gave a reply that cannot be used",
    "rejected": "did not accept the request",
    "no_reply": "did not reply",
}
TOKENS_PER_MESSAGE = 4


class Unreadable(ValueError):
    """Raised by a request's reader. The message says what is wrong, and does not quote the reply."""


def without_reasoning(text: str) -> str:
    """The reply after the <think> block that open reasoning models put first."""
    answer = text.rpartition("</think>")[2].strip()
    if not answer or answer.startswith("<think>"):
        raise Unreadable("it is empty")
    return answer


def count_tokens(text: str) -> int:
    """A rough count that needs no tokenizer: four ASCII characters, or one Han character, to a token."""
    wide = (len(text.encode(errors="replace")) - len(text)) // 2
    return wide + (len(text) - wide + 3) // 4


@dataclass(frozen=True)
class Request:
    """One call. Equal requests share one reply; a different `draw` makes a new call with the same words."""

    model: str
    messages: Sequence[Message]
    read: Callable[[str], Any] = without_reasoning
    """Turns the reply into its value, or raises Unreadable."""
    schema: Mapping[str, Any] | None = None
    """A JSON schema for providers with structured output. `read` must cope without it."""
    max_tokens: int = 2048
    expected_tokens: int = 200
    """The usual length of a reply, for estimates, until the workspace has real ones."""
    temperature: float | None = None
    """None leaves it to the provider, and is greedy on a local model. Anthropic's API takes none."""
    draw: int = 0
    keep_cut_off: bool = False
    """Take a reply that reached `max_tokens` as it is. For scoring a model, never for data."""
    seq: int | None = None
    """The record that it is about."""
    prompt: str = ""
    prompt_version: str = ""
    former_messages: Callable[[], Sequence[Message]] | None = field(default=None, compare=False)
    """The same request in its prompt's former wording. A cached reply to that serves too."""
    stamp: str = ""
    """Set by the LLM, for a model that is not the first of its name."""

    @cached_property
    def key(self) -> int:
        # A reply that ended by itself is as good under any other limit, so raising the limit voids nothing.
        limit = self.max_tokens if self.keep_cut_off else None
        parts = [self.model, self.messages, self.schema, self.temperature, self.draw, limit] + [self.stamp] * bool(
            self.stamp
        )
        return xxhash.xxh3_64_intdigest(orjson.dumps(parts, option=orjson.OPT_SORT_KEYS))

    @cached_property
    def input_tokens(self) -> int:
        return sum(count_tokens(message["content"]) + TOKENS_PER_MESSAGE for message in self.messages)

    @property
    def asked(self) -> Asked:
        return Asked(self.key, self.seq, self.model, self.prompt, self.prompt_version)


@dataclass(frozen=True)
class Completion:
    """A provider's answer, before it is read."""

    text: str = ""
    input_tokens: int = 0
    output_tokens: int = 0
    failure: str | None = None
    detail: str = ""


@dataclass(frozen=True)
class Reply:
    """`value` is what the request's reader made of `text`. A reply that is not `ok` has none."""

    model: str
    text: str = ""
    value: Any = None
    failure: str | None = None
    """A key of FAILURES."""
    detail: str = ""

    @property
    def ok(self) -> bool:
        return self.failure is None

    @property
    def problem(self) -> str:
        """Why it failed, for people."""
        if self.failure is None:
            return ""
        return f"{self.model} {FAILURES[self.failure]}" + (f" ({self.detail})" if self.detail else "")


def read_reply(request: Request, completion: Completion) -> Reply:
    # JSON can carry half of a surrogate pair, which no UTF-8 store accepts.
    text = re.sub("[\ud800-\udfff]", "\ufffd", completion.text)
    cut_off = Reply(request.model, failure="cut_off", detail="max_tokens under llm.models raises it")
    if completion.failure == "cut_off" and not request.keep_cut_off:
        return cut_off
    if completion.failure not in (None, "cut_off"):
        return Reply(request.model, text, failure=completion.failure, detail=completion.detail)
    try:
        value = request.read(text)
    except Unreadable as error:
        return Reply(request.model, text, failure="unreadable", detail=str(error))
    # Nothing is left to keep where reasoning took all the tokens.
    return cut_off if completion.failure == "cut_off" and value == "" else Reply(request.model, text, value)
