"""Bounds on the ratio, from controls that are made out of the corpus itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .ratios import TurnInContext

# The paper cuts at 1, and gives no lower bound. With the default model, few repeats lie above this one.
PAPER_HIGH, FIXED_LOW = 1.0, 0.4
FEWEST_CONTROLS = 20
# The upper bound is the lowest at which a spliced turn is this many times as likely to pass it as the corpus's own.
ODDS = 8
FEWEST_ABOVE = 3


@dataclass(frozen=True)
class Bounds:
    low: float = FIXED_LOW
    high: float = PAPER_HIGH


def spliced(readings: Sequence[TurnInContext]) -> list[TurnInContext]:
    """Each turn after another dialogue's history. Give one reading of each dialogue."""
    return [replace(reading, history=readings[n - 1].history) for n, reading in enumerate(readings)]


def repeated(readings: Sequence[TurnInContext]) -> list[TurnInContext]:
    """Each turn after itself."""
    return [replace(reading, history=(*reading.history, reading.turn)) for reading in readings]


def from_controls(own: Sequence[float], splices: Sequence[float], repeats: Sequence[float]) -> Bounds:
    """`own` holds the ratios of the corpus's turns, some of which may be faulty too."""
    of_repeats, typical = np.quantile(repeats, 0.75), np.median([*own, *splices])
    low = of_repeats + max(typical - of_repeats, 0) / 3
    cuts, ranked = np.sort(splices), np.sort(own)
    splices_above = np.arange(len(cuts), 0, -1)
    # One more than was seen, so that a small corpus does not pass for a clean one by luck.
    own_above = len(ranked) - np.searchsorted(ranked, cuts) + 1
    telling = (splices_above >= FEWEST_ABOVE) & (splices_above / len(cuts) >= ODDS * own_above / len(ranked))
    # Where no cut tells the two apart, a turn has to look stranger than nearly every splice.
    high = cuts[telling][0] if telling.any() else max(PAPER_HIGH, np.quantile(cuts, 0.95))
    return Bounds(round(float(min(low, high)), 3), round(float(high), 3))
