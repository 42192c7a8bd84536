"""Which of two answers is better. Judges favour a position, so each pair is shown in both orders."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from medcurate.curate.llm.parse_reply import find_object, object_schema, read_choice
from medcurate.curate.llm.prompts import Prompt
from medcurate.curate.llm.requests import Reply, Request, Unreadable

ASPECTS = ("fluency", "relevance", "completeness", "proficiency")
CHOICES = ("A", "B", "tie")
SCHEMA = object_schema(rationale="string", **dict.fromkeys((*ASPECTS, "winner"), CHOICES))

Outcome = Literal["first", "second", "tie", "flip", "failed"]


@dataclass(frozen=True)
class Contest:
    """Two answers to a conversation, which is given as text."""

    conversation: str
    first: str
    second: str
    lang: str | None = None
    seq: int | None = None


@dataclass(frozen=True)
class PairVerdict:
    """An answer wins only in both orders. `flip`: each won once. `tie`: at least one order was a tie."""

    outcome: Outcome
    aspects: dict[str, Outcome] = field(default_factory=dict)
    reason: str = ""
    """The judge's rationale, or why it failed."""


def contest_requests(prompt: Prompt, judge: str, contests: Sequence[Contest]) -> list[Request]:
    """Two requests for each contest. `prompt` is load_prompt("compare")."""
    return [
        prompt.request(
            judge,
            contest.lang,
            {"conversation": contest.conversation, "answer_a": a, "answer_b": b},
            read=_read,
            schema=SCHEMA,
            temperature=0,
            expected_tokens=120,
            seq=contest.seq,
        )
        for contest in contests
        for a, b in ((contest.first, contest.second), (contest.second, contest.first))
    ]


def comparisons(replies: Sequence[Reply]) -> list[PairVerdict]:
    """From the replies to `contest_requests`, one for each contest."""
    return [comparison(*both) for both in zip(replies[::2], replies[1::2], strict=True)]


def comparison(straight: Reply, swapped: Reply) -> PairVerdict:
    if not (straight.ok and swapped.ok):
        return PairVerdict("failed", reason=straight.problem or swapped.problem)
    one, other = straight.value, swapped.value
    aspects = {name: _outcome(one[name], other[name]) for name in ASPECTS if name in one and name in other}
    return PairVerdict(_outcome(one["winner"], other["winner"]), aspects, one["rationale"])


def _outcome(straight: str, swapped: str) -> Outcome:
    if "tie" in (straight, swapped):
        return "tie"
    return "flip" if straight == swapped else "first" if straight == "A" else "second"


def _read(reply: str) -> dict[str, str]:
    verdict = {"winner": read_choice(reply, "winner", CHOICES)}
    fields = find_object(reply, ["winner"]) or {}
    for name in fields.keys() & ASPECTS:
        with suppress(Unreadable):
            verdict[name] = read_choice(str(fields[name]), name, CHOICES)
    return {**verdict, "rationale": str(fields.get("rationale") or "")}
