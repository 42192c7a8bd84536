"""The terms of a text in Chinese or English, each with a weight and a vector that need no corpus."""

import re
import unicodedata
from functools import cache, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from medcurate.curate.base.bundled import BUNDLED, read_yaml

from .encoder import Vectors, encoder, unit

DATA = BUNDLED / "deita"
HAN = "\u3400-\u9fff"
PLACEHOLDER = re.compile(r"\[[A-Z][A-Z_]*(?:[_ ]\d+)?\]|https?://\S+|</?[a-z]+\d?(?: [a-z]+=[^<>]{0,200})? ?/?>")
WORD = re.compile(rf"[{HAN}]+|[^\W\d_{HAN}][^\W_{HAN}]{{0,39}}|\d+(?:\.\d+)?")
HAS_HAN = re.compile(f"[{HAN}]")
ENDING = re.compile(r"(?<=\w{3})(?:ies|ied|ing|ed|ly|es|(?<![siu])s|e|y)$")
# Surprisal under the tokenizer's unigram model, in nats, stands in for inverse document frequency.
PLAIN_SURPRISAL, RARE_SURPRISAL = 7.0, 22.0
COMMON_WEIGHT, LIGHTEST = 0.15, 0.16


class WeightedTerm(NamedTuple):
    stem: str
    weight: float
    """From 0 to 1: how much it narrows down a subject."""
    vector: Vectors


def normalise(text: str) -> str:
    """Lower case, simplified script and narrow forms, without links, tags or redaction placeholders."""
    text = unicodedata.normalize("NFKC", PLACEHOLDER.sub(" ", text)).lower()
    return _simplifier().convert(text) if HAS_HAN.search(text) else text


@lru_cache(maxsize=64)  # A question is read several times in a row.
def words(text: str) -> list[str]:
    """The words of a normalised text."""
    runs: list[str] = WORD.findall(text)
    if text.isascii():
        return runs
    import rjieba

    return list(chain.from_iterable(rjieba.cut(run) if HAS_HAN.match(run) else (run,) for run in runs))


@cache
def _simplifier() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def stem(word: str) -> str:
    return ENDING.sub("", word)


class WordVectors:
    """Looks words up in the encoder's tokenizer and input embeddings."""

    def __init__(self) -> None:
        self._encoder = encoder()
        lists = read_yaml(DATA / "words.yaml")
        self._empty = {stem(word) for group in lists["empty"].values() for word in group.split()}
        self._common = {stem(word) for word in lists["common"].split()}
        self._clinical = unit(self._rows(self._encoder.pieces(lists["clinical"])))
        self._character = cache(self._stressed)
        self.term = lru_cache(maxsize=100_000)(self._term)

    def _term(self, word: str) -> WeightedTerm | None:
        root = stem(word)
        if root in self._empty or (len(word) == 1 and word.isalpha() and word.isascii()):
            return None
        if not (pieces := self._encoder.pieces(word)):
            return None
        vector = unit(self._rows(pieces).sum(0))
        if root in self._common or word[0].isdigit():
            return WeightedTerm(root, COMMON_WEIGHT, vector)
        rarity = _between(sum(self._encoder.surprisal(pieces)), PLAIN_SURPRISAL, RARE_SURPRISAL)
        clinical = _between(float((self._clinical @ vector).max()), 0.2, 0.45)
        if HAS_HAN.match(word):
            blended = np.add(vector / 2, self._by_character(word), dtype=np.float32)
            # Ordinary Chinese words often take several pieces, so rarity alone overrates them.
            return WeightedTerm(root, max(LIGHTEST, (rarity + clinical) / 2), unit(blended))
        return WeightedTerm(root, max(LIGHTEST, rarity, (rarity + clinical) / 2), vector)

    def _by_character(self, word: str) -> Vectors:
        """Chinese terms that share a rare character are mostly related, however they are cut into pieces."""
        return unit(np.array([self._character(character) for character in word], np.float32).sum(0))

    def _stressed(self, character: str) -> Vectors:
        piece = [self._encoder.piece(character)]
        return unit(self._rows(piece)[0]) * np.float32(max(self._encoder.surprisal(piece)[0] - PLAIN_SURPRISAL, 1))

    def _rows(self, pieces: list[int]) -> Vectors:
        return self._encoder.rows(pieces) - self._encoder.centre


def _between(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0), 1)


@cache
def vocabulary() -> WordVectors:
    return WordVectors()


def distinct_terms(text_words: list[str]) -> list[WeightedTerm]:
    """In order of first use."""
    return list({term.stem: term for term in terms(text_words)}.values())


def terms(text_words: list[str]) -> list[WeightedTerm]:
    return [term for term in map(vocabulary().term, text_words) if term]
