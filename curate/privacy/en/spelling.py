"""Telling a person's or a town's name from a brand's by its letters: Kason and Hexham, Bimzelx and Vraylar."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from math import log

from medcurate.curate.privacy.engine.words import words

SURELY_A_NAME = 4
"""Odds that most names reach, and about one new brand in ten."""


def _pieces(word: str) -> list[str]:
    marked = f"^{word.lower()}$"
    return [marked[start : start + size] for size in (2, 3) for start in range(len(marked) - size + 1)]


def _counted(vocabulary: Iterable[str]) -> Counter[str]:
    return Counter(piece for word in sorted(vocabulary) for piece in _pieces(word))


@cache
def _weights() -> dict[str, float]:
    """Naive Bayes on the word lists: the log odds that each run of letters comes from a name."""
    names, drugs = _counted(words("given", "surnames", "cities")), _counted(words("drugs"))
    ratio = names.total() / drugs.total()
    return {piece: log((names[piece] / ratio + 0.5) / (drugs[piece] + 0.5)) for piece in names | drugs}


@lru_cache(maxsize=1 << 16)
def name_odds(word: str) -> float:
    """Above zero, the word is spelled more like a name than like a drug."""
    weights = _weights()
    return sum(weights.get(piece, 0.0) for piece in _pieces(word))
