"""Asking the rules, the tagger and an optional model about many texts, and about no text twice."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from .engine.pieces import Piece, gathered, long_ones
from .engine.rule import TYPES, IdentifierType, Span
from .rules.catalogue import spans_by_rule
from .tagger.network import LABELS
from .tagger.tagging import Guess, medical_shares, tag
from .terms import is_a_term

Sensitivity = Literal["low", "medium", "high"]
Model = Callable[[Sequence[str]], list[list[Span]]]

BARS: dict[Sensitivity, tuple[float, float]] = {"low": (3.0, 7.0), "medium": (-2.0, 4.0), "high": (-3.0, 0.0)}
"""The log odds that the tagger must reach in general text, and in medical text, where far fewer words are names."""
SUPPORT = 0.25
"""In a record that has another identifier, the bar comes this share of the way down to that for general text."""


@dataclass
class IdentifierSearch:
    """Texts are folded. `strong` spans count by themselves, and `weak` ones beside a strong one in their record."""

    sensitivity: Sensitivity
    shifting: bool = False
    model: Model | None = None
    wanted: Collection[IdentifierType] = TYPES
    _strong: dict[str, list[Span]] = field(default_factory=dict)
    _weak: dict[str, list[Span]] = field(default_factory=dict)
    _guesses: dict[str, list[Guess]] = field(default_factory=dict)
    _seen: set[str] = field(default_factory=set)
    _seen_closely: set[str] = field(default_factory=set)

    def may_hold_something(self, texts: Sequence[str]) -> set[str]:
        """The texts that can have a strong span, in any record."""
        self._read(texts)
        guessed = (text for text, guesses in self._guesses.items() if any(self._clears(each, 0, 0) for each in guesses))
        return {*self._strong, *guessed}

    def has_more_than_a_guess(self, text: str) -> bool:
        return text in self._strong

    def strong(self, records: Sequence[Sequence[str]]) -> list[list[list[Span]]]:
        """For each text of each record."""
        self._read(text for texts in records for text in texts)
        return self._with_guesses(records, self._strong, 0)

    def weak(self, records: Sequence[Sequence[str]]) -> list[list[list[Span]]]:
        """Of records that `strong` has seen."""
        new, long = _unseen((text for texts in records for text in texts), self._seen_closely)
        if new:
            for place, spans in self._by_rule(new, supporting=True).items():
                self._weak.setdefault(new[place], []).extend(spans)
        _gather(long, self._weak)
        return self._with_guesses(records, self._weak, SUPPORT)

    @property
    def _tagging(self) -> bool:
        return any(kind in LABELS for kind in self.wanted)

    def _by_rule(self, texts: list[str], *, supporting: bool) -> dict[int, list[Span]]:
        # The tagger gives way to the rules of every type.
        types = TYPES if self._tagging else self.wanted
        return spans_by_rule(texts, supporting=supporting, shifting=self.shifting, types=types)

    def _read(self, texts: Iterable[str]) -> None:
        new, long = _unseen(texts, self._seen)
        if new:
            self._read_short(new)
        _gather(long, self._strong)
        _gather(long, self._guesses)

    def _read_short(self, new: list[str]) -> None:
        for place, spans in self._by_rule(new, supporting=False).items():
            self._strong[new[place]] = spans
        for place, guesses in tag(new).items() if self._tagging else ():
            text = new[place]
            # A rule knows a phone number or an account by its form, and so knows its type and its bounds better.
            by_form = (span for span in self._strong.get(text, ()) if span.type not in LABELS)
            numbers = {at for span in by_form for at in range(span.start, span.end)}
            self._guesses[text] = [
                guess
                for guess in guesses
                if self._clears(guess, SUPPORT, 0)
                and guess.end - 1 not in numbers
                and not is_a_term(text, _span(guess))
            ]
        for text, spans in zip(new, self.model(new) if self.model else (), strict=False):
            for span in spans:  # As with the rules, a city or an institution alone identifies no one.
                found = self._weak if span.type in ("hospital", "address") else self._strong
                found.setdefault(text, []).append(span)

    def _with_guesses(
        self, records: Sequence[Sequence[str]], found: dict[str, list[Span]], support: float
    ) -> list[list[list[Span]]]:
        """A clause about a plant or a holiday does not make a consultation any richer in names."""
        in_doubt = {
            place: " ".join(texts)
            for place, texts in enumerate(records)
            if any(not self._clears(guess, support, 1) for text in texts for guess in self._guesses.get(text, ()))
        }
        medical = dict(zip(in_doubt, medical_shares(list(in_doubt.values())), strict=True))
        return [
            [
                [*found.get(text, ()), *spans]
                for text, spans in zip(texts, self._tagged(texts, support, medical.get(place, 1)), strict=True)
            ]
            for place, texts in enumerate(records)
        ]

    def _tagged(self, texts: Sequence[str], support: float, medical: float) -> list[list[Span]]:
        return [
            [_span(guess) for guess in self._guesses.get(text, ()) if self._clears(guess, support, medical)]
            for text in texts
        ]

    def _clears(self, guess: Guess, support: float, record_is_medical: float) -> bool:
        general, medical = BARS[self.sensitivity]
        return guess.odds >= general + (medical - general) * max(guess.medical, record_is_medical) * (1 - support)


def _span(guess: Guess) -> Span:
    return Span(guess.start, guess.end, cast(IdentifierType, guess.label), "tagger")


def _unseen(texts: Iterable[str], seen: set[str]) -> tuple[list[str], dict[str, list[Piece]]]:
    """The short texts and pieces that are still to be read, and the new long texts."""
    new = [text for text in dict.fromkeys(texts) if text not in seen]
    seen.update(new)
    if long := long_ones(new):
        pieces = dict.fromkeys(piece.text for each in long.values() for piece in each if piece.text not in seen)
        seen.update(pieces)
        new = [*(text for text in new if text not in long), *pieces]
    return new, long


def _gather(long: dict[str, list[Piece]], found: dict[str, list[Any]]) -> None:
    found.update({text: finds for text, pieces in long.items() if (finds := gathered(pieces, found))})
