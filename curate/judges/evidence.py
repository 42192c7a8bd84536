"""What stands beside a verdict: the passages that a record is judged against, and the sentence at fault."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from medcurate.curate.base.context import Context
from medcurate.curate.llm.prompts import SPEAKERS
from medcurate.curate.llm.redact_outgoing import gate
from medcurate.store.ledger.testsets.benchmark_overlap import OverlapIndex
from medcurate.store.ledger.testsets.frozen_benchmarks import frozen_benchmarks, frozen_items
from medcurate.store.records import Record, text_lists

from .passage import Passage

if TYPE_CHECKING:
    from .references import References

CLOSE_QUOTE = 85
"""How alike, in percent, a judge's quotation and the record's words must be."""
SHORTEST_QUOTE = 4


class Evidence:
    """Passages as they may be sent and shown: redacted, and never one that holds a frozen test item."""

    def __init__(self, references: Sequence[Path], context: Context) -> None:
        self._references: References | None = None
        if references:
            from . import references as search  # It loads scikit-learn.

            self._references = search.References(search.read_passages(references, context.monitor))
        corpus = context.corpus
        self.gate = gate(context)
        items = [item for each in frozen_benchmarks(corpus) for item in frozen_items(corpus, each.name)]
        self._frozen = OverlapIndex(items) if items else None
        self._sendable: dict[str, str | None] = {}

    def beside(self, records: Sequence[Record], most: int) -> list[list[Passage]]:
        """For each record, the passage that it was generated from, and then its nearest references."""
        found = [_own_passage(record) for record in records]
        if self._references:
            nearest = self._references.nearest([record.text for record in records], most)
            found = [own + near for own, near in zip(found, nearest, strict=True)]
        self._screen(list({each.text for passages in found for each in passages} - self._sendable.keys()))
        return [
            [replace(each, text=text) for each in passages if (text := self._sendable[each.text])] for passages in found
        ]

    def _screen(self, texts: Sequence[str]) -> None:
        self._sendable.update(zip(texts, self.gate.texts(texts), strict=True))
        if self._frozen and texts:
            for overlap in self._frozen.find(text_lists([[text] for text in texts])):
                self._sendable[texts[overlap.row]] = None


def _own_passage(record: Record) -> list[Passage]:
    text = record.meta.get("passage") if record.generator else None
    return [Passage(str(record.meta.get("book") or ""), "", text, own=True)] if isinstance(text, str) else []


def as_written(quotation: str, record: Record) -> str:
    """The record's own words that a judge quoted, or "" if it has none like them. Models mend what they copy."""
    from rapidfuzz.fuzz import partial_ratio_alignment

    quotation = quotation.strip(" \n\"'“”‘’「」")
    for label in (label for labels in SPEAKERS.values() for label in labels.values()):
        quotation = quotation.removeprefix(label)
    if len(quotation) < SHORTEST_QUOTE:
        return ""
    if any(quotation in text for text in record.texts):
        return quotation
    # A text much shorter than the quotation, such as a key, would be found inside it.
    texts = [text for text in record.texts if 100 * len(text) >= CLOSE_QUOTE * len(quotation)]
    aligned = [(found, text) for text in texts if (found := partial_ratio_alignment(quotation, text))]
    if not aligned:
        return ""
    best, text = max(aligned, key=lambda pair: pair[0].score)
    return text[best.dest_start : best.dest_end].strip() if best.score >= CLOSE_QUOTE else ""
