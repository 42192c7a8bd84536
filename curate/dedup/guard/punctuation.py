"""Texts that have the same words in the same order, and differ only in case or in punctuation that one leaves out."""

import re

from medcurate.curate.dedup.lexicon.numbers import NUMERALS
from medcurate.curate.dedup.lexicon.tokens import CASED, plain
from medcurate.store.text.chinese import HAN_RANGE
from medcurate.store.text.stemming import stem

_PIECE = re.compile(rf"(?<![^\s(])\.\d+|\d+(?:[.,:]\d+)*|[^\W\d_{HAN_RANGE}]+|\S")
_NEGATIONS = frozenset({"no", "not", "t", "never", "without", "cannot", "不", "没", "无", "未", "否", "别"})
_BREAKS = frozenset(",.;:!?、。")
_SPACING = re.compile(r"[\s,.;:!?、。]+")


def differ_only_in_form(first: str, second: str) -> bool:
    """Case and punctuation guide the guard's reading, so losing them could make two equal texts read apart."""
    first, second = plain(first), plain(second)
    letters = _SPACING.sub("", first).lower()
    if not letters or letters != _SPACING.sub("", second).lower():
        return False
    (ours, our_breaks), (theirs, their_breaks) = _pieces(first), _pieces(second)
    words = [word.lower() for word in ours]
    if words != [word.lower() for word in theirs]:
        return False
    if any(one != other and not CASED.isdisjoint((one, other)) for one, other in zip(ours, theirs, strict=True)):
        return False
    if our_breaks - their_breaks and their_breaks - our_breaks:  # A comma moved.
        return False
    parted = ((words[place - 1], words[place]) for place in our_breaks ^ their_breaks)
    return not any(one in _NEGATIONS or (stem(one) in NUMERALS and stem(other) in NUMERALS) for one, other in parted)


def _pieces(text: str) -> tuple[list[str], set[int]]:
    """The words, numbers and signs, and the places of those that punctuation parts from the one before."""
    pieces: list[str] = []
    breaks = set()
    for piece in _PIECE.findall(text):
        if piece in _BREAKS:
            breaks.add(len(pieces))
        else:
            pieces.append(piece)
    return pieces, breaks - {0, len(pieces)}
