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
            _rename_in_findings(db)
    return count


def file_names(db: Database) -> pl.DataFrame:
    """The `source` and `name` of each local file that has no alias."""
    return db.frame("""
        SELECT source, name FROM sources
        WHERE path IS NOT NULL AND NOT public AND NOT starts_with(name, 'hf:') AND name <> 'withheld/file-' || source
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
        _rename_in_findings(db)


def _rename_pairs(db: Database) -> None:
    """A pair's id is made from that of its record."""
    db.execute("""
        UPDATE records SET id = p.id || '#pair' FROM derivations d JOIN records p ON p.seq = d.parent
        WHERE d.seq = records.seq AND suffix(records.id, '#pair')
    """)


def _rename_in_findings(db: Database) -> None:
    """A finding that compares two records holds the other's id as it was then."""
    db.execute("""
        UPDATE measurements SET details = json_merge_patch(details, json_object('other_id', r.id)),
            reason = CASE WHEN details LIKE '%"contrast"%' THEN reason
                          ELSE replace(reason, details->>'other_id', r.id) END
        FROM records r
        WHERE details LIKE '%"other_id"%' AND r.seq = try_cast(details->>'other_seq' AS BIGINT)
          AND r.id <> (details->>'other_id')
    """)
    # Release 0.1 also named the record that a duplicate repeats.
    db.execute("""
        UPDATE measurements SET reason = replace(reason, r.own_id, r.id) FROM records r
        WHERE r.seq = duplicate_of AND r.id <> r.own_id AND starts_with(r.id, 'record#') AND length(r.own_id) > 3
          AND contains(reason, r.own_id) AND NOT contains(reason, r.id)
    """)
