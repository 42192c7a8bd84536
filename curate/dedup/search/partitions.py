"""`pairs_sharing` and `components` for more rows than fit in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from medcurate.store.base.engine import Engine
from medcurate.store.db.spill import Columns, Spill, chained, length, taken
from medcurate.store.text.minhash import Pairs, Rows, components, pairs_sharing, similarity

from .effort import workers_if

Keys = NDArray[np.uint32] | NDArray[np.uint64]

BINS_IN_A_PARTITION = 4
PAIRS_OF_A_ROW = 32
"""Bins of pairs are this many times narrower than a partition, since a row of a template is in dozens."""


class KeyedRows(NamedTuple):
    """Blocks with `key` and an ascending `row`. With `minhash` too, a pair must agree on `at_least` of it."""

    blocks: Iterable[Columns]
    reach: int
    at_least: float = 0


class Partition(NamedTuple):
    """Rows that share keys with no others. It is all that a worker needs, so it can travel to any machine."""

    search: int
    entries: Columns
    reach: int
    at_least: float
    paired: int
    """So many of the first entries were paired in an earlier piece of the partition, and are only there to be met."""

    def pairs(self) -> Pairs:
        pairs = pairs_sharing(self.entries["key"], self.reach)
        if self.paired:
            pairs = pairs[pairs[:, 1] >= self.paired]
        if "minhash" in self.entries:
            pairs = pairs.compress(similarity(self.entries["minhash"], pairs) >= self.at_least, axis=0)
        return self.entries["row"][pairs].astype(np.int64)


@dataclass(frozen=True)
class Partitioner:
    """For rows below `count`, of which `at_once` fit in memory. The rest wait in `folder`."""

    folder: Path
    count: int
    at_once: int

    def spill(self, **dtypes: DTypeLike) -> Spill:
        return Spill(self.folder, dtypes, self.at_once)

    def spill_by_row(self, **dtypes: DTypeLike) -> Spill:
        """All that is said of one `row`, or of pairs with one later row, is read together."""
        width = max(1, self.at_once // PAIRS_OF_A_ROW)

        def bin_of(columns: Columns) -> NDArray[Any]:
            return (columns["pair"][:, 1] if "pair" in columns else columns["row"]) // width

        return Spill(self.folder, dtypes, self.at_once, self.count // width + 1, bin_of)

    def spill_of_pairs(self, **dtypes: DTypeLike) -> Spill:
        return self.spill_by_row(pair=(np.int64, 2), **dtypes)

    def sharing(self, blocks: Iterable[Columns], reach: int = 2, at_least: float = 0) -> Iterator[Pairs]:
        """The pairs that `pairs_sharing` gives for all the blocks together, in no order."""
        return (pairs for _, pairs in self.search([KeyedRows(blocks, reach, at_least)]))

    def search(self, searches: Iterable[KeyedRows], *, small: bool = False) -> Iterator[tuple[int, Pairs]]:
        """The same for several searches, each with its number. One's partitions are on disk at a time."""
        partitions = (each for number, rows in enumerate(searches) for each in self._partitions(number, rows))
        # A corpus that is one partition is searched sooner than it is sent, and on one machine threads are quicker.
        workers = Engine() if small or self.count <= self.at_once else workers_if(False)
        return ((each.search, pairs) for each, pairs in workers.map(Partition.pairs, partitions, threaded=True))

    def _partitions(self, number: int, rows: KeyedRows) -> Iterator[Partition]:
        bins = 1 if self.count <= self.at_once else BINS_IN_A_PARTITION * self.count // self.at_once
        spill = None
        for block in rows.blocks:
            if spill is None:
                dtypes = {name: np.dtype((values.dtype, values.shape[1:])) for name, values in block.items()}
                spill = Spill(self.folder, dtypes, self.at_once, bins, lambda each: slots(each["key"], bins))
            keyed = np.flatnonzero(block["key"])
            spill.add(**(block if bins == 1 and 2 * len(keyed) > length(block) else taken(block, keyed)))
        for each in spill.ranges() if spill else ():
            # A key that very many rows have overfills its bin, which then goes in pieces.
            entries: Columns = {}
            for piece in spill.pieces(each) if spill else ():
                met = [_still_to_be_met(entries, rows.reach)] if entries else []
                entries = chained([*met, piece])
                yield Partition(number, entries, rows.reach, rows.at_least, length(entries) - length(piece))


def slots(keys: Keys, count: int) -> NDArray[np.int64]:
    """A number below `count` for each key, evenly spread."""
    return (keys.astype(np.uint32) * np.uint32(0x9E3779B1)).astype(np.int64) * count >> 32


def _still_to_be_met(entries: Columns, reach: int) -> Columns:
    """Of each key, the first entry and the last `reach`."""
    order = np.argsort(entries["key"], kind="stable")
    keys, places = entries["key"][order], np.arange(len(order))
    needed = (places == np.searchsorted(keys, keys)) | (places + reach >= np.searchsorted(keys, keys, "right"))
    return taken(entries, order[needed])


class Chains:
    """The groups of rows that chains of pairs join, in five bytes a row."""

    def __init__(self, count: int, parts: Iterable[Pairs]) -> None:
        self._above, self._sizes = np.arange(count, dtype=np.uint32), np.ones(count, np.uint8)
        for pairs in parts:
            roots = self.lowest(pairs)
            joined, places = np.unique(roots[roots[:, 0] != roots[:, 1]], return_inverse=True)
            lowest = components(len(joined), places.reshape(-1, 2))
            self._sizes[joined] = np.minimum(np.bincount(lowest, self._sizes[joined])[lowest], 255)
            self._above[joined] = joined[lowest]

    def lowest(self, rows: Rows) -> NDArray[np.uint32]:
        """The lowest row of each one's group."""
        roots: NDArray[np.uint32] = self._above[rows]
        while not np.array_equal(above := self._above[roots], roots):
            roots = above
        self._above[rows] = roots
        return roots

    def sizes(self, rows: Rows) -> NDArray[np.uint8]:
        """The size of each one's group, up to 255."""
        return self._sizes[self.lowest(rows)]
