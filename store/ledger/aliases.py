"""Neutral names for records and files whose own names identify someone. `own_id` and `path` keep the real ones."""

from collections.abc import Sequence

import polars as pl

from medcurate.store.db.database import Database


def alias_ids(db: Database, pattern: str) -> int:
    """Call each record `record#SEQ` whose own id matches the pattern, and return how many they were."""
    query = "UPDATE records SET id = 'record#' || seq WHERE id = own_id AND regexp_matches(id, ?)"
    with db.transaction():
        count = int(db.value(query, [pattern]))
        if count:
            _rename_pairs(db)
    return count


def file_names(db: Database) -> pl.DataFrame:
    """The `source` and `name` of each local file that has no alias."""
    return db.frame("""
        SELECT source, name FROM sources
        WHERE path IS NOT NULL AND NOT starts_with(name, 'hf:') AND name <> 'withheld/file-' || source
    """)


def alias_files(db: Database, sources: Sequence[int]) -> None:
    """Rename these sources, and the ids that were made from their names."""
    chosen = pl.DataFrame({"source": sources}, schema={"source": pl.Int64})
    with db.transaction():
        db.execute(
            """
            UPDATE records SET id = 'withheld/file-' || s.source || substr(id, length(s.name) + 1)
            FROM (FROM sources SEMI JOIN chosen USING (source)) s
            WHERE s.source = records.source AND starts_with(id, s.name || ':') AND id IS DISTINCT FROM own_id
            """,
            chosen=chosen,
        )
        db.execute("UPDATE sources SET name = 'withheld/file-' || source WHERE source IN (FROM chosen)", chosen=chosen)
        _rename_pairs(db)


def _rename_pairs(db: Database) -> None:
    """A pair's id is made from that of its record."""
    db.execute("""
        UPDATE records SET id = p.id || '#pair' FROM derivations d JOIN records p ON p.seq = d.parent
        WHERE d.seq = records.seq AND suffix(records.id, '#pair')
    """)
