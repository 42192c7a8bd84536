"""From an answer's signals to a quality between 1 and 6."""

import json
import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from medcurate.curate.scoring.rating import HIGHEST, LOWEST

from .encoder import encoder
from .signals import Signals
from .words import DATA

WEIGHTS = DATA / "weights.json"
# What a matching answer keeps of the scale when it is graded lowest, and when it is nearly all padding.
GRADE_FLOOR, FOCUS_FLOOR = 0.6, 0.7
# One rare term that the question lacks, such as a drug's name, is most of an answer.
ENOUGH = 0.6
# What is left of the merit of an answer that only points elsewhere.
REFERRAL = 0.04
# A short answer need not repeat the question's words. Below this match, the encoder is asked too.
UNSURE = 0.6
SHORT_BYTES, QUESTION_PIECES, ANSWER_PIECES = 300, 32, 40
# From merit to quality. The models were fitted on as many wrong answers as right ones. Real data has far fewer wrong
# ones, so the scale climbs early: doubt leaves an answer middling, and only a clear lack of merit makes it poor.
SCALE = (0, 0.02, 0.13, 1), (LOWEST, 1.1, 2.3, HIGHEST)
# However well it matches, an answer rises only as far as its specifics take it.
CEILING = (0, 0.25, 0.6, 1.3, 2.4), (1.4, 2, 3, 4.8, HIGHEST)
# A specific answer with even a faint tie to its question is a case for a person, so it gets a quality in this range.
DOUBTED, FAINT_COVERAGE = (1.65, 2.0), 0.07

Weights = dict[str, dict[str, float]]
"""Logistic models. `match`: is it this question's answer? `meaning`: the same, by the encoder. `grade`: a good one?"""


@cache
def fitted_weights() -> Weights:
    weights: Weights = json.loads(WEIGHTS.read_text(encoding="utf-8"))
    return weights


def needs_encoder(found: Signals, weights: Weights) -> bool:
    return len(found.answer.encode()) <= SHORT_BYTES and _chance(weights["match"], found) < UNSURE


def with_meaning(answers: Sequence[Signals | None], weights: Weights | None = None) -> list[Signals | None]:
    """The same signals, with `meaning` filled in where the wording leaves a short answer in doubt."""
    unsure = [found for found in dict.fromkeys(answers) if found and needs_encoder(found, weights or fitted_weights())]
    asked = encoder().meanings([found.question for found in unsure], QUESTION_PIECES)
    said = encoder().meanings([found.answer for found in unsure], ANSWER_PIECES)
    cosines = dict(zip(unsure, (asked * said).sum(1).tolist(), strict=True))
    return [found and found._replace(meaning=cosines.get(found)) for found in answers]


def quality(found: Signals | None, weights: Weights | None = None) -> tuple[float, str]:
    """The score, and what it rests on in words."""
    if found is None:
        return LOWEST, "the answer holds only courtesy, stock advice or the question's own words"
    weights = weights or fitted_weights()
    match = _chance(weights["match"], found)
    if found.meaning is not None:
        # The encoder's say fades out towards UNSURE, so that no small edit makes the score jump.
        match += (1 - (match / UNSURE) ** 2) * (UNSURE * _chance(weights["meaning"], found) - match)
    enough = 1 - math.exp(-((math.expm1(found.substance) / ENOUGH) ** 2))
    grade = _from(GRADE_FLOOR, _chance(weights["grade"], found))
    merit = match * enough * grade * _from(FOCUS_FLOOR, found.focus)
    if found.refers:
        return float(np.interp(merit * REFERRAL, *SCALE)), "the answer only says where to look it up"
    level, ceiling = float(np.interp(merit, *SCALE)), float(np.interp(found.specifics, *CEILING))
    if ceiling < min(level, 3):
        return ceiling, "the answer adds little that is specific"
    if level < DOUBTED[1] and _may_be_related(found):
        level = float(np.interp(level, (LOWEST, DOUBTED[1]), DOUBTED))
    return min(level, ceiling), _in_words(match, enough, found)


def _may_be_related(found: Signals) -> bool:
    return found.specifics >= 1 and (found.names_subject or found.aspect > 0 or found.coverage >= FAINT_COVERAGE)


def _chance(weights: dict[str, float], found: Signals) -> float:
    logit = sum(weight * (1 if name == "bias" else getattr(found, name)) for name, weight in weights.items())
    return 1 / (1 + math.exp(-logit))


def _from(floor: float, share: float) -> float:
    return floor + (1 - floor) * share


def _in_words(match: float, enough: float, found: Signals) -> str:
    if enough < 0.7:
        return "the answer adds little to the question"
    if match < 0.2:
        return "nothing clearly ties the answer to the question"
    if match < 0.7:
        return "the answer may fit, but shares few terms with the question"
    if found.focus < 0.35:
        return "the answer takes up the question, but much of it is loosely tied or repeated"
    return "the answer takes up the question" + (" in detail" if found.substance > 2.5 else "")
