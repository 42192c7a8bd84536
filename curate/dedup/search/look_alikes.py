"""Pairs that share enough wording: as a whole, or besides their question.

Each search pairs rows that have one key, and looks at no others. So of a large corpus the pairs are stored, and the
next run searches again only under the keys of the records that have come, gone or changed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
import xxhash
from numpy.typing import NDArray

from medcurate.curate.dedup.version import SKETCH_VERSION
from medcurate.store.db.spill import Columns, Spill, taken
from medcurate.store.ledger.last_search import SEARCHED, LastSearch
from medcurate.store.ledger.sketches import stored_sketches
from medcurate.store.text.minhash import band_keys, band_starts, distinct_pairs

from .partitions import KeyedRows, Keys, slots
from .pool import SketchPool
from .sketch import SKETCH

NEAR_OVERLAP = 0.5
REWORDED_OVERLAP = 0.4
"""The share of shingles from which the semantic stage looks at two long records."""
ANSWERED_OVERLAP = 0.35
"""The same, for two records that have one question."""
MOST_CHANGED = 0.25
"""With a larger share of new records, most keys have changed anyway."""
SLOTS_A_KEY, MOST_SLOTS = 64, 2**21

_READ = ("minhash", "question")
_VERSIONS = {"seq": np.int64, "digest": np.uint64, "held": np.bool_}


class KeySearch(NamedTuple):
    """By `band` bins of the signature from `start`, or with no band, by the question."""

    at_least: float
    reach: int
    band: int = 0
    start: int = 0

    def keys(self, sketches: Columns) -> Keys:
        return band_keys(sketches["minhash"], self.start, self.band) if self.band else sketches["question"]


def key_searches(*, reworded: bool) -> list[KeySearch]:
    bands = [(NEAR_OVERLAP, 4), *([(REWORDED_OVERLAP, 3)] if reworded else [])]
    by_band = (KeySearch(at_least, 1, band, start) for at_least, band in bands for start in band_starts(band))
    return [KeySearch(ANSWERED_OVERLAP, 2), *by_band]


class ChangedKeys:
    """For each search, the keys under which a record has come or gone, and a few that fall on the same slots."""

    def __init__(self, searches: Sequence[KeySearch], count: int) -> None:
        self._searches = searches
        self._slots = np.zeros((len(searches), min(MOST_SLOTS, SLOTS_A_KEY * count + 1)), bool)

    def add(self, sketches: Columns) -> None:
        for search, marked in zip(self._searches, self._slots, strict=True):
            marked[slots(search.keys(sketches), len(marked))] = True

    def has(self, number: int, keys: Keys) -> NDArray[np.bool_]:
        marked: NDArray[np.bool_] = self._slots[number].take(slots(keys, self._slots.shape[1]))
        return marked

    def spared(self, sketches: Columns) -> NDArray[np.uint64]:
        """For each sketch, a bit for each search in which its key is unchanged."""
        bits = np.zeros(len(sketches["question"]), np.uint64)
        for number, search in enumerate(self._searches):
            bits |= (~self.has(number, search.keys(sketches))).astype(np.uint64) << np.uint64(number)
        return bits


def look_alikes(pool: SketchPool, *, reworded: bool) -> Spill:
    """Each `pair` once."""
    searches, alike = key_searches(reworded=reworded), pool.spill_of_pairs()
    if pool.count > pool.at_once:
        _search_what_changed(pool, searches, alike)
        return alike
    found = pool.spill_of_pairs()
    for _, pairs in pool.search(_keyed(pool, searches, None)):
        found.add(pair=pairs)
    for part in found:
        alike.add(pair=distinct_pairs(part["pair"]))
    return alike


def _keyed(pool: SketchPool, searches: Sequence[KeySearch], changed: ChangedKeys | None) -> Iterator[KeyedRows]:
    def blocks(number: int) -> Iterator[Columns]:
        for block in pool.blocks(*_READ):
            keys = searches[number].keys(block)
            wanted = block["distinct"] & changed.has(number, keys) if changed else block["distinct"]
            yield {"key": keys * wanted, "row": block["row"], "minhash": block["minhash"]}

    return (KeyedRows(blocks(number), each.reach, each.at_least) for number, each in enumerate(searches))


def _search_what_changed(pool: SketchPool, searches: Sequence[KeySearch], alike: Spill) -> None:
    last = LastSearch(pool.records.db, xxhash.xxh3_64_intdigest(repr((SKETCH_VERSION, searches)).encode()))
    gone, new = _changed_records(pool, last)
    changed = _changed_keys(pool, searches, gone, new)
    # `searches` has a bit for each search that finds the pair, and `stored` for each that did.
    found = pool.spill_of_pairs(searches=np.uint64, stored=np.uint64)
    gone_pairs = pool.spill(seq=np.int64, other_seq=np.int64)
    new_pairs = pool.spill(seq=np.int64, other_seq=np.int64, searches=np.uint64)
    for frame in last.pairs(pool.at_once):
        pairs = np.stack([pool.rows_of(frame["other_seq"]), pool.rows_of(frame["seq"])], axis=1)
        here = (pool.originals[pairs] == pairs).all(axis=1)  # Neither is gone, or now a copy.
        gone_pairs.add(**{name: frame[name].to_numpy()[~here] for name in ("seq", "other_seq")})
        pairs, stored = pairs[here], frame["searches"].to_numpy()[here]
        # The two had one key. If the earlier has changed, so has that key; if the later has, so have all its own.
        spared = changed.spared(_sketches_at(pool, pairs[:, 1])) if changed else np.uint64(0)
        found.add(pair=pairs, searches=stored & spared, stored=stored)
    for number, pairs in pool.search(_keyed(pool, searches, changed), small=bool(changed) and len(new) < pool.at_once):
        found.add(pair=pairs, searches=np.full(len(pairs), 1 << number), stored=np.zeros(len(pairs), np.uint64))
    for part in map(_each_pair_once, found):
        now, before = part["searches"], part["stored"]
        alike.add(pair=part["pair"][now != 0])
        for spill, bits in ((gone_pairs, before), (new_pairs, now)):
            other, row = part["pair"][differs := (now != before) & (bits != 0)].T
            seqs, other_seqs = (pool.column("seq", each).to_numpy() for each in (row, other))
            spill.add(seq=seqs, other_seq=other_seqs, searches=now[differs])
    last.update(gone.blocks(), new.blocks(), gone_pairs.blocks(), new_pairs.blocks())


def _changed_records(pool: SketchPool, last: LastSearch) -> tuple[Spill, Spill]:
    """The versions that were searched and are gone or now copies, and the new ones, which also have their `row`."""
    gone, new = pool.spill(**_VERSIONS), pool.spill(**_VERSIONS, row=np.int64)
    index = pool.records.index.select(SEARCHED)
    lows = range(0, max(last.last_seq(), index["seq"][-1]) + 1, pool.at_once)
    starts = [*index["seq"].search_sorted(pl.Series(lows, dtype=pl.Int64)), pool.count]
    for low, start, stop in zip(lows, starts, starts[1:], strict=False):
        rows = pool.rows_between(start, stop)
        now = index[start:stop].with_columns(row=rows).filter(pool.originals[rows] == rows)
        before = last.records(low, low + pool.at_once)
        for spill, ours, theirs in ((gone, before, now), (new, now, before)):
            differs = ours.join(theirs, on=SEARCHED, how="anti").sort("seq")
            spill.add(**{each.name: each.to_numpy() for each in differs})
    return gone, new


def _changed_keys(pool: SketchPool, searches: Sequence[KeySearch], gone: Spill, new: Spill) -> ChangedKeys | None:
    """None if everything is to be searched."""
    if len(gone) + len(new) > MOST_CHANGED * pool.count:
        return None
    changed = ChangedKeys(searches, len(gone) + len(new))
    for block in new.blocks("row"):
        changed.add(_sketches_at(pool, block["row"]))
    for block in gone.blocks():
        sketched, known = stored_sketches(pool.records.db, SKETCH_VERSION, SKETCH, pl.DataFrame(block))
        if not known.all():
            return None
        changed.add({name: np.ascontiguousarray(sketched[name]) for name in _READ})
    return changed


def _sketches_at(pool: SketchPool, rows: NDArray[np.int64]) -> Columns:
    return {name: pool.sketches.take(name, rows) for name in _READ}


def _each_pair_once(part: Columns) -> Columns:
    packed = part["pair"][:, 1] << 32 | part["pair"][:, 0]
    order = np.argsort(packed)
    part, starts = taken(part, order), np.flatnonzero(np.diff(packed[order], prepend=-1))
    bits = {name: np.bitwise_or.reduceat(part[name], starts) for name in ("searches", "stored")}
    return {"pair": part["pair"][starts], **bits}
