"""The order in which a judge sees records: by the cheap score, and then by that scorer refitted on the verdicts."""

from collections.abc import Sequence

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.store import Selection

RECORD = ("seq", "digest", "size", "kind", "lang")


class Order:
    """`waiting` is kept best first. Records whose calls failed in an earlier run come last, so that they block none."""

    def __init__(self, waiting: Selection, failed: pl.Series, context: Context, *, refits: bool) -> None:
        index = waiting.index.with_columns(failed=pl.col("seq").is_in(failed.implode()))
        by_score = index.sort("failed", "score", "seq", descending=[False, True, False], nulls_last=True)
        self.waiting, self._context, self._refits = Selection(waiting.db, by_score), context, refits
        self._verdicts: list[pl.DataFrame] = []

    @property
    def untried(self) -> bool:
        return not self.waiting.index["failed"].all()

    def learn(self, judged: pl.DataFrame, fit: pl.Series) -> None:
        self._verdicts.append(judged.select(*RECORD, fit=fit))

    def remove(self, seqs: pl.Series) -> None:
        self.waiting = self.waiting.filter(~pl.col("seq").is_in(seqs.implode()))

    def best(self, count: int, first: Sequence[int] = ()) -> Selection:
        is_first = pl.col("seq").is_in(first)
        index = self.waiting.index
        ordered = pl.concat([index.filter(is_first), index.filter(~is_first)]) if first else index
        return Selection(self.waiting.db, ordered.head(count))
