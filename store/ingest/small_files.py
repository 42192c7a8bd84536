"""Many small files in one commit. A folder of notes would otherwise spend nearly all of its time on statements."""

import json

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger import sources
from medcurate.store.readers.file_reader import Batch

from .reingest import Source

SMALL_FILE_BYTES = 200_000
MOST_FILES = 1000
MOST_BYTES = 16_000_000

# The rule of `sources.finish_source`, for several sources at once.
_SETTLE = """
    UPDATE records SET source = settled.source, id = settled.id FROM (
        SELECT seq, source, CASE
            WHEN single_id IS NULL OR single_id IN (SELECT id FROM records WHERE seq <= $last)
              OR count(*) OVER (PARTITION BY coalesce(single_id, by_row) ORDER BY source) > 1
            THEN by_row ELSE single_id END AS id
        FROM (
            SELECT seq, p.source, p.name || ':' || "row" AS by_row,
                   CASE WHEN count(*) OVER (PARTITION BY p.source, own_id) = 1 THEN own_id END AS single_id
            FROM records JOIN places p ON seq = $last + p.place WHERE seq > $last
        )
    ) settled WHERE records.seq = settled.seq
"""
_TELL_APART = """
    UPDATE records SET id = id || '#' || seq WHERE seq > $last AND id IS DISTINCT FROM own_id
    AND seq IN (
        SELECT seq FROM records WHERE id IN (SELECT id FROM records WHERE seq > $last)
        QUALIFY count(*) OVER (PARTITION BY id ORDER BY source) > 1
    )
"""


class Bundle:
    """Whole files that wait to be stored. Nothing else may add a source until `commit`."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._files: list[tuple[Source, Batch]] = []
        self._size = 0.0

    def add(self, source: Source, batch: Batch) -> None:
        self._files.append((source, batch))
        self._size += batch.records.estimated_size()
        if len(self._files) >= MOST_FILES or self._size >= MOST_BYTES:
            self.commit()

    def commit(self) -> None:
        db, files, self._files, self._size = self._db, self._files, [], 0
        if not files:
            return
        with db.transaction():
            first = db.value("SELECT coalesce(max(source), 0) + 1 FROM sources")
            last = sources.last_seq(db)
            for number, (source, _) in enumerate(files, first):
                source.number, source.complete = number, True
            new = pl.DataFrame(
                {
                    "source": s.number,
                    "name": s.name,
                    "path": s.path,
                    "sha256": s.sha256,
                    "options": json.dumps(s.options),
                }
                for s, _ in files
            )
            db.execute("INSERT INTO sources BY NAME SELECT *, true AS complete FROM new", new=new)
            sources.append(db, first, pl.concat([batch.records for _, batch in files], rechunk=True))
            owners = [place for place, (_, batch) in enumerate(files) for _ in range(batch.records.height)]
            places = new.select("source", "name")[owners].with_row_index("place", 1)
            db.execute(_SETTLE, {"last": last}, places=places)
            db.execute(_TELL_APART, {"last": last})
            if rejects := [(source.number, *reject) for source, batch in files for reject in batch.rejects]:
                db.execute("INSERT INTO unreadable FROM rejects", rejects=pl.DataFrame(rejects, orient="row"))
