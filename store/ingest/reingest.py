"""What the workspace already has of a file, so that reading it again adds only what is new."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.store.db.database import Database
from medcurate.store.ledger import sources

WITH_DEMO = (
    "This workspace also holds the demo's made-up sample, which is exported with your records. "
    "Give your files a workspace of their own with -w."
)
COPIES = "copies"
"""The setting that leads from the path of a copy to the path of the file that was read."""


@dataclass
class Source:
    """One reading of one version of a file."""

    number: int
    name: str
    path: str
    sha256: str
    options: dict[str, Any]
    complete: bool

    def gives_way_to(self, new: "Source", replacing: bool, options_given: bool) -> bool:
        """Whether a new reading of the file takes this one's place, rather than adding to it."""
        same_path, same_bytes = self.path == new.path, self.sha256 == new.sha256
        read_otherwise = self.options != new.options and (options_given or same_bytes)
        return (same_path and replacing) or ((same_path or same_bytes) and (read_otherwise or not self.complete))


class Versions:
    """The sources that are files, by path and by content."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._by_path: dict[str, list[Source]] = defaultdict(list)
        self._by_content: dict[str, list[Source]] = defaultdict(list)
        self._counts: list[dict[int, int]] = []
        self._copies: dict[str, str] = db.setting(COPIES) or {}
        query = "SELECT source AS number, name, path, sha256, options, complete FROM sources WHERE path IS NOT NULL"
        for row in db.objects(f"{query} ORDER BY source"):
            self.add(Source(**row))

    def add(self, source: Source) -> Source:
        self._counts = []
        self._by_path[source.path].append(source)
        self._by_content[source.sha256].append(source)
        return source

    def of(self, path: str, sha256: str, given: dict[str, Any]) -> tuple[dict[str, Any], list[Source]]:
        """The options to read a file with, and the earlier readings of its path and of its bytes, oldest first."""
        same_bytes = self._by_content[sha256]
        paths = {path, self._copies.get(path, path), *(source.path for source in same_bytes)}
        found = sorted((source for each in paths for source in self._by_path[each]), key=lambda source: source.number)
        options = given or ((same_bytes or found)[-1].options if found else {})
        sheet = options.get("sheet")  # Each sheet that is named counts as a file of its own.
        return options, [source for source in found if not sheet or source.options.get("sheet") in (None, sheet)]

    def begin(self, new: Source) -> None:
        new.number = sources.begin_source(self._db, new.name, path=new.path, sha256=new.sha256, options=new.options)
        self.add(new)

    def judged(self, readings: list[Source]) -> int:
        """How many records of these readings a person has judged, corrected or frozen into a benchmark."""
        query = """
            SELECT count(*) FROM records WHERE source IN (SELECT unnest(?))
            AND seq IN (
                SELECT seq FROM standing_verdicts UNION SELECT seq FROM corrections UNION SELECT seq FROM frozen_items
            )
        """
        return int(self._db.value(query, [[each.number for each in readings]])) if readings else 0

    def finished(self, source: Source, removed: list[Source]) -> None:
        source.complete, self._counts = True, []
        for each in removed:
            self._by_path[each.path].remove(each)
            self._by_content[each.sha256].remove(each)

    def link(self, path: str, original: Source) -> None:
        """Remember a copy, so that it too adds only its new rows when it grows."""
        if original.path not in (path, self._copies.get(path)):
            self._copies[path] = original.path
            self._db.set_setting(COPIES, self._copies)

    def counts(self, source: Source) -> tuple[int, int]:
        """The records and the unreadable rows that the workspace has from this file."""
        if not self._counts:
            query = "SELECT source, count(*) FROM {} GROUP BY source"
            self._counts = [dict(self._db.rows(query.format(table))) for table in ("records", "unreadable")]
        numbers = [each.number for each in self._by_path[source.path]]
        records, unreadable = (sum(counts.get(number, 0) for number in numbers) for counts in self._counts)
        return records, unreadable


class EarlierRecords:
    """Pairs a file's records, one to one, with those of its earlier readings.

    A record that is found again stays as it is, with its scores and its physicians' verdicts.
    """

    def __init__(self, db: Database, earlier: list[Source], outdated: list[Source]) -> None:
        self._db = db
        self._earlier = earlier
        self._outdated = [source.number for source in outdated]
        if not earlier:
            return
        query = """
            SELECT seq, source, digest, own_id, coalesce(own_generator, generator) AS generator
            FROM records WHERE source IN (SELECT unnest(?))
        """
        stored = db.frame(query, [[source.number for source in earlier]])
        self._stored = stored.select("seq", "source", key=self._key("own_id")).sort("key", "seq")
        self._keys: NDArray[np.uint64] = self._stored["key"].to_numpy()
        self._taken = np.zeros(len(self._keys) + 1, np.int64)
        self._found_at = np.zeros(len(self._keys), np.int64)

    def _key(self, own_id: str) -> pl.Expr:
        """Inserting a row may renumber the rest, so ids count only when the old reading is to go."""
        return pl.struct("digest", "generator", id=own_id).hash() if self._outdated else pl.col("digest")

    def new_among(self, records: pl.DataFrame) -> pl.DataFrame:
        """Those of these `described` records that no earlier reading had."""
        if not self._earlier or records.is_empty():
            return records
        keyed = records.select(key=self._key("id"))
        keys, repeat = keyed["key"].to_numpy(), keyed.select(pl.int_range(pl.len()).over("key")).to_series().to_numpy()
        first = np.searchsorted(self._keys, keys)
        places = first + self._taken[first] + repeat
        known = places < np.searchsorted(self._keys, keys, "right")
        np.add.at(self._taken, first[known], 1)
        self._found_at[places[known]] = records["row"].to_numpy()[known]
        return records.filter(pl.Series(~known))

    def settle(self, source: Source) -> tuple[int, int]:
        """Drop the outdated readings. Returns how many records went, and how many others the file no longer holds."""
        if not self._earlier:
            return 0, 0
        db, stored = self._db, self._stored.with_columns(row=self._found_at)
        outdated = stored.filter(pl.col("source").is_in(self._outdated))
        gone = outdated.filter(row=0)["seq"]
        own = [each.number for each in self._earlier if each.path == source.path]
        db.execute("DELETE FROM unreadable WHERE source IN (SELECT unnest(?))", [own + self._outdated])
        if len(gone):
            sources.remove_records(db, gone)
        if self._outdated:
            db.execute(
                'UPDATE records SET source = ?, "row" = found."row" FROM found WHERE found.seq = records.seq',
                [source.number],
                found=outdated.filter(pl.col("row") > 0).select("seq", "row"),
            )
            db.execute("DELETE FROM sources WHERE source IN (SELECT unnest(?))", [self._outdated])
        return len(gone), stored.filter(pl.col("source").is_in(set(own) - set(self._outdated)), row=0).height
