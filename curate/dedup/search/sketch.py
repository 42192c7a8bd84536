"""Summaries of single records, from which pairs are nominated. Each is a pure function of a batch."""

import re
from functools import cache, lru_cache
from typing import Any

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray

from medcurate.curate.dedup.guard.conflict import SAYS_NO, SAYS_YES
from medcurate.curate.dedup.guard.reading import read
from medcurate.curate.dedup.guard.terms import END
from medcurate.curate.dedup.lexicon.numbers import digits
from medcurate.curate.dedup.lexicon.word_lists import lexicon
from medcurate.store.columns import digests
from medcurate.store.text.minhash import BINS, signatures, wording_keys

SKETCH = np.dtype(
    [("minhash", np.uint8, BINS), ("content", "<u8"), ("question", "<u8"), ("size", "<u4"), ("stance", np.int8)]
)
"""`question` is 0 for a document. `size` is in bytes. `stance` is 1 or -1 if the answer opens with yes or no."""

_SENTENCES = re.compile(r"(?<=[。！？])|(?<=[a-z]{3}[.!?])\s+(?=[A-Z])")
_NUMBER = re.compile(r"(?<![\d.,])(?!1(?![\d.,]))\d+(?:\.\d+)?(?![\d,]|\.\d)")
_STAND_IN = "97"


def _asked_at() -> pl.Expr:
    return (pl.col("roles").list.first() == "system").cast(pl.Int64)


def _question() -> pl.Expr:
    asked = pl.col("texts").list.get(_asked_at(), null_on_oob=True)
    return pl.when(pl.col("roles").list.first() != "text").then(asked).fill_null("")


def sketch(batch: pl.DataFrame) -> NDArray[Any]:
    texts, roles = pl.col("texts"), pl.col("roles")
    traced = (roles.list.get(_asked_at() + 1, null_on_oob=True) == "reasoning").fill_null(False).cast(pl.Int64)
    opening = texts.list.get(_asked_at() + 1 + traced, null_on_oob=True).str.head(24)
    parts = batch.select(
        text=texts.list.join("\x1f"),
        roles=roles.list.join("\x1f"),
        question=_question(),
        stance=(opening.str.contains(SAYS_YES).cast(pl.Int8) - opening.str.contains(SAYS_NO).cast(pl.Int8)).fill_null(
            0
        ),
    )
    sketches = np.empty(batch.height, SKETCH)
    sketches["minhash"] = signatures(parts["text"])
    casts = parts["roles"].unique()
    sketches["content"] = (digests(parts["text"]) ^ parts["roles"].replace_strict(casts, digests(casts))).to_numpy()
    sketches["question"] = wording_keys(parts["question"])
    sketches["size"] = parts["text"].str.len_bytes().to_numpy()
    sketches["stance"] = parts["stance"].to_numpy()
    return sketches


def term_keys(batch: pl.DataFrame) -> NDArray[np.uint64]:
    """A hash of each record's terms, in any order. Nearly all records that the strict guard merges share it."""
    keys = (
        sum(_text_key(text) for role, text in zip(roles, texts, strict=True) if role != "key") % 2**64
        for roles, texts in zip(batch["roles"].to_list(), batch["texts"].to_list(), strict=True)
    )
    return np.fromiter(keys, np.uint64, batch.height)


def question_keys(batch: pl.DataFrame) -> NDArray[np.uint64]:
    """The same for the first question alone, which is far less to read. It is never 0, and one for all documents."""
    questions = batch.select(_question()).to_series()
    return np.fromiter((_text_key(question) % 2**64 | 1 for question in questions), np.uint64, batch.height)


def _text_key(text: str) -> int:
    """The sum of its terms' hashes. A template is read once, with a stand-in for its numbers, which are then added."""
    key = 0
    for sentence in _SENTENCES.split(text):
        numbers = _NUMBER.findall(sentence)
        rest, stand_ins = _sentence_key(_NUMBER.sub(_STAND_IN, sentence) if numbers else sentence)
        if stand_ins == len(numbers):
            key += rest + sum(_hash(digits(number)) for number in numbers)
        else:  # Some were no quantities, such as the numbers of a list.
            rest, stand_ins = _sentence_key(sentence)
            key += rest + stand_ins * _hash(_STAND_IN)
    return key


@lru_cache(maxsize=20_000)
def _sentence_key(sentence: str) -> tuple[int, int]:
    keys = [term.key for term in read(sentence) if term.kind not in ("soft", END)]
    return sum(map(_weight, keys)), keys.count(_STAND_IN)


@lru_cache(maxsize=50_000)
def _weight(key: str) -> int:
    family = lexicon().families.get(key, key)
    return 0 if family == _STAND_IN or family in _light_families() else _hash(family)


@cache
def _light_families() -> set[str]:
    return {lexicon().families.get(key, key) for key in (*lexicon().light, *lexicon().implied)}


def _hash(key: str) -> int:
    return xxhash.xxh3_64_intdigest(key.encode())
