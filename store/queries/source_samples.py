"""What a check of each source's health reads: counts, a sample of its records as they came in, and its duplicates."""

from typing import Any

from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

from .overview import SHOWABLE


def source_counts(db: Database) -> list[tuple[int, str, int]]:
    """Each source's number, name and records, in the order of ingestion."""
    return db.rows("""
        SELECT source, name, coalesce(records, 0) FROM sources
        LEFT JOIN (SELECT source, count(*) AS records FROM records WHERE NOT forgotten GROUP BY source) USING (source)
        ORDER BY source
    """)


def source_samples(db: Database, size: int) -> Selection:
    """Up to `size` records of each source, drawn by a hash of their content, so that a file's name plays no part.

    The index also has the source's `number`, `showable`, and `advertising` where a pass has said so.
    """
    query = f"""
        SELECT seq, digest, size, kind, lang, source AS number, seq IN (SELECT seq FROM ({SHOWABLE})) AS showable,
               seq IN (
                   SELECT seq FROM measurements WHERE code = 'advertising' AND measure IN (SELECT measure FROM steps)
               ) AS advertising
        FROM records WHERE seq IN (
            SELECT unnest(arg_min(seq, hash(digest, "row"), {size:d})) FROM records WHERE NOT forgotten GROUP BY source
        ) ORDER BY seq
    """
    return Selection(db, db.frame(query, {"through": 0}))


def source_duplicates(db: Database, examples: int) -> dict[int, dict[str, Any]]:
    """By source: how many `records` repeat another, and the `seqs` and `ids` of some.

    They are those that `dedup` dropped or, until it has run, the exact copies.
    """
    deduplicated = db.value("SELECT count(*) FROM steps WHERE name = 'dedup' AND decided_on IS NOT NULL")
    copies = (
        """SELECT seq FROM measurements JOIN steps USING (measure) JOIN outcomes o USING (position, seq, digest)
           WHERE name = 'dedup' AND duplicate_of IS NOT NULL AND o.verdict = 'drop'"""
        if deduplicated
        else "SELECT seq FROM records WHERE NOT forgotten QUALIFY seq > min(seq) OVER (PARTITION BY hash(texts))"
    )
    query = f"""
        SELECT source, count(*) AS records, coalesce(min(seq, {examples:d}) FILTER (showable), []) AS seqs,
               coalesce(arg_min(id, seq, {examples:d}) FILTER (showable), []) AS ids
        FROM (
            SELECT source, seq, id, seq IN (SELECT seq FROM ({SHOWABLE})) AS showable
            FROM records WHERE NOT forgotten AND seq IN ({copies})
        ) GROUP BY source
    """
    return {row["source"]: row for row in db.objects(query, {"through": 0})}
