"""Texts as hashed units (a Han character, a stemmed word, a number or a mark), and as sparse bags of their n-grams."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray
from scipy.sparse import csr_array

from medcurate.store.text.chinese import HAN, HAN_RANGE, plain_forms
from medcurate.store.text.stemming import stem

BITS = 18
BUCKETS = 1 << BITS
UNIT = rf"[\p{{L}}--[{HAN_RANGE}]]{{1,40}}|\d+|\S"
# Redaction must not move a score.
PLACEHOLDER = r"\[[A-Z][A-Z_]*(?:[_ ]\d+)?\]"
FIRST_CHARACTERS, LAST_CHARACTERS = 5_000, 500
MARK, NUMBER, WORD, CHARACTER = range(4)
_MIXER = np.uint64(0x9E3779B97F4A7C15)

Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bag = Any
"""A SciPy CSR array: a row a text, and a column a bucket."""


@lru_cache(maxsize=100_000)
def unit_code(unit: str) -> int:
    """A hash of the unit's plain form, with its class in the lowest two bits."""
    unit = unit.translate(plain_forms()) if not unit.isascii() else unit
    if unit.isdigit():
        kind, unit = NUMBER, "0" * min(len(unit), 5)
    elif HAN.match(unit):
        kind = CHARACTER
    elif unit.isalpha():
        kind, unit = WORD, stem(unit)
    else:
        kind = MARK
    return xxhash.xxh3_64_intdigest(unit.encode()) & ~3 | kind


@dataclass(frozen=True)
class Units:
    """All units of some texts, end to end."""

    codes: NDArray[np.uint64]
    rows: NDArray[np.int64]
    lengths: NDArray[np.int64]

    @classmethod
    def of(cls, texts: Sequence[str]) -> Self:
        longest = FIRST_CHARACTERS + LAST_CHARACTERS
        cut = [
            each if len(each) <= longest else f"{each[:FIRST_CHARACTERS]} {each[-LAST_CHARACTERS:]}" for each in texts
        ]
        plain = pl.Series(cut, dtype=pl.String).str.replace_all(PLACEHOLDER, " ").str.to_lowercase()
        lists = plain.str.extract_all(UNIT)
        lengths, flat = lists.list.len().to_numpy().astype(np.int64), lists.explode().drop_nulls()
        numbered = flat.rechunk().to_arrow().dictionary_encode()
        codes = np.array([unit_code(unit) for unit in numbered.dictionary.to_pylist()], np.uint64)
        return cls(codes[numbered.indices.to_numpy()], np.repeat(np.arange(len(texts)), lengths), lengths)

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def kinds(self) -> NDArray[np.uint64]:
        return self.codes & np.uint64(3)

    @property
    def places(self) -> NDArray[np.int64]:
        return np.arange(len(self.codes)) - (np.cumsum(self.lengths) - self.lengths)[self.rows]

    def where(self, mask: Mask) -> "Units":
        return Units(self.codes[mask], self.rows[mask], np.bincount(self.rows[mask], minlength=len(self)))

    def first(self, count: int) -> "Units":
        return self.where(self.places < count)

    def last(self, count: int) -> "Units":
        return self.where(self.places >= self.lengths[self.rows] - count)

    def before(self, marks: str, most: int) -> "Units":
        """Each text up to the first of these marks, and at most `most` units of it."""
        head = self.first(most)
        passed = np.cumsum(np.isin(head.codes, np.array([unit_code(mark) for mark in marks], np.uint64)))
        earlier = np.concatenate([[0], passed])[np.cumsum(head.lengths) - head.lengths]
        return head.where(passed == earlier[head.rows])

    def total(self, values: NDArray[Any]) -> Floats:
        """For each text, the sum of a value that each of its units has."""
        return np.bincount(self.rows, values, len(self)).astype(np.float32)

    def grams(self, size: int, salt: int = 0, *, words_only: bool = False) -> tuple[NDArray[Any], NDArray[Any]]:
        """The row and the bucket of each run of `size` units. A salt keeps one part of a record apart from another."""
        count = max(len(self.codes) - size + 1, 0)
        hashes, whole = np.full(count, salt, np.uint64), self.rows[:count] == self.rows[size - 1 :]
        for offset in range(size):
            codes = self.codes[offset : offset + count]
            hashes = (hashes ^ (hashes >> np.uint64(29)) ^ codes) * _MIXER
            if words_only:
                whole &= (codes & np.uint64(3)) >= WORD
        return self.rows[:count][whole], (hashes[whole] >> np.uint64(64 - BITS)).astype(np.int32)

    def bag(self, *sizes: int, salt: int = 0, words_only: bool = False) -> Bag:
        """How often each text has each n-gram of these sizes."""
        parts = [self.grams(size, salt, words_only=words_only) for size in sizes]
        keys = np.concatenate([rows << BITS | buckets for rows, buckets in parts])
        keys, counts = np.unique(keys, return_counts=True)
        starts = np.searchsorted(keys, np.arange(len(self) + 1) << BITS).astype(np.int32)
        buckets = (keys & (BUCKETS - 1)).astype(np.int32)
        return csr_array((counts.astype(np.float32), buckets, starts), (len(self), BUCKETS))


def with_values(bag: Bag, values: NDArray[Any]) -> Bag:
    return csr_array((values.astype(np.float32, copy=False), bag.indices, bag.indptr), bag.shape)


def present(bag: Bag) -> Bag:
    return with_values(bag, np.ones_like(bag.data))


def weighted(bag: Bag, rarity: Floats) -> Bag:
    """TF-IDF, of unit length."""
    values = (1 + np.log(bag.data)) * rarity[bag.indices]
    norms = np.sqrt(with_values(bag, values * values).sum(axis=1)) + 1e-6
    return with_values(bag, values / np.repeat(norms, np.diff(bag.indptr)))
