"""A turn's loss with its history over its loss without."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import xxhash

from medcurate.curate.models.likelihood import CausalModel, Tokens
from medcurate.store.base.engine import engine
from medcurate.store.records import Record

SPEAKERS = {"en": {"user": "\nPatient:", "assistant": "\nDoctor:"}, "zh": {"user": "\n患者：", "assistant": "\n医生："}}
# Any history at all tells a model that this is a consultation. Both losses get that hint, and the ratio is the rest.
OPENINGS = {"en": "Doctor: Hello, how are you?\nPatient: Hello, doctor.", "zh": "医生：您好。\n患者：医生您好。"}

Turn = tuple[tuple[str, str], ...]
"""The role and text of the user's message and of the reply to it."""


@dataclass(frozen=True)
class TurnInContext:
    """A turn, and the turns that the model reads before it."""

    history: tuple[Turn, ...]
    turn: Turn
    lang: str
    seq: int | None = None

    @property
    def key(self) -> str:
        return xxhash.xxh3_128_hexdigest(json.dumps([self.history, self.turn, self.lang]).encode())

    def alone(self) -> "TurnInContext":
        return TurnInContext((), self.turn, self.lang, self.seq)


def readings_of(record: Record) -> list[TurnInContext]:
    """Every turn but the first. A turn opens when whoever began the dialogue speaks again."""
    spoken = [(m["role"], m["content"].strip()) for m in record.messages() if m["role"] != "system"]
    spoken = [message for message in spoken if message[1]]
    turns: list[Turn] = []
    for role, text in spoken:
        if not turns or role == spoken[0][0] != turns[-1][-1][0]:
            turns.append(())
        turns[-1] += ((role, text),)
    lang = "en" if record.lang == "en" else "zh"
    return [TurnInContext(tuple(turns[:n]), turns[n], lang, record.seq) for n in range(1, len(turns))]


def shared_losses(model: str, window: int, readings: Sequence[TurnInContext]) -> list[float]:
    """`mean_losses` on the engine's workers. A dialogue's turns stay together, since one forward pass serves them."""
    count = max(engine().workers, 1)
    parts = ([reading for reading in readings if (reading.seq or 0) % count == n] for n in range(count))
    done = engine().map(partial(_load_and_measure, model, window), filter(None, parts))
    losses = {reading: loss for part, found in done for reading, loss in zip(part, found, strict=True)}
    return [losses[reading] for reading in readings]


def _load_and_measure(model: str, window: int, readings: list[TurnInContext]) -> list[float]:
    return mean_losses(CausalModel.load(model, window), readings)


def mean_losses(model: CausalModel, readings: Sequence[TurnInContext]) -> list[float]:
    """The loss per token of each turn's texts. The speakers' names are read but not scored."""
    texts = {OPENINGS[reading.lang] for reading in readings}
    for reading in readings:
        for turn in (*reading.history, reading.turn):
            texts.update(piece for message in turn for piece in _pieces(message, reading.lang))
    tokens = dict(zip(texts, model.encode(list(texts)), strict=True))
    pairs = [_pairs(reading, tokens, model.window) for reading in readings]
    losses = iter(model.token_losses([pair for each in pairs for pair in each]))
    by_turn = (list(islice(losses, len(each))) for each in pairs)
    return [sum(loss.total for loss in each) / max(sum(loss.tokens for loss in each), 1) for each in by_turn]


def _pieces(message: tuple[str, str], lang: str) -> tuple[str, str]:
    role, text = message
    return SPEAKERS[lang][role], f" {text}" if lang == "en" else text


def _pairs(reading: TurnInContext, tokens: dict[str, list[int]], window: int) -> list[tuple[Tokens, Tokens]]:
    """A (context, text) for each message. The turn gets up to half of the window, and the newest history the rest."""
    opening = tokens[OPENINGS[reading.lang]][: window // 4]
    room = window - 1 - len(opening)
    turn, spans = list[int](), []
    for message in reading.turn:
        speaker, text = (tokens[piece] for piece in _pieces(message, reading.lang))
        spans.append(slice(len(turn) + len(speaker), len(turn) + len(speaker) + len(text)))
        turn += speaker + text
    del turn[room // 2 :]
    pieces = (piece for earlier in reading.history for message in earlier for piece in _pieces(message, reading.lang))
    history = [token for piece in pieces for token in tokens[piece]][len(turn) - room :]
    return [(opening + history + turn[: span.start], turn[span]) for span in spans if turn[span]]
