"""Keeping a forgotten text out of the workspace when it is read again."""

import polars as pl

from medcurate.store.columns import digests
from medcurate.store.db.database import Database


def text_hashes(records: pl.DataFrame) -> pl.Series:
    return digests(records["texts"].list.join("\x1f")).alias("text_hash")


def add_tombstones(db: Database, records: pl.DataFrame, *, erase_id: bool) -> None:
    fresh = text_hashes(records).unique().to_frame()
    db.execute("INSERT INTO tombstones SELECT text_hash, ? FROM fresh", [erase_id], fresh=fresh)


def without_forgotten(db: Database, records: pl.DataFrame) -> pl.DataFrame:
    """New records with a `forgotten` column. Those that are forgotten are emptied before they reach the disk."""
    stones = db.frame("SELECT text_hash, erase_id FROM tombstones")
    if stones.is_empty():
        return records.with_columns(forgotten=False)
    hashes, forgotten = text_hashes(records), pl.col("forgotten")
    return records.with_columns(forgotten=hashes.is_in(stones["text_hash"].implode())).with_columns(
        id=pl.when(~hashes.is_in(stones.filter("erase_id")["text_hash"].implode())).then("id"),
        texts=pl.when(forgotten).then(pl.col("texts").list.eval(pl.element().str.slice(0, 0))).otherwise("texts"),
        meta=pl.when(forgotten).then(pl.lit("{}")).otherwise("meta"),
    )
