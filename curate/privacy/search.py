"""Asking the rules, the tagger and an optional model about many texts, and about no text twice."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

from .engine.rule import IdentifierType, Span
from .rules.catalogue import spans_by_rule
from .tagger.network import LABELS
from .tagger.tagging import tag
from .terms import is_a_term

Sensitivity = Literal["low", "medium", "high"]
Model = Callable[[Sequence[str]], list[list[Span]]]

BARS: dict[Sensitivity, tuple[float, float]] = {"low": (3.0, 7.0), "medium": (-1.5, 4.0), "high": (-3.0, -1.0)}
"""The log odds that the tagger must reach in general text, and in medical text, where far fewer words are names."""
SUPPORT = 0.25
"""In a record that has another identifier, the bar comes this share of the way down to that for general text."""


@dataclass
class Search:
    """Texts are folded. `strong` spans count by themselves, and `weak` ones beside a strong one in their record."""

    sensitivity: Sensitivity
    shifting: bool = False
    model: Model | None = None
    _strong: dict[str, list[Span]] = field(default_factory=dict)
    _weak: dict[str, list[Span]] = field(default_factory=dict)
    _seen: set[str] = field(default_factory=set)
    _seen_closely: set[str] = field(default_factory=set)

    def strong(self, texts: Sequence[str]) -> list[Sequence[Span]]:
        if new := _unseen(texts, self._seen):
            for place, spans in spans_by_rule(new, supporting=False, shifting=self.shifting).items():
                self._strong[new[place]] = spans
            self._tag(new)
            for text, spans in zip(new, self.model(new) if self.model else (), strict=False):
                for span in spans:
                    # As with the rules, a city or an institution alone identifies no one.
                    (self._weak if span.type in ("hospital", "address") else self._strong).setdefault(text, []).append(
                        span
                    )
        return [self._strong.get(text, ()) for text in texts]

    def weak(self, texts: Sequence[str]) -> list[Sequence[Span]]:
        """Of texts that `strong` has seen."""
        if new := _unseen(texts, self._seen_closely):
            for place, spans in spans_by_rule(new, supporting=True, shifting=self.shifting).items():
                self._weak.setdefault(new[place], []).extend(spans)
        return [self._weak.get(text, ()) for text in texts]

    def _tag(self, texts: list[str]) -> None:
        general, medical = BARS[self.sensitivity]
        for place, guesses in tag(texts).items():
            by_form = (span for span in self._strong.get(texts[place], ()) if span.type not in LABELS)
            numbers = {at for span in by_form for at in range(span.start, span.end)}
            for start, end, label, odds, medical_share in guesses:
                # A rule knows a phone number or an account by its form, and so knows its type and its bounds better.
                if end - 1 in numbers:
                    continue
                span = Span(start, end, cast(IdentifierType, label), "tagger")
                rise = (medical - general) * medical_share
                if odds >= general + rise * (1 - SUPPORT) and not is_a_term(texts[place], span):
                    (self._strong if odds >= general + rise else self._weak).setdefault(texts[place], []).append(span)


def _unseen(texts: Iterable[str], seen: set[str]) -> list[str]:
    new = [text for text in dict.fromkeys(texts) if text not in seen]
    seen.update(new)
    return new
