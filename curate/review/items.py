"""Turning records into the items that physicians see: redacted, and named by their content."""

import json
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xxhash

from ...store import Corpus, UsageError
from ...store.records import Record
from ...store.reviews import Item
from ...store.verdicts import Question
from ..plan import stored_recipe
from ..privacy.redactor import Redactor

LANGUAGES = ("en", "zh")
SAMPLE_PREFIX, ADJUDICATION_PREFIX, RANKING_PREFIX = "sample-", "adjudication-", "rank-"
TOPIC_TERMS_SHOWN = 12


def digest(value: Any) -> str:
    return xxhash.xxh3_64_hexdigest(json.dumps(value, sort_keys=True).encode())


def plain(text: str) -> str:
    """The text without the differences that a reader would not notice, which browsers and spreadsheets introduce."""
    visible = "".join(c for c in unicodedata.normalize("NFC", text) if c.isprintable() or c.isspace())
    return " ".join(visible.split())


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


def shown_record(item: Item) -> Record:
    return Record(**item.content["records"][0])


class Presenter:
    """Makes a workspace's items. It redacts whatever it is given, since not every record has reached `privacy`."""

    def __init__(self, corpus: Corpus, language: str | None = None) -> None:
        recipe = stored_recipe(corpus)
        self._passes = recipe.steps() if recipe else []
        privacy = next((each.chosen() for each in self._passes if each.name == "privacy"), {})
        self.redactor = Redactor(allowed=privacy.get("allow", ()))
        if "types" in privacy:
            self.redactor = replace(self.redactor, types=privacy["types"])
        self.recipe_redacts = any(each.redacts for each in self._passes)
        self.language = language

    def redacted(self, record: Record) -> Record:
        return replace(record, texts=self.redactor.redact(record.texts))

    def redacted_text(self, text: str) -> str:
        return self.redactor.redact([text])[0]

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

    def sample_item(self, record: Record, question: str, position: int) -> Item:
        """A blind item: it says nothing of scores, or of what any pass made of the record."""
        if question != "topic":
            return self.item("quality", "quality", [record], blind=True)
        item = self.item("topic", "topic", [record], blind=True)
        item.content["topic"] = self.topic(position)
        return item

    def topic(self, position: int) -> list[str]:
        """The names or terms that say what the step at this position looks for."""
        options = self._passes[position - 1].chosen() if position <= len(self._passes) else {}
        named = options.get("terms") or options.get("keep") or []
        if isinstance(named, str):
            return [Path(named).stem]
        names = [str(name) for name in named[:TOPIC_TERMS_SHOWN]]
        return [Path(name[1:]).stem if name.startswith("@") else name for name in names]


def _shown(redacted: Sequence[Record]) -> str:
    return digest([[plain(text) for text in record.texts] for record in redacted])
