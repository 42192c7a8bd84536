"""New versions of records."""

import polars as pl

from medcurate.store.db.database import Database

from .testsets.frozen_benchmarks import withhold_overlaps


def add_revisions(db: Database, revisions: pl.DataFrame) -> None:
    """Store the rows (`seq`, `digest`, `roles`, `texts`, `meta`) that are not there yet."""
    if revisions.is_empty():
        return
    db.execute(
        """
        INSERT INTO revisions BY NAME
        FROM fresh ANTI JOIN (FROM revisions WHERE seq BETWEEN ? AND ?) USING (seq, digest)
        """,
        [revisions["seq"].min(), revisions["seq"].max()],
        fresh=revisions.select("seq", "digest", "roles", "texts", "meta"),
    )
    withhold_overlaps(db, revisions)
