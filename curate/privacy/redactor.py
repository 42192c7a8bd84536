"""Redacting records: rules, an optional model, then every other mention of what they found."""

import json
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from .engine.prefilter import screen
from .engine.rule import TYPES, IdentifierType, Span
from .engine.words import fold
from .metadata import Metadata, column_type
from .placeholders import PLACEHOLDER, Placeholders, echoes, merged

Tagger = Callable[[Sequence[str]], list[list[Span]]]

# Real text settles in two or three. A text made so that each round uncovers one more name would take quadratic time.
MOST_ROUNDS = 12


class _Draft:
    """One record's texts, followed by those of its metadata, while they are being redacted."""

    def __init__(self, texts: Sequence[str], meta: str | None = None) -> None:
        self.metadata = Metadata(meta or "{}")
        self.own = len(texts)
        self.texts = [*texts, *self.metadata.texts]
        self.folded = [fold(text) for text in self.texts]
        self.spans: list[list[Span]] = [[] for _ in self.texts]
        for place, kind in self.metadata.declared.items():
            self.spans[self.own + place].append(Span(0, len(self.metadata.texts[place]), kind))

    @cached_property
    def placeholders(self) -> Placeholders:
        return Placeholders(self.texts)

    def replace_spans(self) -> None:
        found = [
            (text[span.start : span.end], span)
            for text, spans in zip(self.folded, self.spans, strict=True)
            for span in spans
        ]
        self.placeholders.learn_names(value for value, span in found if span.type == "name")
        for place, spans in enumerate(self.spans):
            if spans:
                text, pieces, done = self.texts[place], [], 0
                for start, end, kind in spans:
                    pieces += [text[done:start], self.placeholders.of(kind, self.folded[place][start:end])]
                    done = end
                self.texts[place] = "".join([*pieces, text[done:]])
                self.folded[place], self.spans[place] = fold(self.texts[place]), []


@dataclass(frozen=True)
class Redactor:
    """Replaces identifiers of these `types`, but for the `allowed` phrases. `tagger` adds a model's findings."""

    types: Collection[IdentifierType] = TYPES
    allowed: Sequence[str] = field(default_factory=tuple)
    tagger: Tagger | None = None

    def find(self, text: str) -> list[Span]:
        draft = _Draft([text])
        self._mark([draft], self.tagger)
        return draft.spans[0]

    def redact(self, texts: Sequence[str]) -> list[str]:
        draft = _Draft(texts)
        self._redact([draft])
        return draft.texts

    def redact_batch(self, batch: pl.DataFrame) -> pl.DataFrame:
        """The batch's `texts` and `meta`, and `found`: JSON counts by type, or null for an unchanged record."""
        meta = batch["meta"] if "meta" in batch.columns else pl.repeat("{}", batch.height, eager=True)
        records = pl.DataFrame({"texts": batch["texts"], "meta": meta}).with_row_index("row")
        suspects = records if self.tagger else records[_suspects(records)]
        drafts = {row: _Draft(texts, meta) for row, texts, meta in suspects.iter_rows()}
        self._redact(list(drafts.values()))
        changes = [
            (row, draft.texts[: draft.own], draft.metadata.with_texts(draft.texts[draft.own :]), json.dumps(counts))
            for row, draft in drafts.items()
            if (counts := draft.placeholders.counts)
        ]
        schema = pl.Schema({**records.schema, "found": pl.String()})
        unchanged = records.with_columns(found=pl.lit(None, pl.String))
        return unchanged.update(pl.DataFrame(changes, schema=schema, orient="row"), on="row").drop("row")

    def _redact(self, drafts: list[_Draft]) -> None:
        """A replacement changes its neighbours' context, so repeat until nothing is found: that makes it idempotent."""
        tagger = self.tagger
        for _ in range(MOST_ROUNDS):
            if not (drafts := self._mark(drafts, tagger)):
                return
            for draft in drafts:
                draft.replace_spans()
            tagger = None

    def _mark(self, drafts: list[_Draft], tagger: Tagger | None) -> list[_Draft]:
        """Set the spans of each record, and return the records that have any."""
        _apply_rules(drafts, supporting=False)
        if tagger:
            tagged = iter(tagger([text for draft in drafts for text in draft.folded]))
            for draft in drafts:
                found = [next(tagged) for _ in draft.spans]
                # As with the rules, a city or an institution alone identifies no one.
                if any(draft.spans) or any(
                    span.type not in ("hospital", "address") for spans in found for span in spans
                ):
                    for spans, more in zip(draft.spans, found, strict=True):
                        spans += more
        drafts = [draft for draft in drafts if any(draft.spans) and self._settle(draft)]
        _apply_rules(drafts, supporting=True)
        for draft in drafts:
            self._settle(draft)
            for place, span in list(echoes(draft.folded, draft.spans)):
                draft.spans[place].append(span)
            self._settle(draft)
        return drafts

    @cached_property
    def _untouchable(self) -> re.Pattern[str]:
        phrases = sorted((re.escape(fold(phrase)) for phrase in self.allowed), key=len, reverse=True)
        return re.compile("|".join([PLACEHOLDER, *(f"(?i:{phrase})" for phrase in phrases)]))

    def _settle(self, draft: _Draft) -> bool:
        """Drop the spans that are not wanted, merge the others, and say whether any are left."""
        for place, spans in enumerate(draft.spans):
            if spans:
                text = draft.folded[place]
                free = bytearray(b"\1") * len(text)
                for match in self._untouchable.finditer(text):
                    free[match.start() : match.end()] = bytes(len(match[0]))
                draft.spans[place] = merged(
                    span for span in spans if span.type in self.types and free.find(1, span.start, span.end) >= 0
                )
        return any(draft.spans)


def _apply_rules(drafts: list[_Draft], *, supporting: bool) -> None:
    texts = [text for draft in drafts for text in draft.folded]
    spans = [found for draft in drafts for found in draft.spans]
    if not texts:
        return
    for place, chosen in screen(pl.Series(texts, dtype=pl.String), supporting=supporting).items():
        for rule in chosen:
            spans[place] += rule.spans(texts[place])


def _suspects(records: pl.DataFrame) -> list[int]:
    """The rows in which a rule matches, or whose metadata needs a closer look."""
    texts = records.select("row", "texts").explode("texts").drop_nulls()
    hits = screen(texts["texts"], supporting=False)
    places = list(hits)
    rows = set()
    for (row, text), rules in zip(texts[places].iter_rows(), hits.values(), strict=True):
        folded = fold(text)
        if any(next(rule.spans(folded), None) for rule in rules):
            rows.add(row)

    metas = records["meta"].unique()
    keys = metas.str.extract_all(r'"[^"]*"\s*:').explode().drop_nulls().unique()
    telling = [key for key in keys if column_type(key.rstrip(": "))]
    # An escape can hide anything from a pattern that reads the JSON as it is written.
    doubtful = pl.concat(
        [metas.filter(metas.str.contains_any([*telling, "\\"])), metas.gather(list(screen(metas, supporting=False)))]
    )
    return sorted(rows.union(records.filter(pl.col("meta").is_in(doubtful.implode()))["row"]))
