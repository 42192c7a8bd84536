import re
from collections import Counter, deque
from collections.abc import Iterable
from typing import Any

import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import CorpusPass
from medcurate.store import Selection
from medcurate.store.ledger.steps import FINDINGS
from medcurate.store.records import Record, to_records
from medcurate.store.text.chinese import HAN_RANGE

_TOKEN = re.compile(rf"[{HAN_RANGE}]|\d+(?:\.\d+)?|[^\W\d_{HAN_RANGE}]+")
COLUMNS = {"seq": pl.Int64(), **{name: FINDINGS[name] for name in ("verdict", "code", "reason", "duplicate_of")}}

Unigrams = frozenset[str]


class SelfInstruct(CorpusPass):
    """Drop a question too like one of those just before it, and a question or an answer too short to teach.

    Real questions often differ in one word that matters: among them, set `applies_to: generated`, as Hypnos does.
    """

    name = "self_instruct"
    kinds = ("conversation",)
    reason_for_the_rest = "long enough, and unlike the questions before it"

    max_rouge: float = Field(0.5, ge=0, le=1)
    """Drop a record whose question has a ROUGE-1 F-score over this with an earlier one."""
    window: int = Field(100, ge=0)
    """How many of the kept questions before it each is compared with."""
    min_characters: int = Field(10, ge=0)
    """Drop a record whose question or answer has fewer characters than this."""

    def measure_all(self, records: Selection, context: Context) -> pl.DataFrame:
        recent: deque[tuple[int | None, Unigrams]] = deque(maxlen=self.window)
        findings, done = [], 0
        for batch in records.batches(10_000):
            for record in to_records(batch):
                words = unigrams("\n".join(record.parts("user")))
                if finding := self._too_short(record) or self._repeats(words, recent):
                    findings.append({"seq": record.seq, **finding})
                else:
                    recent.append((record.seq, words))
            done += batch.height
            context.monitor.report(self.name, done, len(records))
        return pl.DataFrame(findings, COLUMNS)

    def _too_short(self, record: Record) -> dict[str, Any] | None:
        # A dialogue's turns count together, since "Yes." is a sound turn.
        for part, role in (("question", "user"), ("answer", "assistant")):
            if (size := sum(len(text.strip()) for text in record.parts(role))) < self.min_characters:
                reason = f"the {part} has {size} characters, fewer than {self.min_characters}"
                return {"verdict": "drop", "code": f"short_{part}", "reason": reason}
        return None

    def _repeats(self, words: Unigrams, recent: Iterable[tuple[int | None, Unigrams]]) -> dict[str, Any] | None:
        scores = ((rouge_1(words, earlier), seq) for seq, earlier in recent)
        score, seq = max(scores, key=lambda each: each[0], default=(0.0, None))
        if score <= self.max_rouge:
            return None
        reason = f"its question is much like an earlier one (ROUGE-1 {score:.2f})"
        return {"verdict": "drop", "code": "similar_question", "reason": reason, "duplicate_of": seq}


def unigrams(text: str) -> Unigrams:
    """Words and Han characters. Repeats are numbered, so that two sets share what ROUGE's clipped counts do."""
    counts = Counter(_TOKEN.findall(text.casefold()))
    return frozenset(f"{token} {n}" for token, count in counts.items() for n in range(count))


def rouge_1(one: Unigrams, other: Unigrams) -> float:
    return 2 * len(one & other) / (len(one) + len(other) or 1)
