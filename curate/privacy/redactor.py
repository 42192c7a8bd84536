"""Redacting records: rules and the tagger, an optional model, then every other mention of what they found."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from .draft import Draft
from .engine.folding import fold, fold_all, origins
from .engine.rule import TYPES, IdentifierType, Span
from .placeholders import PLACEHOLDER, echoes, merged
from .rules.dates import BESIDE_A_DATE
from .search import IdentifierSearch, Model, Sensitivity

# Real text settles in two or three. A text made so that each round uncovers one more name would take quadratic time.
MOST_ROUNDS = 12
POINTED_OUT = "pointed out"
_PLACEHOLDER = re.compile(PLACEHOLDER)


def phrase_pattern(phrase: str) -> str:
    """For folded text, in Python or polars: the phrase in any case and spacing, but not inside a longer Latin word."""
    plain = fold(phrase).strip()
    pattern = r"\s+".join(re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", word) for word in plain.split())
    before, after = (r"(?:^|[^A-Za-z0-9])" * bool(re.match("[A-Za-z0-9]", end)) for end in (plain[0], plain[-1]))
    return f"(?i){before}({pattern}){after.replace('^|', '$|')}"


@dataclass(frozen=True)
class Redactor:
    """Replaces identifiers of these `types` but for the `allowed` phrases, and the `withheld` phrases in any case.

    `tagger` adds another model's findings. With a `secret`, dates are shifted where they can be.
    """

    types: Collection[IdentifierType] = TYPES
    allowed: Sequence[str] = field(default_factory=tuple)
    tagger: Model | None = None
    sensitivity: Sensitivity = "medium"
    withheld: Mapping[str, IdentifierType] = field(default_factory=dict)
    secret: bytes | None = field(default=None, repr=False)

    def find(self, text: str) -> list[Span]:
        return self.find_all([text])[0]

    def find_all(self, texts: Sequence[str]) -> list[list[Span]]:
        """Each text is a record of its own."""
        drafts = [Draft([text]) for text in texts]
        self._mark(drafts, self._search())
        return [
            [span._replace(start=origin[span.start], end=origin[span.end]) for span in draft.spans[0]]
            for draft, origin in zip(drafts, map(origins, texts), strict=True)
        ]

    def redact(self, texts: Sequence[str], already_shifted: str | None = None) -> list[str]:
        draft = Draft(texts, None, already_shifted)
        self._redact([draft], self._search())
        return draft.texts

    def redact_batch(self, batch: pl.DataFrame) -> pl.DataFrame:
        """The batch's `texts` and `meta`, and `found`: a draft's details as JSON, or null for an unchanged record.

        Where the batch has a column `shifted`, the dates that stand in that text stay.
        """
        absent = {"meta": pl.lit("{}"), "shifted": pl.lit(None, pl.String)}
        records = batch.with_columns(**{name: value for name, value in absent.items() if name not in batch.columns})
        records, search = records.select("texts", "meta", "shifted").with_row_index("row"), self._search()
        drafts = {row: Draft(*rest) for row, *rest in records[self._suspects(records, search)].iter_rows()}
        self._redact(list(drafts.values()), search)
        changes = [
            (
                row,
                draft.texts[: draft.own],
                draft.metadata.with_texts(draft.texts[draft.own :]),
                json.dumps(draft.details(), ensure_ascii=False),
            )
            for row, draft in drafts.items()
            if draft.found_by
        ]
        unchanged = records.drop("shifted").with_columns(found=pl.lit(None, pl.String))
        return unchanged.update(pl.DataFrame(changes, schema=unchanged.schema, orient="row"), on="row").drop("row")

    def _search(self) -> IdentifierSearch:
        return IdentifierSearch(self.sensitivity, self.secret is not None, self.tagger, self.types)

    def _redact(self, drafts: list[Draft], search: IdentifierSearch) -> None:
        """A replacement changes its neighbours' context, so repeat until nothing is found: that makes it idempotent."""
        changing = drafts
        for _ in range(MOST_ROUNDS):
            if not (changing := self._mark(changing, search)):
                break
            for draft in changing:
                draft.replace_spans()
            search.model = None
        if self.secret is not None:
            for draft in drafts:
                draft.shift_dates(self.secret)

    def _mark(self, drafts: list[Draft], search: IdentifierSearch) -> list[Draft]:
        """Set the spans of each record, and return the records that have any."""
        for draft, found in zip(drafts, search.strong([draft.folded for draft in drafts]), strict=True):
            for text, spans, more in zip(draft.folded, draft.spans, found, strict=True):
                spans += [*self._pointed_out(text), *more]
        # A date that has its placeholder still draws the record's other dates after it.
        drafts = [draft for draft in drafts if self._settle(draft) or (search.shifting and draft.has_a_date())]
        for draft, found in zip(drafts, search.weak([draft.folded for draft in drafts]), strict=True):
            moves_dates = draft.has_a_date()
            for spans, more in zip(draft.spans, found, strict=True):
                spans += [span for span in more if moves_dates or span.found_by not in BESIDE_A_DATE]
            self._settle(draft)
            for place, span in list(echoes(draft.folded, draft.spans)):
                draft.spans[place].append(span)
        return [draft for draft in drafts if self._settle(draft)]

    @cached_property
    def _withheld(self) -> dict[re.Pattern[str], IdentifierType]:
        return {re.compile(phrase_pattern(phrase)): kind for phrase, kind in self.withheld.items()}

    def _pointed_out(self, text: str) -> Iterator[Span]:
        for pattern, kind in self._withheld.items():
            position = 0
            while found := pattern.search(text, position):
                near = _PLACEHOLDER.finditer(text, max(0, found.start(1) - 20), found.start(1) + 20)
                if not any(each.start() <= found.start(1) < each.end() for each in near):
                    yield Span(*found.span(1), kind, POINTED_OUT)
                position = found.end(1)

    @cached_property
    def _untouchable(self) -> re.Pattern[str]:
        phrases = sorted((re.escape(fold(phrase)) for phrase in self.allowed), key=len, reverse=True)
        return re.compile("|".join([PLACEHOLDER, *(f"(?i:{phrase})" for phrase in phrases)]))

    def _settle(self, draft: Draft) -> bool:
        """Drop the spans that are not wanted, merge the others, and say whether any are left."""
        for place, spans in enumerate(draft.spans):
            if not spans:
                continue
            text, is_a_label = draft.folded[place], draft.is_a_label(place)
            free = bytearray(b"\1") * len(text)
            for match in self._untouchable.finditer(text):
                free[match.start() : match.end()] = bytes(len(match[0]))
            draft.spans[place] = merged(
                span
                for span in spans
                if span.found_by == POINTED_OUT
                or (
                    span.type in self.types
                    and free.find(1, span.start, span.end) >= 0
                    and not (span.type == "date" and draft.is_shifted(text[span.start : span.end]))
                    and not (is_a_label and span.found_by == "tagger")
                )
            )
        return any(draft.spans)

    def _suspects(self, records: pl.DataFrame, search: IdentifierSearch) -> list[int]:
        """The rows in which something may be found."""
        texts = records.select("row", "texts").explode("texts").drop_nulls()
        folded = fold_all(texts["texts"])
        listed = folded.to_list()
        holders = search.may_hold_something(listed) if self.types else set()
        found = pl.Series([text in holders for text in listed], dtype=pl.Boolean)
        for phrase in self.withheld:
            found |= folded.str.contains(phrase_pattern(phrase))
        metas = self._suspect_metadata(records["meta"].unique().drop_nulls().to_list(), search)
        return sorted({*texts["row"].filter(found), *records.filter(pl.col("meta").is_in(metas))["row"]})

    def _suspect_metadata(self, metas: list[str], search: IdentifierSearch) -> list[str]:
        """Keys and values are read one by one, as a draft reads them, and most of them recur."""
        drafts = [Draft([], meta) for meta in metas]
        texts = list({text: None for draft in drafts for text in draft.folded})
        holders = search.may_hold_something(texts) if self.types else set()
        certain = {text for text in texts if search.has_more_than_a_guess(text) or any(self._pointed_out(text))}
        return [
            meta
            for meta, draft in zip(metas, drafts, strict=True)
            if any(draft.spans)
            or any(
                text in certain or (text in holders and not draft.is_a_label(place))
                for place, text in enumerate(draft.folded)
            )
        ]
