"""The distinct records of a run, as sketches. No text is held in memory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.dedup.version import SKETCH_VERSION, method
from medcurate.store import Selection
from medcurate.store.ledger.sketches import sketches
from medcurate.store.text.minhash import Pairs, Rows, Signatures, pairs_sharing, similarity

from .sketch import SKETCH, sketch

Report = Callable[[int, int], None]


@dataclass(frozen=True)
class SketchPool:
    """A row for each distinct text, those that should survive first: in input order, the ones held for review last."""

    records: Selection
    copies: pl.DataFrame
    """The `seq` of each record that repeats a `row` to the letter."""
    seqs: Rows
    digests: NDArray[np.uint64]
    minhashes: Signatures
    questions: NDArray[np.uint64]
    sizes: NDArray[np.uint32]
    stances: NDArray[np.int8]

    def __len__(self) -> int:
        return len(self.seqs)

    def overlap(self, pairs: Pairs) -> NDArray[np.float32]:
        return similarity(self.minhashes, pairs)

    def select(self, rows: Rows) -> tuple[Selection, Rows]:
        """The records of these distinct rows, in order of seq, and the rows in that order."""
        rows = rows[np.argsort(self.seqs[rows])]
        places = np.searchsorted(self.records.index["seq"].to_numpy(), self.seqs[rows])
        return Selection(self.records.db, self.records.index[places]), rows

    def keys(self, key: Callable[[pl.DataFrame], NDArray[np.uint64]], rows: Rows, report: Report) -> NDArray[np.uint64]:
        """The key of each of these rows, and 0 for all others."""
        keys = np.zeros(len(self), np.uint64)
        records, rows = self.select(rows)
        keys[rows] = sketches(records, method(key.__name__), np.uint64, key, report)
        return keys


def pool_of(records: Selection, report: Report) -> SketchPool:
    sketched = sketches(records, SKETCH_VERSION, SKETCH, sketch, report)
    seqs = records.index["seq"].to_numpy()
    order = np.argsort(records.index["held"].to_numpy(), kind="stable")
    first, later = pairs_sharing(sketched["content"][order], reach=0).T
    # A second hash agrees too, so that a collision among billions of records drops nothing.
    agree = (sketched["minhash"][order[first], :8] == sketched["minhash"][order[later], :8]).all(axis=1)
    distinct = np.ones(len(order), bool)
    distinct[later[agree]] = False
    copies = pl.DataFrame({"seq": seqs[order[later[agree]]], "row": np.cumsum(distinct)[first[agree]] - 1})
    order = order[distinct]
    fields = (sketched[name][order] for name in ("minhash", "question", "size", "stance"))
    return SketchPool(records, copies, seqs[order], records.index["digest"].to_numpy()[order], *fields)
