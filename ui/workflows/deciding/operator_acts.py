"""Keeping, dropping and editing records as the operator. `carry_through` then applies it to the passes."""

import getpass
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from medcurate.store import Corpus, MedcurateError, Record, UsageError
from medcurate.store.ledger import operator_acts as ledger
from medcurate.store.ledger.operator_acts import Act, Verdict
from medcurate.store.queries.explain import story
from medcurate.ui.text import counted

_LEFT_ALONE = {
    "physician": "a physician has judged",
    "privacy": "the privacy officer has yet to see",
    "forgotten": "forget has erased",
}


@dataclass(frozen=True)
class Scope:
    """The `seqs` that a verdict would reach, and how many it leaves alone, by obstacle."""

    seqs: pl.Series
    left_alone: dict[str, int]

    def remarks(self) -> list[str]:
        return [
            f"It leaves alone {counted(n, 'record')} that {_LEFT_ALONE[why]}." for why, n in self.left_alone.items()
        ]


def scope_of(corpus: Corpus, seqs: pl.Series, verdict: Verdict) -> Scope:
    """A keep for many, which no one has read one by one, lifts no hold for privacy."""
    found = ledger.obstacles(corpus, seqs)
    is_free = pl.col("obstacle").is_null() | ((pl.col("obstacle") == "privacy") & (verdict == "drop"))
    return Scope(found.filter(is_free)["seq"], dict(found.filter(~is_free)["obstacle"].sort().value_counts().rows()))


def judge_records(
    corpus: Corpus, seqs: pl.Series, verdict: Verdict, reason: str = "", step: str | None = None
) -> Scope:
    """One verdict for all of these, undone as one. With a `step`, a keep outranks only that step."""
    with corpus.transaction():
        scope = scope_of(corpus, seqs, verdict)
        ledger.add_verdicts(corpus, scope.seqs, verdict, _operator(), reason, step)
    return scope


def judge_record(corpus: Corpus, seq: int, verdict: Verdict, reason: str = "") -> str | None:
    """Returns the obstacle, if one stands in the way."""
    obstacle = _obstacle(corpus, seq)
    if obstacle in (None, "privacy"):
        ledger.add_verdicts(corpus, [seq], verdict, _operator(), reason)
        return None
    return obstacle


def refusal(obstacle: str, record_id: str) -> str:
    return f"{_LEFT_ALONE[obstacle].capitalize()} {record_id}, so it stays as it is."


def editable(corpus: Corpus, record_id: str) -> Record:
    """The record's current text, if the operator may change it."""
    record = story(corpus, record_id).record
    if obstacle := _obstacle(corpus, record.seq or 0):
        raise MedcurateError(refusal(obstacle, record_id))
    return record


def edit_record(corpus: Corpus, record_id: str, texts: Sequence[str]) -> int:
    """Put a text for each role in the record's place, to go through the passes anew. Counts the copies dropped."""
    record = editable(corpus, record_id)
    if len(texts) != len(record.roles):
        raise UsageError(f"Give {counted(len(record.roles), 'text')}, for: {', '.join(record.roles)}.")
    for role, before, text in zip(record.roles, record.texts, texts, strict=True):
        if before.strip() and not text.strip():
            raise UsageError(f"The text of '{role}' cannot be empty. To be rid of the record, drop it.")
        if role == "key" and not (set(text) <= record.options.keys() and len(set(text)) == len(text)):
            raise UsageError(f"The key is one or more of the letters {''.join(record.options)}, as B or AC.")
    return ledger.add_edit(corpus, record.seq or 0, texts, _operator())


def undo(corpus: Corpus) -> Act | None:
    """Take back the operator's last verdict, verdict for many, or edit."""
    return ledger.undo_last_act(corpus)


def _obstacle(corpus: Corpus, seq: int) -> str | None:
    return next(iter(ledger.obstacles(corpus, [seq])["obstacle"]), "forgotten")


def _operator() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container may run under an id that has no name.
        return "unknown"
