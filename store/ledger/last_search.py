"""What dedup's last search covered and found, so that the next one need only look where something has changed."""

from collections.abc import Iterable, Iterator

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.db.spill import Columns

SEARCHED = ["seq", "digest", "held"]


class LastSearch:
    """It is dropped whole if one of its records has been removed or forgotten, as that took its sketch along."""

    def __init__(self, db: Database, method: int) -> None:
        self._db, self._method, self._setting = db, method, f"searched:{method}"
        self._records = f"FROM searched WHERE method = {method:d}"
        self._pairs = f"FROM alike_pairs WHERE method = {method:d}"
        if self._count() != (db.setting(self._setting) or 0):
            with db.transaction():
                db.execute(f"DELETE {self._records}")
                db.execute(f"DELETE {self._pairs}")
                db.set_setting(self._setting, 0)

    def _count(self) -> int:
        return int(self._db.value(f"SELECT count(*) {self._records}"))

    def last_seq(self) -> int:
        return int(self._db.value(f"SELECT coalesce(max(seq), 0) {self._records}"))

    def records(self, low: int, high: int) -> pl.DataFrame:
        """The columns of SEARCHED, from seq `low` to before `high`."""
        return self._db.frame(f"SELECT {', '.join(SEARCHED)} {self._records} AND seq >= {low:d} AND seq < {high:d}")

    def pairs(self, at_once: int) -> Iterator[pl.DataFrame]:
        """`seq`, `other_seq` and `searches`."""
        [(first, last)] = self._db.rows(f"SELECT min(rowid), max(rowid) {self._pairs}")
        for low in () if first is None else range(first, last + 1, at_once):
            yield self._db.frame(
                f"SELECT seq, other_seq, searches {self._pairs} AND rowid >= {low:d} AND rowid < {low + at_once:d}"
            )

    def update(
        self,
        gone: Iterable[Columns],
        new: Iterable[Columns],
        gone_pairs: Iterable[Columns],
        new_pairs: Iterable[Columns],
    ) -> None:
        statements = (
            (f"DELETE {self._records} AND seq IN (SELECT seq FROM part)", gone),
            (f"INSERT INTO searched SELECT {self._method:d}, {', '.join(SEARCHED)} FROM part", new),
            (f"DELETE {self._pairs} AND (seq, other_seq) IN (SELECT seq, other_seq FROM part)", gone_pairs),
            (f"INSERT INTO alike_pairs SELECT {self._method:d}, seq, other_seq, searches FROM part", new_pairs),
        )
        with self._db.transaction():
            for statement, parts in statements:
                for part in parts:
                    self._db.execute(statement, part=pl.DataFrame(part))
            self._db.set_setting(self._setting, self._count())
