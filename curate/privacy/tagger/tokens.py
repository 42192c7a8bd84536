"""Cutting many texts at once into tokens: a Latin word or number, or any other single character."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from medcurate.store.text.chinese import HAN

Array = NDArray[Any]

# What a character is. A token has the shape of its first character, or else one of the last two.
SPACE, LOWER, TITLE, DIGIT, IDEOGRAPH, MARK, EDGE, UPPER, CODE = range(9)
SHAPES = 9
_PLANES = 0x40000
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)


@cache
def _tables() -> tuple[Array, Array]:
    """For each code point, what it is, and its small letter without accents."""
    kinds, letters = np.full(_PLANES, MARK, np.uint8), np.zeros(_PLANES, np.uint8)
    everything = np.arange(_PLANES, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")
    kinds[_codes("".join(HAN.findall(everything)))] = IDEOGRAPH
    for code, character in enumerate(everything[:0x1F00]):
        if character.isalpha() and not 0x250 <= code < 0x1E00:
            kinds[code] = TITLE if character.isupper() else LOWER
            letters[code] = ord(unicodedata.normalize("NFD", character.lower())[0]) % 256
    digits = _codes("0123456789")
    kinds[digits], letters[digits] = DIGIT, ord("0")
    kinds[_codes(" \t\r")], kinds[0] = SPACE, EDGE
    return kinds, letters


def _codes(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")


def mixed(first: Array, second: Array) -> Array:
    """A 32-bit hash of two arrays of numbers."""
    state = first.astype(np.uint64) * _MIX
    state ^= state >> np.uint64(29)
    state += second.astype(np.uint64)
    state *= _MIX
    return (state >> np.uint64(32)).astype(np.uint32)


@dataclass(frozen=True)
class Tokens:
    """Offsets count in the texts joined, with an `EDGE` token before and after each."""

    starts: Array
    ends: Array
    shapes: Array
    keys: Array
    """A hash that ignores case and accents, and takes all digits for one."""
    letters: Array
    """The joined texts in small letters, a byte to a character."""
    text_starts: Array

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Tokens":
        codes = _codes("\0".join(["", *(text.replace("\0", " ") for text in texts), " " * 8]))
        kinds, letters = (table.take(codes, mode="clip") for table in _tables())
        in_word = (kinds - np.uint8(1)) < DIGIT
        joined = np.concatenate([[False], in_word[1:] & in_word[:-1], [False]])
        solid = kinds != SPACE
        starts, ends = np.flatnonzero(solid & ~joined[:-1]), np.flatnonzero(solid & ~joined[1:]) + 1
        shapes, keys = kinds[starts], codes[starts] * np.uint32(0x9E3779B1)

        words = np.flatnonzero(shapes <= DIGIT)
        start, end = starts[words], ends[words]
        size = np.minimum(end - start, 8)
        eights: Array = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))
        keys[words] = mixed(
            eights[start] & _MASKS[size], (eights[end - size] & _MASKS[size]) + (end - start).astype("u8")
        )
        first, last = shapes[words], kinds[end - 1]
        capitals = np.where((first == TITLE) & (last == TITLE) & (size > 1), UPPER, first)
        shapes[words] = np.where((first == DIGIT) != (last == DIGIT), CODE, capitals)
        return cls(starts, ends, shapes, keys, letters, starts[shapes == EDGE][:-1] + 1)

    def __len__(self) -> int:
        return len(self.starts)


def keys_of(words: Sequence[str]) -> Array:
    """The key of each word, or of each run of Han characters."""
    tokens = Tokens.of(words)
    edges = np.flatnonzero(tokens.shapes == EDGE)
    first, sizes = edges[:-1] + 1, np.diff(edges) - 1
    keys: Array = tokens.keys[first]
    for more in range(1, sizes.max(initial=0)):
        longer = sizes > more
        keys[longer] = mixed(keys[longer], tokens.keys[first[longer] + more])
    return keys
