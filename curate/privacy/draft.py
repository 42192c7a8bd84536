"""One record while it is being redacted."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .dates.shifting import Mention, shifted
from .engine.folding import fold, origins
from .engine.rule import TYPES, Span
from .engine.words import words
from .metadata import Metadata
from .placeholders import Placeholders

_DATE = re.compile(r"\[DATE_[0-9]{1,6}\]")
_CONTEXT = 60


class Draft:
    """Its texts, followed by those of its metadata. `spans` count in the `folded` texts.

    A date that stands in `already_shifted` is no true date, and so stays.
    """

    def __init__(self, texts: Sequence[str], meta: str | None = None, already_shifted: str | None = None) -> None:
        self.metadata = Metadata(meta or "{}")
        self.own = len(texts)
        self.texts = [*texts, *self.metadata.texts]
        self.folded = [fold(text) for text in self.texts]
        self.already_shifted = fold(already_shifted or "")
        self.spans: list[list[Span]] = [[] for _ in self.texts]
        self.found_by: dict[str, str] = {}
        """By placeholder, or by shifted date."""
        self.shifted_count = 0
        self._dates: dict[str, str] = {}
        for place, kind in self.metadata.declared.items():
            self.spans[self.own + place].append(Span(0, len(self.folded[self.own + place]), kind, "column name"))

    @cached_property
    def placeholders(self) -> Placeholders:
        return Placeholders(self.folded)

    def is_a_label(self, place: int) -> bool:
        """A key, or a value such as NIHSeniorHealth: one Latin word, with no sentence to tell the tagger what it is."""
        text = self.folded[place]
        if place < self.own or not text.isascii() or " " in text:
            return False
        return place - self.own in self.metadata.keys or text not in words("given", "surnames")

    def has_a_date(self) -> bool:
        return bool(self._dates) or any(span.type == "date" for spans in self.spans for span in spans)

    def is_shifted(self, written: str) -> bool:
        if written not in self.already_shifted:
            return False
        digit = "0-9一二三四五六七八九十"
        return bool(
            re.search(f"(?<![{digit}]){re.escape(written)}(?![{digit}](?<=[{digit}]{{2}}))", self.already_shifted)
        )

    def replace_spans(self) -> None:
        self.placeholders.learn_names(
            text[span.start : span.end]
            for text, spans in zip(self.folded, self.spans, strict=True)
            for span in spans
            if span.type == "name"
        )
        for place, spans in enumerate(self.spans):
            if not spans:
                continue
            text, pieces, done = self.texts[place], [], 0
            origin = origins(text)
            for start, end, kind, found_by in spans:
                placeholder = self.placeholders.of(kind, self.folded[place][start:end])
                self.found_by.setdefault(placeholder, found_by)
                if kind == "date":
                    self._dates[placeholder] = text[origin[start] : origin[end]]
                pieces += [text[done : origin[start]], placeholder]
                done = origin[end]
            self.texts[place] = "".join([*pieces, text[done:]])
            self.folded[place], self.spans[place] = fold(self.texts[place]), []

    def shift_dates(self, secret: bytes) -> None:
        """Put shifted dates in place of the placeholders that this draft gave to dates."""
        if not self._dates:
            return
        mentions = [
            Mention(
                place,
                self._dates[found[0]],
                text[max(0, found.start() - _CONTEXT) : found.start()],
                text[found.end() : found.end() + _CONTEXT],
            )
            for place, text in enumerate(self.folded)
            for found in _DATE.finditer(text)
            if found[0] in self._dates
        ]
        results, numbers, left = iter(shifted(mentions, secret)), iter(self._dates), dict[str, str]()
        finders, moved = {placeholder: self.found_by.pop(placeholder) for placeholder in self._dates}, set[str]()

        def replaced(found: re.Match[str]) -> str:
            if found[0] not in self._dates:
                return found[0]
            if written := next(results, None):
                moved.add(written)
            elif not (written := left.get(found[0])):
                written = left[found[0]] = next(numbers)
            self.found_by[written] = finders[found[0]]
            return written

        self.texts = [_DATE.sub(replaced, text) for text in self.texts]
        self.placeholders.counts["date"], self.shifted_count = len(left) + len(moved), len(moved)

    def details(self) -> dict[str, Any]:
        """Counts by type, and what found each. It holds no identifier."""
        counts: dict[str, int] = {kind: count for kind in TYPES if (count := self.placeholders.counts[kind])}
        moved = {"shifted": self.shifted_count} if self.shifted_count else {}
        return {**counts, **moved, "kinds": list(counts), "found_by": self.found_by}
