"""Writing records into the store, source by source."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from medcurate.store.columns import content_digests, language, whole_text
from medcurate.store.db.database import Database

from .aliases import FILE
from .testsets.frozen_benchmarks import withhold_overlaps
from .tombstones import without_forgotten
from .withdrawn import keep_released, note_removed

UNREADABLE = pl.Schema({"row": pl.Int64, "reason": pl.String})


def begin_source(
    db: Database, name: str, *, path: str | None = None, sha256: str | None = None, options: Mapping[str, Any] = {}
) -> int:
    """Register a source and return its number. `append` to it, then `finish_source`."""
    with db.transaction():
        source: int = db.value("SELECT coalesce(max(source), 0) + 1 FROM sources")
        if db.value("SELECT count(*) FROM sources WHERE path = ? AND starts_with(name, ?)", [path, FILE]):
            name = f"{FILE}{source}"  # Records that are read again are not screened again.
        db.execute(
            "INSERT INTO sources (source, name, path, sha256, options, complete) VALUES (?, ?, ?, ?, ?, false)",
            [source, name, path, sha256, json.dumps(options, ensure_ascii=False, sort_keys=True)],
        )
    return source


def find_source(db: Database, name: str) -> int | None:
    """The source of this name that is not a file, as generated records have."""
    found: int | None = db.value("SELECT max(source) FROM sources WHERE name = ? AND path IS NULL", [name])
    return found


def last_row(db: Database, source: int) -> int:
    """The highest row of the source that is stored, readable or not."""
    query = """
        SELECT coalesce(max("row"), 0) FROM (
            SELECT "row" FROM records WHERE source = $source
            UNION ALL SELECT "row" FROM unreadable WHERE source = $source)
    """
    return int(db.value(query, {"source": source}))


def last_seq(db: Database) -> int:
    """The highest that was ever given out."""
    query = "SELECT greatest((SELECT max(seq) FROM records), (SELECT max(record) FROM removed_records), 0)"
    return int(db.value(query))


def described(records: pl.DataFrame) -> pl.DataFrame:
    """A NEW_RECORDS frame with the `digest`, `lang` and `size` of each record."""
    return (
        records.with_columns(content_digests(records), text=whole_text())
        .with_columns(
            lang=language(pl.col("text")), size=pl.col("text").str.len_bytes() + pl.col("meta").str.len_bytes()
        )
        .drop("text")
    )


def append(db: Database, source: int, records: pl.DataFrame, unreadable: Iterable[tuple[int, str]] = ()) -> None:
    """Store a NEW_RECORDS frame, `described` or not, and the (row, reason) of unreadable rows, in one commit."""
    records = without_forgotten(db, source, records if "digest" in records.columns else described(records))
    prepared = records.with_columns(place=pl.int_range(1, pl.len() + 1))
    with db.transaction():
        last = last_seq(db)
        db.execute(
            """
            INSERT INTO records BY NAME
            SELECT $last + place AS seq, coalesce(id, $name || ':' || "row") AS id, id AS own_id, $source AS source,
                   * EXCLUDE (place, id)
            FROM prepared
            """,
            {
                "last": last,
                "name": db.value("SELECT name FROM sources WHERE source = ?", [source]),
                "source": source,
            },
            prepared=prepared,
        )
        withhold_overlaps(db, prepared.with_columns(seq=pl.col("place") + last))
        if rejects := list(unreadable):
            frame = pl.DataFrame(rejects, schema=UNREADABLE, orient="row")
            db.execute("INSERT INTO unreadable SELECT ?, * FROM rejects", [source], rejects=frame)


def finish_source(db: Database, source: int) -> None:
    """Mark the source as read. An id that is not unique gives way to `name:row`; older sources keep theirs."""
    rename_clashes = """
        UPDATE records SET id = {new_id}
        FROM sources s
        WHERE s.source = $source AND records.source = $source
          AND id IN (SELECT id FROM records GROUP BY id HAVING count(*) > 1) AND {condition}
    """
    by_row = rename_clashes.format(new_id="""s.name || ':' || "row" """, condition="id = own_id")
    # Two files can share a name, and one row can hold several records.
    by_seq = rename_clashes.format(new_id="id || '#' || seq", condition="id IS DISTINCT FROM own_id")
    with db.transaction():
        for statement in (by_row, by_seq):
            db.execute(statement, {"source": source})
        db.execute("UPDATE sources SET complete = true WHERE source = ?", [source])


def record_tables(db: Database) -> list[str]:
    """The tables that hold something about single records."""
    query = """
        SELECT table_name FROM duckdb_columns() JOIN duckdb_tables() USING (table_name, database_name)
        WHERE column_name = 'seq' AND database_name = current_database()
    """
    return [name for (name,) in db.rows(query)]


def remove_records(db: Database, seqs: pl.Series) -> None:
    """Delete these records and all that was derived from them, but for the versions that a release holds."""
    gone = seqs.to_frame("seq")
    with db.transaction():
        keep_released(db, gone)
        note_removed(db, gone)
        # Filed requests stay for `forget` to name, and a pointed-out name must go from the rows that replace these.
        for table in set(record_tables(db)) - {"filed_requests", "withheld_phrases"}:
            db.execute(f"DELETE FROM {table} WHERE seq IN (FROM gone)", gone=gone)
        invalidate_outcomes(db)


def invalidate_outcomes(db: Database) -> None:
    """Make the next run derive every step's outcomes again, after rows were deleted behind its back."""
    db.execute("UPDATE steps SET decided_on = NULL")
    db.execute("DELETE FROM settings WHERE key LIKE 'measured:%'")
