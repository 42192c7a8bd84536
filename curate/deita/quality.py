"""From an answer's signals to a quality between 1 and 6."""

import json
import math
from functools import cache

from .scorer import HIGHEST, LOWEST
from .signals import Signals
from .words import DATA

WEIGHTS = DATA / "weights.json"
# What a matching answer keeps of the scale when it is graded lowest, and when it is nearly all padding.
GRADE_FLOOR, FOCUS_FLOOR = 0.6, 0.75
# One rare term that the question lacks, such as a drug's name, is most of an answer.
ENOUGH = 0.6

Weights = dict[str, dict[str, float]]
"""Two logistic models over the signals: `match` (is it this question's answer?) and `grade` (is it a good one?)."""


@cache
def fitted_weights() -> Weights:
    weights: Weights = json.loads(WEIGHTS.read_text(encoding="utf-8"))
    return weights


def quality(found: Signals | None, weights: Weights | None = None) -> tuple[float, str]:
    """The score, and what it rests on in words."""
    if found is None:
        return LOWEST, "the answer holds only courtesy, deferral or the question's own words"
    match, grade = (_chance((weights or fitted_weights())[model], found) for model in ("match", "grade"))
    enough = 1 - math.exp(-math.expm1(found.substance) / ENOUGH)
    share = match * enough * _from(GRADE_FLOOR, grade) * _from(FOCUS_FLOOR, found.focus)
    return LOWEST + (HIGHEST - LOWEST) * share, _in_words(match, enough, found)


def _chance(weights: dict[str, float], found: Signals) -> float:
    values = {"bias": 1.0, **found._asdict()}
    return 1 / (1 + math.exp(-sum(weight * values[name] for name, weight in weights.items())))


def _from(floor: float, share: float) -> float:
    return floor + (1 - floor) * share


def _in_words(match: float, enough: float, found: Signals) -> str:
    if match < 0.3:
        return "the answer seems to be about something else"
    if enough < 0.7:
        return "the answer adds little to the question"
    if match < 0.7:
        return "the answer shares few terms with the question"
    if found.focus < 0.35:
        return "the answer takes up the question, but much of it is loosely tied or repeated"
    return "the answer takes up the question" + (" in detail" if found.substance > 2.5 else "")
