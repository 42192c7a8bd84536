"""What word lists say about a word, looked up by its hash."""

from enum import IntFlag, auto

import numpy as np

from .tokens import Array, keys_of


class LatinWord(IntFlag):
    GIVEN = auto()
    COMMON_GIVEN = auto()
    SURNAME = auto()
    COMMON_SURNAME = auto()
    IN_DICTIONARY = auto()
    EVERYDAY = auto()
    DRUG = auto()
    MEDICAL = auto()
    EPONYM = auto()
    PLACE = auto()
    PROPER = auto()
    SEEN_SMALL = auto()
    ENDS_A_TERM = auto()
    HOSPITAL = auto()
    CITY = auto()
    PINYIN = auto()


class HanCharacter(IntFlag):
    SURNAME = auto()
    COMMON_SURNAME = auto()
    CLEAR_SURNAME = auto()
    GIVEN = auto()
    COMMON_GIVEN = auto()
    NEVER_GIVEN = auto()
    FOREIGN = auto()
    IN_DRUGS = auto()


class HanWord(IntFlag):
    """Of a run of two to four characters."""

    WORD = auto()
    FREQUENT = auto()
    PERSON = auto()
    PLACE = auto()
    PROPER = auto()
    MEDICAL = auto()
    IN_A_TERM = auto()
    BEFORE_A_NAME = auto()


_BUCKET_BITS = 21


class TaggerLexicon:
    """`keys` are sorted. Each has `flags`, and a row of the word vectors or 0. The last stands for all others."""

    def __init__(self, keys: Array, flags: Array, rows: Array) -> None:
        self.keys, self.flags, self.rows = keys, flags, rows
        sizes = np.bincount(keys >> (32 - _BUCKET_BITS), minlength=1 << _BUCKET_BITS)
        self._first = (np.cumsum(sizes) - sizes).astype(np.int32)

    def entries(self, keys: Array) -> Array:
        found: Array = self._first.take(keys >> (32 - _BUCKET_BITS))
        behind = np.flatnonzero(self.keys.take(found) < keys)
        while len(behind):
            found[behind] += 1
            behind = behind[self.keys[found[behind]] < keys[behind]]
        found[self.keys.take(found) != keys] = len(self.keys) - 1
        return found

    def flags_of(self, word: str) -> int:
        return int(self.flags[self.entries(keys_of([word]))[0]])
