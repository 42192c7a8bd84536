"""The order in which a judge sees records: by the cheap score, and then by that scorer refitted on the verdicts."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from medcurate.store import Selection
from medcurate.store.records import to_records

RECORD = ("seq", "digest", "size", "kind", "lang")
FEWEST_VERDICTS, MOST_VERDICTS = 40, 20_000
GROWTH = 1.5
"""The scorer is refitted each time that the verdicts have grown so much."""
LOOK_AHEAD, FEWEST_RESCORED, MOST_RESCORED = 20, 5_000, 100_000
"""Only the front of the queue is scored again, so that the cost follows the count and not the corpus."""


class Order:
    """`waiting` is kept best first. Records whose calls failed in an earlier run come last, so that they block none."""

    def __init__(self, waiting: Selection, failed: pl.Series, *, refits: bool) -> None:
        index = waiting.index.with_columns(failed=pl.col("seq").is_in(failed.implode()))
        by_score = index.sort("failed", "score", "seq", descending=[False, True, False], nulls_last=True)
        self.waiting, self._refits = Selection(waiting.db, by_score), refits
        self._verdicts: list[pl.DataFrame] = []
        self._fitted_on, self._rescored = 0, 0

    @property
    def untried(self) -> bool:
        return not self.waiting.index["failed"].all()

    def learn(self, judged: pl.DataFrame, fit: pl.Series) -> None:
        self._verdicts.append(judged.select(*RECORD, fit=fit))

    def remove(self, seqs: pl.Series) -> None:
        self._rescored -= len(seqs)
        self.waiting = self.waiting.filter(~pl.col("seq").is_in(seqs.implode()))

    def best(self, count: int, first: Sequence[int] = ()) -> Selection:
        known = sum(each.height for each in self._verdicts)
        is_due = known >= GROWTH * self._fitted_on or self._rescored < count
        if self._refits and known >= FEWEST_VERDICTS and is_due:
            self._refit(min(max(LOOK_AHEAD * count, FEWEST_RESCORED), max(count, MOST_RESCORED)))
            self._fitted_on = known
        is_first = pl.col("seq").is_in(first)
        index = self.waiting.index
        ordered = pl.concat([index.filter(is_first), index.filter(~is_first)]) if first else index
        return Selection(self.waiting.db, ordered.head(count))

    def _refit(self, depth: int) -> None:
        from medcurate.curate.scoring.estimate.refine import refit

        db, index = self.waiting.db, self.waiting.index
        verdicts = Selection(db, pl.concat(self._verdicts).sort("seq")).sample(MOST_VERDICTS)
        scorer = refit(list(verdicts), verdicts.index["fit"].to_list())
        front = Selection(db, index.head(depth).sort("seq"))  # Neighbours are read together.
        chances = np.concatenate([scorer.predict(list(to_records(batch))) for batch in front.batches()])
        rescored = front.index.sort("failed", pl.lit(pl.Series(-chances)), "seq")
        self.waiting = Selection(db, pl.concat([rescored, index.slice(depth)]))
        self._rescored = depth
