"""The scorer that needs no key and no GPU. It sees whether an answer fits its question, not whether it is true."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import xxhash
from threadpoolctl import threadpool_limits

from medcurate.curate.base.context import Context
from medcurate.curate.scoring.rating import HIGHEST, LOWEST, Rating, Turn
from medcurate.store.records import Record

from .complexity import complexity
from .quality import quality, with_meaning
from .signals import Signals, signals
from .words import DATA, normalise, terms, words

KEY_ALONE = 4.0
TAKING_A_HISTORY, SMALL_TALK = 3.5, 1.7
EARLIER_QUESTIONS = 4
ASKING = re.compile(r"[^。.!?\n]{1,300}[?吗呢]")


class HeuristicScorer:
    label = "an estimate from the wording, not a check of the facts"
    remote = False
    batch_size = 2000

    def fingerprint(self) -> dict[str, Any]:
        files = ("words.yaml", "cues.yaml", "weights.json")
        return {name: xxhash.xxh3_64_hexdigest((DATA / name).read_bytes()) for name in files}

    def check(self) -> None:
        pass

    def reads(self, lang: str) -> bool:
        return lang != "other"

    def rate(self, turns: Sequence[Turn], context: Context | None = None) -> list[Rating]:
        # A record's matrices are so small that more threads only spin.
        with threadpool_limits(1, "blas"):
            plain = [None if _is_choice(turn) else signals(turn.question, turn.answer) for turn in turns]
        return [_rate(turn, found) for turn, found in zip(turns, with_meaning(plain), strict=True)]


def _is_choice(turn: Turn) -> bool:
    return turn.record is not None and turn.record.kind == "choice"


def _rate(turn: Turn, found: Signals | None) -> Rating:
    question, readings = turn.question, [quality(found)]
    if turn.record and _is_choice(turn):
        question, readings = turn.record.part("user"), [_choice_quality(turn.record)]
    elif turn.history or (turn.record and len(turn.record.parts("assistant", "chosen")) > 1):
        readings += _in_dialogue(turn)
    (demand, kind), (level, verdict) = complexity(question), max(readings)
    return Rating(demand, level, f"{kind}; {verdict}")


def _choice_quality(record: Record) -> tuple[float, str]:
    """Wording cannot tell a right key from a wrong one, so the key is trusted and an explanation adds to it."""
    key = record.option_lines(record.part("key"))
    if not key:
        return LOWEST, "it has no answer key"
    if not record.part("explanation"):
        return KEY_ALONE, "the key is taken as right, and has no explanation"
    explained, _ = quality(signals(f"{key}\n{record.part('user')}", record.part("explanation")))
    bonus = (HIGHEST - KEY_ALONE) * (explained - LOWEST) / (HIGHEST - LOWEST)
    return KEY_ALONE + bonus, "the key is taken as right, and has an explanation"


def _in_dialogue(turn: Turn) -> Iterator[tuple[float, str]]:
    """A follow-up leans on earlier questions, and taking a history is a fair turn although it answers nothing."""
    if earlier := [question for question, _ in reversed(turn.history[-EARLIER_QUESTIONS:])]:
        yield quality(signals(turn.question, turn.answer, "\n".join(earlier)))
    if any(terms(words(asked)) for asked in ASKING.findall(normalise(turn.answer[:2000]))):
        yield TAKING_A_HISTORY, "the reply asks for details"
    elif not terms(words(normalise(turn.question[:2000]))):
        yield SMALL_TALK, "nothing was asked"
