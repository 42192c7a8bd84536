"""Turning records into the items that physicians see: redacted, and named by their content."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl
import xxhash

from medcurate.curate.privacy.redactor import Redactor
from medcurate.store import Corpus, UsageError
from medcurate.store.ledger.verdicts import Question
from medcurate.store.records import Record, text_lists
from medcurate.store.review.reviews import Item

LANGUAGES = ("en", "zh")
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
        self._options = _options_by_step(corpus)
        privacy = self._options.get("privacy", {})
        self.redactor = Redactor(allowed=privacy.get("allow", ()))
        if "types" in privacy:
            self.redactor = replace(self.redactor, types=privacy["types"])
        self.recipe_redacts = "privacy" in self._options
        self.language = language
        self._redacted: dict[tuple[str, ...], list[str]] = {}

    def expect(self, records: Iterable[Record], others: Iterable[Sequence[str]] = ()) -> None:
        """Redact these records, and other lists of texts, ahead of their use: one batch is many times faster."""
        own = (texts for record in records for texts in (record.texts, [record.id or ""]))
        if new := list({tuple(texts) for texts in (*own, *others)} - self._redacted.keys()):
            batch = self.redactor.redact_batch(pl.DataFrame({"texts": text_lists(new)}))
            self._redacted.update(zip(new, batch["texts"].to_list(), strict=True))

    def redacted_texts(self, texts: Sequence[str]) -> list[str]:
        if (key := tuple(texts)) not in self._redacted:
            self._redacted[key] = self.redactor.redact(texts)
        return self._redacted[key]

    def redacted(self, record: Record) -> Record:
        return replace(record, texts=self.redacted_texts(record.texts))

    def redacted_text(self, text: str) -> str:
        return self.redacted_texts([text])[0]

    def shown(self, records: Sequence[Record]) -> str:
        """Changes when what a physician would read in these records does."""
        return _shown([self.redacted(record) for record in records])

    def item(self, form: str, question: Question, records: Sequence[Record], *, blind: bool = False) -> Item:
        records = [self.redacted(record) for record in records]
        first, shown = records[0], _shown(records)
        language, prefix = form_language(first.lang, self.language), SAMPLE_PREFIX if blind else ""
        return Item(
            item=".".join([prefix + form, question, *(f"r{record.seq}" for record in records), shown]),
            queue=f"{prefix}{form}-{language}",
            form=form,
            question=question,
            language=language,
            content={"id": self.redacted_text(first.id or ""), "records": [as_content(each) for each in records]},
            shown=shown,
            seq=first.seq,
            other_seq=records[1].seq if len(records) > 1 else None,
        )

    def sample_item(self, record: Record, question: str, step: str) -> Item:
        """A blind item: it says nothing of scores, or of what any pass made of the record."""
        if question != "topic":
            return self.item("quality", "quality", [record], blind=True)
        item = self.item("topic", "topic", [record], blind=True)
        item.content["topic"] = self.topic(step)
        return item

    def topic(self, step: str) -> list[str]:
        """The names or terms that say what a step looks for."""
        options = self._options.get(step, {})
        named = options.get("terms") or options.get("keep") or []
        if isinstance(named, str):
            return [Path(named).stem]
        names = [str(name) for name in named[:TOPIC_TERMS_SHOWN]]
        return [Path(name[1:]).stem if name.startswith("@") else name for name in names]


def _options_by_step(corpus: Corpus) -> dict[str, dict[str, Any]]:
    """Read from the stored recipe without loading it, since its plug-ins and files need not be at hand for a review."""
    options, uses = {}, Counter[str]()
    for entry in (corpus.setting("recipe") or {}).get("passes", []):
        [(name, given)] = (entry if isinstance(entry, dict) else {entry: {}}).items()
        if given.get("enabled", True):
            uses[name] += 1
            options[name if uses[name] == 1 else f"{name}_{uses[name]}"] = given
    return options


def _shown(redacted: Sequence[Record]) -> str:
    return digest([[plain(text) for text in record.texts] for record in redacted])
