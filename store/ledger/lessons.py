"""The books of a pass that learns from each source: which records go together, and what they last taught."""

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

SMALL_SOURCE = 100
"""A source of fewer records, such as one note in a folder, is learned from together with the other small ones."""
POOLED = -1


def by_source(records: Selection) -> dict[int, Selection]:
    sources = records.db.frame("SELECT seq, source AS taught_by FROM records")
    index = records.index.join(sources, on="seq", maintain_order="left")
    pooled = pl.when(pl.len().over("taught_by") < SMALL_SOURCE).then(POOLED).otherwise("taught_by")
    parts = index.with_columns(taught_by=pooled).partition_by("taught_by", as_dict=True, include_key=False)
    return {source: Selection(records.db, part) for (source,), part in parts.items()}


def contents_digest(records: Selection) -> str:
    query = "SELECT concat(count(*), ':', sum(hash(seq, digest))) FROM listed"
    return str(records.db.value(query, listed=records.index.select("seq", "digest")))


def void_measurements(db: Database, measure: int, records: Selection) -> None:
    query = f"DELETE FROM measurements WHERE measure = {measure:d} AND seq IN (FROM stale)"
    db.execute(query, stale=records.index.select("seq"))


def source_names(records: Selection) -> list[str]:
    query = "SELECT name FROM sources WHERE source IN (SELECT source FROM records SEMI JOIN listed USING (seq))"
    return [name for (name,) in records.db.rows(query, listed=records.index.select("seq"))]
