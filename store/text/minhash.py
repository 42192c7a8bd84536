"""Finding records that look alike: MinHash in NumPy, for Chinese, English and very short texts."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray

from medcurate.store.base.threads import in_threads

from .chinese import plain_forms

BINS = 64
"""Bytes in a signature. Four make a band, so a pair that shares 70% of its shingles is found 99 times in 100."""

Texts = Sequence[str] | pl.Series
Signatures = NDArray[np.uint8]
Rows = NDArray[np.int64]
Pairs = NDArray[np.int64]
"""Two row numbers a line, the lower first."""

_FIRST_IDEOGRAPH = 0x2E80
_CHUNK_CHARS = 200_000  # The arrays of one chunk stay in the processor's cache.
_PAIRS_IN_CACHE = 8_000
_EMPTY = np.uint32(0xFFFFFFFF)
_MIX = np.uint64(0x9E3779B97F4A7C15)


def _fixed_noise(label: str, count: int) -> NDArray[np.uint32]:
    """Numbers that are the same in every release, as cached signatures need."""
    return np.array([xxhash.xxh32_intdigest(f"{label}{n}".encode()) for n in range(count)], np.uint32)


@cache
def _letters() -> NDArray[np.uint16]:
    """For each UTF-16 unit its plain lower-case form, or 0 for spaces and punctuation."""
    table = np.arange(0x10000, dtype=np.uint16)
    for code in (*range(0x3400), *range(0xFE00, 0x10000)):
        table[code] = ord(chr(code).lower()[0]) if chr(code).isalnum() else 0
    for code, form in plain_forms().items():
        table[code] = table[ord(form)] if ord(form) < 0x10000 else code
    return table


def _chunks(texts: Texts) -> Iterator[tuple[NDArray[np.uint16], Rows]]:
    """Runs of texts as folded characters, and where each text ends. Every text ends in a 0."""
    column = pl.Series(texts, dtype=pl.String)
    lengths = column.str.len_chars().to_numpy().astype(np.int64)
    totals = np.cumsum(lengths + BINS) // _CHUNK_CHARS
    bounds = [0, *(np.flatnonzero(np.diff(totals)) + 1).tolist(), len(column)] if len(column) else []
    runs = (
        pl.DataFrame({"text": column, "run": totals})
        .group_by("run", maintain_order=True)
        .agg(pl.col("text").str.join("\0"))
    )
    for (start, stop), run in zip(pairwise(bounds), runs["text"], strict=True):
        units, ends = np.frombuffer((run + "\0").encode("utf-16-le"), np.uint16), np.cumsum(lengths[start:stop] + 1)
        if len(units) > ends[-1]:  # A character beyond U+FFFF takes two.
            firsts = np.flatnonzero(units >> 10 == 0xD800 >> 10)
            ends += np.searchsorted(firsts - np.arange(len(firsts)), ends)
        yield _letters().take(units), ends


def wording_keys(texts: Texts) -> NDArray[np.uint64]:
    """A hash of each text that ignores case, width, script, spaces and punctuation; 0 when nothing is left."""
    keys = []
    for chars, ends in _chunks(texts):
        places = np.flatnonzero(chars != 0)
        letters, stops = chars.take(places).tobytes(), (2 * np.searchsorted(places, ends)).tolist()
        spans = zip([0, *stops], stops, strict=False)
        keys += [xxhash.xxh3_64_intdigest(letters[start:stop]) if stop > start else 0 for start, stop in spans]
    return np.array(keys, np.uint64)


def signatures(texts: Texts) -> Signatures:
    """One-permutation MinHash. A shingle is two Han characters, or the eight characters from a word's start."""
    parts = [_signatures(*chunk) for chunk in _chunks(texts)]
    return np.concatenate(parts) if parts else np.empty((0, BINS), np.uint8)


def _signatures(chars: NDArray[np.uint16], ends: Rows) -> Signatures:
    minima = np.full(len(ends) * BINS, _EMPTY)
    for places, shingles in (_word_shingles(chars, ends), _han_shingles(chars)):
        shingles *= _MIX
        shingles ^= shingles >> np.uint64(29)
        shingles *= _MIX
        cells = np.repeat(np.arange(0, len(minima), BINS), np.diff(np.searchsorted(places, ends), prepend=0))
        cells += (shingles >> np.uint64(58)).view(np.int64)
        np.minimum.at(minima, cells, (shingles >> np.uint64(26)).astype(np.uint32))
    _fill_empty_bins(minima)
    return ((minima.reshape(-1, BINS) * _bin_constants()[0]) >> 24).astype(np.uint8)


def _word_shingles(chars: NDArray[np.uint16], ends: Rows) -> tuple[Rows, NDArray[np.uint64]]:
    alphabetic = chars - np.uint16(1) < _FIRST_IDEOGRAPH
    starts = alphabetic.copy()
    starts[1:] &= ~alphabetic[:-1]
    places = np.flatnonzero(starts)
    low_bytes = chars.astype(np.uint8).tobytes() + bytes(8)
    shingles = np.ndarray(len(chars), "<u8", low_bytes, strides=(1,))[places]
    # A shingle must not reach into the next text.
    last = np.searchsorted(places, ends)
    near_the_end = last[:, None] - np.arange(1, 5)  # Seven characters start four words at most.
    inside = near_the_end >= np.concatenate([[0], last[:-1]])[:, None]
    cut = near_the_end[inside]
    room = np.minimum(np.repeat(ends, inside.sum(axis=1)) - places[cut], 8).astype(np.uint64)
    shingles[cut] &= np.uint64(2**64 - 1) >> np.uint64(64) - np.uint64(8) * room
    return places, shingles


def _han_shingles(chars: NDArray[np.uint16]) -> tuple[Rows, NDArray[np.uint64]]:
    places = np.flatnonzero(chars >= _FIRST_IDEOGRAPH)
    return places, np.ndarray(len(chars) - 1, "<u4", chars, strides=(2,))[places].astype(np.uint64)


@cache
def _bin_constants() -> tuple[NDArray[np.uint32], Rows]:
    """For each bin an odd multiplier, and the order in which it borrows from the others."""
    return _fixed_noise("scale", BINS) | np.uint32(1), _fixed_noise("borrow", BINS**2).reshape(BINS, -1).argsort(0)


def _fill_empty_bins(minima: NDArray[np.uint32]) -> None:
    """A short text leaves bins empty. Each borrows from a filled one, chosen alike for every text."""
    own, empty = minima.copy(), np.flatnonzero(minima == _EMPTY)
    for lenders in _bin_constants()[1]:
        if not len(empty):
            break
        bins = empty & (BINS - 1)
        minima[empty] = borrowed = own[empty - bins + lenders[bins]]
        empty = empty[borrowed == _EMPTY]


def similarity(signed: Signatures, pairs: Pairs) -> NDArray[np.float32]:
    """The estimated share of shingles that the two of each pair have in common."""
    shares = np.empty(len(pairs), np.float32)
    for start in range(0, len(pairs), _PAIRS_IN_CACHE):
        first, second = pairs[start : start + _PAIRS_IN_CACHE].T
        shares[start : start + _PAIRS_IN_CACHE] = agreement(signed.take(first, axis=0), signed.take(second, axis=0))
    return shares


def agreement(ours: Signatures, theirs: Signatures) -> NDArray[np.float32]:
    """The share of bins in which the two agree, line by line. They have BINS bins, or only the first eight."""
    counts = np.bitwise_count((ours == theirs).view(np.uint64))
    if counts.shape[1] > 1:  # One product adds up a line's eight counts, in its top byte.
        counts = (counts.view(np.uint64) * np.uint64(0x0101010101010101) >> np.uint64(56)).astype(np.uint8)
    shares: NDArray[np.float32] = counts[:, 0] / np.float32(ours.shape[1])
    return shares


def pairs_sharing(keys: NDArray[np.uint32] | NDArray[np.uint64], reach: int = 2) -> Pairs:
    """Pair each row with the first row that has its key, and with the `reach` before it. 0 is no key.

    A key that a million rows share thus costs a few million pairs, not half a trillion.
    """
    if keys.dtype == np.uint32:  # With the row in its low half, a key sorts many times faster than by argsort.
        packed = keys.astype(np.uint64) << np.uint64(32)
        packed |= np.arange(len(keys), dtype=np.uint64)
        packed.sort()
        rows, ordered = packed.astype(np.uint32), (packed >> np.uint64(32)).astype(np.uint32)
    else:
        frame = pl.DataFrame({"key": keys}).with_row_index().sort("key", maintain_order=True)
        rows, ordered = frame["index"].to_numpy(), frame["key"].to_numpy()
    places = np.flatnonzero(ordered[1:] == ordered[:-1]) + 1
    places = places[ordered[places] != 0]
    heads = np.maximum.accumulate(np.where(np.diff(places, prepend=-1) > 1, places - 1, 0))
    found = [np.stack([rows[heads], rows[places]], axis=1)]
    for step in range(1, reach + 1):
        later = places[places - step > heads]
        found.append(np.stack([rows[later - step], rows[later]], axis=1))
    return np.concatenate(found).astype(np.int64)


def distinct_pairs(*parts: Pairs) -> Pairs:
    """Each pair once, in the order of its second row."""
    pairs = np.concatenate(parts)
    packed = pl.Series(pairs[:, 1] << 32 | pairs[:, 0]).sort().unique(maintain_order=True).to_numpy()
    return np.stack([packed & 0xFFFFFFFF, packed >> 32], axis=1)


def band_starts(band: int) -> range:
    return range(0, BINS - 3, band)


def band_keys(signed: Signatures, start: int, band: int) -> NDArray[np.uint32]:
    """Each signature's `band` bins from `start`, as one number."""
    keys: NDArray[np.uint32] = signed[:, start : start + 4].view("<u4")[:, 0] & np.uint32(256**band - 1)
    return keys


def similar_pairs(signed: Signatures, at_least: float, band: Literal[3, 4] = 4) -> Pairs:
    """Pairs that agree on `band` bins in a row, and on `at_least` of their signatures. Narrow bands find more."""
    found = np.empty((0, 2), np.int64)
    signed = np.ascontiguousarray(signed)

    def in_band(start: int) -> Pairs:
        pairs = pairs_sharing(band_keys(signed, start, band), reach=1)
        return pairs[similarity(signed, pairs) >= at_least]

    for _, pairs in in_threads(in_band, band_starts(band) if len(signed) else ()):
        found = distinct_pairs(found, pairs)
    return found


def components(count: int, pairs: Pairs) -> Rows:
    """For each row, the lowest row that a chain of pairs joins it to."""
    lowest = np.arange(count)
    while len(pairs := lowest[pairs[lowest[pairs[:, 0]] != lowest[pairs[:, 1]]]]):
        np.minimum.at(lowest, pairs.max(axis=1), pairs.min(axis=1))
        while not np.array_equal(above := lowest[lowest], lowest):
            lowest = above
    return lowest
