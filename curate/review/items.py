"""Turning records into the items that physicians see: redacted, and named by their content."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl
import xxhash

from medcurate.curate.base.reasons import LANGUAGES
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.privacy.workspace import WorkspaceRedactor
from medcurate.store import Corpus, UsageError
from medcurate.store.ledger.step_names import stored_options
from medcurate.store.ledger.verdicts import Question
from medcurate.store.records import Record, text_lists
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Item

SAMPLE_PREFIX, ADJUDICATION_PREFIX, RANKING_PREFIX = "sample-", "adjudication-", "rank-"
TOPIC_TERMS_SHOWN = 12
INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]")


def digest(value: Any) -> str:
    return xxhash.xxh3_64_hexdigest(json.dumps(value, sort_keys=True).encode())


def plain(text: str) -> str:
    """The text without the differences that a reader would not notice, which browsers and spreadsheets introduce."""
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", text)).split())


def seqs_in(item_name: str) -> set[int]:
    """The records that an item shows. Its name tells, so that a server can be cleared after they are forgotten."""
    return {int(seq) for seq in re.findall(r"\.r(\d+)(?=\.)", item_name)}


def is_blind(item: Item) -> bool:
    return item.queue.startswith(SAMPLE_PREFIX)


def form_language(text_language: str | None, chosen: str | None) -> str:
    if chosen not in (None, *LANGUAGES):
        raise UsageError(f"There are no forms in '{chosen}'. Choose from: {', '.join(LANGUAGES)}.")
    return chosen or ("zh" if text_language in ("zh", "mixed") else "en")


def as_content(record: Record) -> dict[str, Any]:
    return {"kind": record.kind, "roles": list(record.roles), "texts": list(record.texts)}


class Presenter:
    """Makes a workspace's items. It redacts whatever it is given, since not every record has reached `privacy`."""

    def __init__(self, corpus: Corpus, language: str | None = None) -> None:
        self._corpus, self._options = corpus, stored_options(corpus)
        self.redactor, self.language = WorkspaceRedactor(corpus), language
        self.recipe_redacts = "privacy" in self._options
        self._ids: dict[str, str] = {}
        self._redacted: dict[tuple[int | None, tuple[str, ...]], list[str]] = {}

    def expect(self, records: Iterable[Record], others: Iterable[Sequence[str]] = ()) -> None:
        """Redact these records, and other lists of texts, ahead of their use: one batch is many times faster."""
        records = list(records)
        self._learn_ids(records)
        own = ((each.seq, tuple(each.texts)) for each in records)
        if new := list({*own, *((None, tuple(texts)) for texts in others)} - self._redacted.keys()):
            seqs, texts = zip(*new, strict=True)
            batch = pl.DataFrame({"seq": pl.Series(seqs, dtype=pl.Int64), "texts": text_lists(texts)})
            self._redacted.update(zip(new, self.redactor.redact_batch(batch)["texts"].to_list(), strict=True))

    def _learn_ids(self, records: Iterable[Record]) -> None:
        if new := {record.id for record in records if record.id} - self._ids.keys():
            self._ids |= Gate(self._corpus).ids(new)

    def redacted_texts(self, texts: Sequence[str], seq: int | None = None) -> list[str]:
        if (key := (seq, tuple(texts))) not in self._redacted:
            self._redacted[key] = self.redactor.redact(texts, seq=seq)
        return self._redacted[key]

    def redacted(self, record: Record) -> Record:
        return replace(record, texts=self.redacted_texts(record.texts, record.seq))

    def redacted_text(self, text: str, seq: int | None = None) -> str:
        return self.redacted_texts([text], seq)[0]

    def item(self, form: str, question: Question, records: Sequence[Record], *, blind: bool = False) -> Item:
        self._learn_ids(records)
        records = [self.redacted(record) for record in records]
        first, shown = records[0], shown_digest(record.texts for record in records)
        language, prefix = form_language(first.lang, self.language), SAMPLE_PREFIX if blind else ""
        return Item(
            item=".".join([prefix + form, question, *(f"r{record.seq}" for record in records), shown]),
            queue=f"{prefix}{form}-{language}",
            form=form,
            question=question,
            language=language,
            content={"id": self._ids.get(first.id or "", ""), "records": [as_content(each) for each in records]},
            shown=shown,
            seq=first.seq,
            other_seq=records[1].seq if len(records) > 1 else None,
        )

    def sample_item(self, record: Record, question: str, step: str) -> Item:
        """A blind item: it says nothing of scores, or of what any pass made of the record."""
        asked: Question = "topic" if question == "topic" else "quality"
        item = self.item(asked, asked, [record], blind=True)
        if question == "topic":
            item.content["topic"] = self.topic(step)
        # The officer would have been asked about it, had it got as far as `privacy`.
        holds = self._options.get("privacy", {}).get("action") == "review"
        if (
            holds
            and self.redacted(record).texts != list(record.texts)
            and not authority.screened(self._corpus, item.seqs)
        ):
            item.hidden["unscreened"] = True
        return item

    def topic(self, step: str) -> list[str]:
        """The names or terms that say what a step looks for."""
        options = self._options.get(step, {})
        named = options.get("terms") or options.get("keep") or []
        if isinstance(named, str):
            return [Path(named).stem]
        names = [str(name) for name in named[:TOPIC_TERMS_SHOWN]]
        return [Path(name[1:]).stem if name.startswith("@") else name for name in names]


def shown_digest(records: Iterable[Sequence[str]]) -> str:
    """Changes when what a physician would read in these records' texts does."""
    return digest([[plain(text) for text in texts] for texts in records])


class CurrentTexts:
    """Records as they are now, to compare with what items show."""

    def __init__(self, corpus: Corpus, seqs: set[int]) -> None:
        self.presenter = Presenter(corpus)
        self.records, self.statuses = reviews.current_records(corpus, seqs), reviews.statuses(corpus, seqs)
        self.presenter.expect(self.records.values())

    def is_pending(self, item: Item) -> bool:
        return any(self.statuses.get(seq) == "pending" for seq in item.seqs)

    def match(self, item: Item) -> bool:
        texts = [self.presenter.redacted(self.records[seq]).texts for seq in item.seqs if seq in self.records]
        return not item.seqs or shown_digest(texts) == item.shown
