"""The terms of a text in Chinese or English, each with a weight and a vector that need no corpus."""

import json
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bundled import BUNDLED, read_yaml
from ..models import MULTILINGUAL_ENCODER, pretrained

DATA = BUNDLED / "deita"
HAN = "\u3400-\u9fff"
PLACEHOLDER = re.compile(r"\[[A-Z][A-Z_]*(?:[_ ]\d+)?\]|https?://\S+")
WORD = re.compile(rf"[{HAN}]+|[^\W\d_{HAN}][^\W_{HAN}]{{0,39}}|\d+(?:\.\d+)?")
HAS_HAN = re.compile(f"[{HAN}]")
ENDING = re.compile(r"(?<=\w{3})(?:ies|ied|ing|ed|ly|es|(?<![siu])s|e|y)$")
# Surprisal under the tokenizer's unigram model, in nats, stands in for inverse document frequency.
PLAIN_SURPRISAL, RARE_SURPRISAL = 7.0, 22.0
COMMON_WEIGHT, LIGHTEST = 0.15, 0.16
DIMENSIONS = 384

Vectors = NDArray[np.float32]


class Term(NamedTuple):
    stem: str
    weight: float
    """From 0 to 1: how much it narrows down a subject."""
    vector: Vectors


def normalise(text: str) -> str:
    """Lower case, simplified script and narrow forms, without links or redaction placeholders."""
    text = unicodedata.normalize("NFKC", PLACEHOLDER.sub(" ", text)).lower()
    return _simplifier().convert(text) if HAS_HAN.search(text) else text


def words(text: str) -> list[str]:
    """The words of a normalised text."""
    runs: list[str] = WORD.findall(text)
    return list(_segmented(runs)) if HAS_HAN.search(text) else runs


def _segmented(runs: list[str]) -> Iterator[str]:
    import rjieba

    for run in runs:
        yield from rjieba.cut(run) if HAS_HAN.match(run) else (run,)


@cache
def _simplifier() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def stem(word: str) -> str:
    return ENDING.sub("", word)


class Vocabulary:
    """Looks words up in the encoder's tokenizer and input embeddings. The encoder itself never runs."""

    def __init__(self) -> None:
        from huggingface_hub import hf_hub_download
        from safetensors import safe_open
        from tokenizers import Tokenizer

        pieces = Path(pretrained(hf_hub_download, MULTILINGUAL_ENCODER, filename="tokenizer.json")).read_text("utf-8")
        weights = pretrained(hf_hub_download, MULTILINGUAL_ENCODER, filename="model.safetensors")
        self._tokenizer = Tokenizer.from_str(pieces)
        self._tokenizer.no_padding()
        self._space, self._unknown = self._tokenizer.token_to_id("▁"), self._tokenizer.token_to_id("<unk>")
        self._surprisal = -np.array([score for _, score in json.loads(pieces)["model"]["vocab"]])
        self._table = safe_open(weights, "numpy").get_slice("embeddings.word_embeddings.weight")
        self._centre = self._table[:20_000].mean(0)
        lists = read_yaml(DATA / "words.yaml")
        self._empty = {stem(word) for group in lists["empty"].values() for word in group.split()}
        self._common = {stem(word) for word in lists["common"].split()}
        self._clinical = _unit(self._rows(self._pieces(lists["clinical"])))
        self.term = lru_cache(maxsize=100_000)(self._term)

    def _term(self, word: str) -> Term | None:
        root = stem(word)
        if root in self._empty or (len(word) == 1 and word.isalpha() and word.isascii()):
            return None
        if not (pieces := self._pieces(word)):
            return None
        vector = _unit(self._rows(pieces).sum(0))
        if root in self._common or word[0].isdigit():
            return Term(root, COMMON_WEIGHT, vector)
        rarity = float(np.interp(self._surprisal[pieces].sum(), (PLAIN_SURPRISAL, RARE_SURPRISAL), (0, 1)))
        clinical = float(np.interp((self._clinical @ vector).max(), (0.2, 0.45), (0, 1)))
        if HAS_HAN.match(word):
            # Ordinary Chinese words often take several pieces, so rarity alone overrates them.
            return Term(root, max(LIGHTEST, (rarity + clinical) / 2), _unit(vector / 2 + self._by_character(word)))
        return Term(root, max(LIGHTEST, rarity, (rarity + clinical) / 2), vector)

    def _by_character(self, word: str) -> Vectors:
        """Chinese terms that share a rare character are mostly related, however they are cut into pieces."""
        pieces = [self._tokenizer.token_to_id(character) or self._unknown for character in word]
        stress = np.maximum(self._surprisal[pieces] - PLAIN_SURPRISAL, 1).astype(np.float32)
        return _unit(stress @ _unit(self._rows(pieces)))

    def _pieces(self, text: str) -> list[int]:
        return [n for n in self._tokenizer.encode(text, add_special_tokens=False).ids if n != self._space]

    def _rows(self, pieces: list[int]) -> Vectors:
        rows: Vectors = np.concatenate([self._table[n : n + 1] for n in pieces]) - self._centre
        return rows


def _unit(vectors: Vectors) -> Vectors:
    scaled: Vectors = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


@cache
def vocabulary() -> Vocabulary:
    return Vocabulary()


def distinct_terms(text_words: list[str]) -> list[Term]:
    """In order of first use."""
    return list({term.stem: term for term in terms(text_words)}.values())


def terms(text_words: list[str]) -> list[Term]:
    return [term for term in map(vocabulary().term, text_words) if term]
