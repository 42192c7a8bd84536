"""What the two models see of each token. Fitting and tagging share this."""

from dataclasses import dataclass

import numpy as np

from .lexicon import TaggerLexicon
from .tokens import EDGE, IDEOGRAPH, LOWER, SHAPES, TITLE, UPPER, Array, Tokens, mixed

GATE_SIZE = 1 << 17
AFFIXES = 1 << 12
SPELLINGS = AFFIXES + SHAPES * 16
FLAGS = 80
GAP = 4
"""Blank tokens between two stretches: as far as one layer of the network looks."""


@dataclass(frozen=True)
class LookedUpTokens:
    """Tokens with their entries in the lexicon."""

    tokens: Tokens
    lexicon: TaggerLexicon
    entries: Array

    @classmethod
    def of(cls, tokens: Tokens, lexicon: TaggerLexicon) -> "LookedUpTokens":
        return cls(tokens, lexicon, lexicon.entries(tokens.keys))

    def gate_features(self) -> tuple[Array, Array, Array]:
        """Hashes of each token's word, of its kind of word, and of the pair that it makes with the next."""
        shapes = self.tokens.shapes.astype(np.uint32)
        kinds = self.lexicon.flags.take(self.entries) * np.uint32(SHAPES) + shapes
        rows = self.lexicon.rows.take(self.entries)
        words = (rows * np.uint32(SHAPES) + shapes + np.uint32(SHAPES << 16)) * np.uint32(0x85EBCA6B)
        pairs = (words ^ (words >> 13)) * np.uint32(0xC2B2AE35) + np.roll(words, -1)
        spread = np.uint32(0x9E3779B1)
        shift = 32 - (GATE_SIZE.bit_length() - 1)
        return (words * spread) >> shift, (kinds * spread) >> shift, (pairs * spread) >> shift

    def stretches(self, centres: Array, reach: int) -> Array:
        """The tokens within reach of these and in their text, with -1 for the blanks that part the stretches."""
        edges = np.flatnonzero(self.tokens.shapes == EDGE)
        text = np.searchsorted(edges, centres).clip(1)
        first, last = np.maximum(centres - reach, edges[text - 1]), np.minimum(centres + reach, edges[text])
        opens = np.concatenate([[True], (first[1:] > last[:-1] + 1) | (text[1:] != text[:-1])])
        first, last = first[opens], last[np.roll(opens, -1)]
        sizes = last - first + 1 + GAP
        places: Array = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        places[places > np.repeat(last, sizes)] = -1
        return places

    def features(self, places: Array) -> tuple[Array, Array, Array]:
        """For these tokens: the row of the word vectors, four rows of spelling, and `FLAGS` bits packed in bytes."""
        tokens, lexicon = self.tokens, self.lexicon
        shapes, entries = tokens.shapes[places], self.entries[places]
        starts, ends = tokens.starts[places], tokens.ends[places]
        is_han, is_word = shapes == IDEOGRAPH, (shapes == LOWER) | (shapes == TITLE) | (shapes == UPPER)

        # Corpora of English come with spaces put around marks, so a space counts only before Han.
        spaced = is_han & (tokens.ends[places - 1] < starts)
        spelling = np.zeros((len(places), 4), np.int32)
        spelling[:, 0] = AFFIXES + shapes.astype(np.int32) * 16 + np.where(spaced, 0, np.minimum(ends - starts, 15))
        long = np.flatnonzero(is_word & (ends - starts > 3))
        fours: Array = np.ndarray(len(tokens.letters) - 3, "<u4", tokens.letters, strides=(1,))
        head, tail = fours[starts[long]], fours[ends[long] - 4]
        for column, affix in enumerate((head & 0xFFFFFF, tail >> 8, tail >> 16), 1):
            spelling[long, column] = mixed(affix, np.array([column])) % (AFFIXES - 1) + 1

        own = lexicon.flags[entries]
        flags = np.zeros((len(places), FLAGS // 8), np.uint8)
        flags[:, 0], flags[:, 1], flags[:, 2] = own * is_word & 255, own * is_word >> 8, own * is_han & 255
        at = np.flatnonzero(is_han)
        keys = tokens.keys[places[at]]
        for more in (1, 2, 3):  # The words of two, three and four characters that start, end or go on here.
            goes_on = is_han.take(at + more, mode="clip") & (at + more < len(places))
            at = at[goes_on]
            keys = mixed(keys[goes_on], tokens.keys[places[at + more]])
            word = lexicon.flags[lexicon.entries(keys)].astype(np.uint8)
            flags[at, 1 + 2 * more], flags[at + more, 2 + 2 * more] = word, word
            for inside in range(1, more):
                flags[at + inside, 9] |= word
        return lexicon.rows[entries], spelling, flags
