"""The records of a run, as sketches. No text is held in memory, and only a block of the sketches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.dedup.version import SKETCH_VERSION, method
from medcurate.store import Selection
from medcurate.store.db.spill import Columns, Spill, length, taken
from medcurate.store.ledger.sketches import sketches
from medcurate.store.text.minhash import Pairs, Rows, agreement

from .effort import READ, SKETCHED, workers_for
from .partitions import Partitioner
from .sketch import SKETCH, sketch

AT_ONCE = 250_000
"""Sketches or pairs. A corpus with no more than these is searched in memory."""
FIELDS = {name: SKETCH[name] for name in SKETCH.names or ()}

Report = Callable[[int, int], None]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class SketchPool(Partitioner):
    """A row for each record, those that should survive first: in input order, the ones held for review last."""

    records: Selection
    sketches: Spill
    places: NDArray[np.uint32]
    """Each row's place in the records' index."""
    free: int
    """How many are not held."""
    originals: NDArray[np.uint32]
    """For each row, the first that it repeats to the letter, or itself. Only those are searched."""

    def blocks(self, *names: str) -> Iterator[Columns]:
        """These fields of all sketches, with each one's `row` and whether it is `distinct`."""
        start = 0
        for block in self.sketches.blocks(*names):
            rows = np.arange(start, start + length(block), dtype=np.uint32)
            yield {**block, "row": rows, "distinct": self.originals[start : start + len(rows)] == rows}
            start += len(rows)

    def overlap(self, pairs: Pairs) -> NDArray[np.float32]:
        return agreement(*(self.sketches.take("minhash", side) for side in pairs.T))

    def column(self, name: str, rows: Rows) -> pl.Series:
        """A column of the records' index, at these rows."""
        return self.records.index[name].gather(self.places[rows])

    def rows_at(self, places: NDArray[Any]) -> Rows:
        held, wanted = self.records.index["held"].gather(places).to_numpy(), places.astype(np.uint32)
        rows = np.searchsorted(self.places[: self.free], wanted)
        rows[held] = self.free + np.searchsorted(self.places[self.free :], wanted[held])
        return rows

    def rows_between(self, start: int, stop: int) -> Rows:
        """`rows_at` for the places from `start` to before `stop`."""
        held = self.records.index["held"][start:stop].to_numpy()
        earlier = np.cumsum(held) - held + np.searchsorted(self.places[self.free :], np.uint32(start))
        rows: Rows = np.where(held, self.free + earlier, np.arange(start, stop) - earlier)
        return rows

    def rows_of(self, seqs: pl.Series) -> Rows:
        """-1 for a record that is not in the pool."""
        known = self.records.index["seq"]
        places = known.search_sorted(seqs).clip(upper_bound=self.count - 1).to_numpy()
        return np.where((known.gather(places) == seqs).to_numpy(), self.rows_at(places), -1)

    def in_input_order(self, at_once: int) -> Iterator[tuple[pl.DataFrame, Rows]]:
        """Slices of the records' index, and their rows."""
        for start in range(0, self.count, at_once):
            index = self.records.index.slice(start, at_once)
            yield index, self.rows_between(start, start + index.height)

    def select(self, rows: Rows) -> tuple[Selection, Rows]:
        """The records of these distinct rows, in order of seq, and the rows in that order."""
        rows = rows[np.argsort(self.places[rows])]
        return Selection(self.records.db, self.records.index[self.places[rows]]), rows

    def keys(self, key: Callable[[pl.DataFrame], NDArray[np.uint64]], chosen: Flags, report: Report) -> Spill:
        """The `key` of each chosen `row`. Read them with `in_row_order`."""
        found, total = self.spill_by_row(row=np.uint32, key=np.uint64), int(np.count_nonzero(chosen))
        workers = partial(workers_for, speed=READ)
        for index, rows in self.in_input_order(self.at_once) if total else ():
            records = Selection(self.records.db, index.filter(chosen[rows]))
            keys = sketches(records, method(key.__name__), np.uint64, key, _after(len(found), total, report), workers)
            found.add(row=rows[chosen[rows]], key=keys)
        return found


def in_row_order(spill: Spill) -> Iterator[Columns]:
    return (taken(part, np.argsort(part["row"], kind="stable")) for part in spill)


def pool_of(records: Selection, report: Report) -> SketchPool:
    count, index = len(records), records.index
    free = count - int(index["held"].sum())
    first, last = (Spill(records.db.folder, FIELDS, AT_ONCE) for _ in range(2))
    places, workers = np.empty(count, np.uint32), partial(workers_for, speed=SKETCHED)
    for start in range(0, count, AT_ONCE):
        part = Selection(records.db, index.slice(start, AT_ONCE))
        sketched = sketches(part, SKETCH_VERSION, SKETCH, sketch, _after(start, count, report), workers)
        held = part.index["held"].to_numpy()
        for spill, offset, chosen in ((first, 0, np.flatnonzero(~held)), (last, free, np.flatnonzero(held))):
            places[offset + len(spill) :][: len(chosen)] = start + chosen
            some = sketched if len(chosen) == len(held) else sketched.take(chosen)
            spill.add(**{name: some[name] for name in FIELDS})
    for block in last.blocks():
        first.add(**block)
    originals = np.arange(count, dtype=np.uint32)
    pool = SketchPool(records.db.folder, count, AT_ONCE, records, first, places, free, originals)
    # A second hash agrees too, so that a collision among billions of records drops nothing.
    contents = (
        {"key": block["content"], "row": block["row"], "minhash": block["minhash"][:, :8]}
        for block in pool.blocks("content", "minhash")
    )
    for pairs in pool.sharing(contents, reach=0, at_least=1):
        originals[pairs[:, 1]] = pairs[:, 0]
    return pool


def _after(done: int, total: int, report: Report) -> Callable[[int], None]:
    return lambda more: report(done + more, total)
