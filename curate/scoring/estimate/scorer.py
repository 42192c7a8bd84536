"""From the model's chances to the ratings of the `deita` pass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from medcurate.curate.base.context import Context
from medcurate.curate.scoring.rating import DROP_AT, HIGHEST, KEEP_AT, LOWEST, Rating, Turn
from medcurate.store.records import Record

from .features import Pair, ReadPairs
from .files import weights_digest
from .model import FAULTS, affine, readings, shipped
from .units import Floats

DROPPED, KEPT = DROP_AT**0.5, KEEP_AT**0.5
"""The qualities that the model's cuts map to."""
SIMPLEST = 2.0
"""Well above 1, so that the product still tells a simple question's good answers from its bad ones."""
KEY_ALONE = 4.0
LIKELY_FAULT = 0.15
"""Under this, no fault is named. The commonest one, wrong medicine, has no head."""
ADVERTISING = FAULTS.index("advertising")


class Correction(Protocol):
    def shift(self, reading: ReadPairs, language: str) -> Floats:
        """What to add to each pair's chance of being fit."""


@dataclass(frozen=True)
class Estimates:
    """A row a pair."""

    fit: Floats
    """The chance that it is fit to train on."""
    quality: Floats
    complexity: Floats
    faults: Floats
    """The chance of each of FAULTS."""
    selling: Any
    """Whether it reads enough like an advertisement not to be kept unread."""

    def likely_faults(self) -> list[str | None]:
        """For each pair that is not fit to keep, its likeliest fault, if any is likely."""
        likeliest = np.where(self.selling, ADVERTISING, self.faults.argmax(axis=1))
        named = self.selling | ((self.quality < KEPT) & (self.faults.max(axis=1) >= LIKELY_FAULT))
        return [FAULTS[fault] if is_named else None for fault, is_named in zip(likeliest, named, strict=True)]


def estimate(pairs: Sequence[Pair], correction: Correction | None = None) -> Estimates:
    fit, quality, complexity = np.zeros((3, len(pairs)), np.float32)
    faults, selling = np.zeros((len(pairs), len(FAULTS)), np.float32), np.zeros(len(pairs), bool)
    for places, language, reading in readings(pairs):
        model = shipped(language)
        chances, (drop_at, keep_at, hold_at) = model.chances(reading), model.cuts
        shifted = (chances[:, 0] + (correction.shift(reading, language) if correction else 0)).clip(0, 1)
        fit[places] = shifted * (reading.answer.lengths > 0)
        quality[places] = np.interp(fit[places], (0, drop_at, keep_at, 1), (LOWEST, DROPPED, KEPT, HIGHEST))
        complexity[places] = affine(reading.demands, model.complexity).clip(SIMPLEST, HIGHEST)
        faults[places], selling[places] = chances[:, 1:], chances[:, 1 + ADVERTISING] >= hold_at
    return Estimates(fit, quality, complexity, faults, selling)


def as_one_pair(record: Record) -> Pair:
    """All that was asked, and all that was answered. A document is an answer to its own opening."""
    if record.kind == "document":
        return record.text[:100], record.text
    exchanges = record.exchanges()
    return "\n".join(asked for asked, _ in exchanges), "\n".join(said for _, said in exchanges)


@dataclass(frozen=True)
class FittedScorer:
    correction: Correction | None = None
    correction_digest: str = ""
    label: str = "an estimate from the wording, not a check of the facts"
    remote: bool = False
    batch_size: int = 10_000

    def fingerprint(self) -> dict[str, Any]:
        return {"weights": weights_digest() + self.correction_digest}

    def check(self) -> None:
        self.fingerprint()

    def reads(self, lang: str) -> bool:
        return lang != "other"

    def rate(self, turns: Sequence[Turn], context: Context | None = None) -> list[Rating]:
        records = [list(group) for _, group in groupby(turns, lambda turn: id(turn.record or turn))]
        dialogues = [as_one_pair(each[0].record) for each in records if len(each) > 1 and each[0].record]
        ratings = self._ratings([*map(_pair_of, turns), *dialogues])
        alone, wholes, rated = iter(ratings[: len(turns)]), iter(ratings[len(turns) :]), []
        for each in records:
            own, record = [next(alone) for _ in each], each[0].record
            if record and record.kind == "choice":
                own = [_of_choice(record, rating) for rating in own]
            elif record and len(each) > 1:
                whole = next(wholes)
                if any(rating.fault != "empty" for rating in own):  # Small talk gains nothing by going on.
                    own = [_in_dialogue(turn, rating, whole) for turn, rating in zip(each, own, strict=True)]
            rated += own
        return rated

    def _ratings(self, pairs: Sequence[Pair]) -> list[Rating]:
        found = estimate(pairs, self.correction)
        columns = found.complexity.tolist(), found.quality.tolist(), found.likely_faults(), found.selling.tolist()
        return [
            Rating(complexity, quality, fault=fault, doubtful=selling)
            for complexity, quality, fault, selling in zip(*columns, strict=True)
        ]


def _pair_of(turn: Turn) -> Pair:
    if turn.record and turn.record.kind == "choice":
        return turn.record.part("user"), turn.answer
    return turn.question, turn.answer


def _of_choice(record: Record, rating: Rating) -> Rating:
    """Wording cannot tell a right key from a wrong one, so the key is trusted and an explanation adds to it."""
    if not record.option_lines(record.part("key")):
        return Rating(rating.complexity, LOWEST, fault="no_key")
    explained = (rating.quality - LOWEST) / (HIGHEST - LOWEST) if record.part("explanation") else 0
    return Rating(rating.complexity, KEY_ALONE + (HIGHEST - KEY_ALONE) * explained, "the key is taken as right")


def _in_dialogue(turn: Turn, alone: Rating, whole: Rating) -> Rating:
    """A follow-up reads poorly alone, so it gets halfway to the whole dialogue's quality. Taking a history gets all."""
    if alone.quality >= whole.quality or alone.doubtful:
        return alone
    if turn.answer.rstrip().endswith(("?", "？", "吗")):
        return replace(whole, complexity=alone.complexity)
    return replace(alone, quality=(alone.quality + whole.quality) / 2)
