"""Records that have left their file: a note of each for `forget`, and the text of those that a release holds."""

from collections.abc import Collection, Sequence

import polars as pl

from medcurate.store.db.database import Database

from .tombstones import text_hashes

_GONE = "seq IN (FROM gone)"
_AT_ONCE = 100_000
_TEXT_HASHES = """
    SELECT seq, text_hash FROM withdrawn_records
    UNION SELECT record, text_hash FROM removed_records WHERE text_hash IS NOT NULL
"""


def note_removed(db: Database, gone: pl.DataFrame) -> None:
    """To be called before these records are deleted."""
    query = f"""
        SELECT seq AS record, id, own_id, path, sha256, "row", forgotten, texts
        FROM records JOIN sources USING (source) WHERE {_GONE} AND seq BETWEEN ? AND ?
    """
    for part in gone.sort("seq").iter_slices(_AT_ONCE):
        read = db.frame(query, [part["seq"][0], part["seq"][-1]], gone=part)
        notes = read.with_columns(text_hash=pl.when(~pl.col("forgotten")).then(text_hashes(read)))
        db.execute("INSERT INTO removed_records BY NAME FROM notes", notes=notes.drop("forgotten", "texts"))


def keep_released(db: Database, gone: pl.DataFrame) -> None:
    """To be called before these records are deleted. They get negative numbers, which mark them as withdrawn."""
    query = """
        SELECT record AS seq,
               (SELECT least(min(record), 0) FROM release_standings) - row_number() OVER (ORDER BY record) AS new_seq
        FROM (SELECT DISTINCT record FROM release_standings WHERE status = 'kept' AND record IN (FROM gone))
    """
    moved = db.frame(query, gone=gone)
    if moved.height:
        read = db.frame(f'SELECT seq, own_id, "row", texts FROM records WHERE {_GONE}', gone=moved.select("seq"))
        read = read.with_columns(text_hashes(read)).drop("texts").join(moved, on="seq")
        db.execute(
            """
            INSERT INTO withdrawn_records
            SELECT DISTINCT ON (seq, digest) new_seq, own_id, "row", text_hash, digest, roles, texts, meta
            FROM (
                SELECT seq, digest, roles, texts, meta FROM records
                UNION ALL SELECT seq, digest, roles, texts, meta FROM revisions
            ) SEMI JOIN release_records USING (seq, digest) JOIN was_read USING (seq)
            """,
            was_read=read,
        )
        for table, column in (("release_records", "seq"), ("release_standings", "record"), ("derivations", "parent")):
            db.execute(
                f"UPDATE {table} SET {column} = new_seq FROM moved WHERE {table}.{column} = moved.seq", moved=moved
            )
    db.execute("DELETE FROM release_standings WHERE record IN (FROM gone)", gone=gone)


def released_as(db: Database, record_id: str) -> list[int]:
    """The withdrawn records of this id, and any that a release holds under it and that has been renamed since."""
    query = """
        SELECT seq FROM release_records WHERE id = $id AND (seq < 0 OR $id NOT IN (SELECT id FROM records))
        UNION SELECT seq FROM withdrawn_records WHERE own_id = $id AND $id NOT IN (
            SELECT own_id FROM records WHERE own_id = $id AND id <> $id
        )
    """
    return [seq for (seq,) in db.rows(query, {"id": record_id})]


def identical_across(db: Database, seqs: Collection[int]) -> list[int]:
    """The records that were read with the text of one of these, where either of the two has left its file."""
    withdrawn = db.frame(_TEXT_HASHES)
    if withdrawn.is_empty() or not seqs:
        return []
    wanted = pl.Series(list(seqs), dtype=pl.Int64).implode()
    # Only a withdrawn record needs a look at all the others.
    scope = "true" if withdrawn["seq"].is_in(wanted).any() else f"seq IN ({', '.join(f'{seq:d}' for seq in seqs)})"
    query = f"SELECT seq, texts FROM records WHERE NOT forgotten AND {scope} AND seq BETWEEN ? AND ?"
    hashed = [withdrawn]
    for first in range(0, db.value("SELECT coalesce(max(seq), 0) FROM records") + 1, _AT_ONCE):
        page = db.frame(query, [first, first + _AT_ONCE - 1])
        hashed.append(page.select("seq", text_hashes(page)))
    every = pl.concat(hashed)
    return every.join(every.filter(pl.col("seq").is_in(wanted)), on="text_hash", how="semi")["seq"].to_list()


def bury_withdrawn(db: Database, seqs: Sequence[int], *, erase_id: bool) -> None:
    """Keep their text out if an old version of their file is read again."""
    query = f"INSERT INTO tombstones SELECT DISTINCT text_hash, ? FROM ({_TEXT_HASHES}) WHERE seq IN (SELECT unnest(?))"
    db.execute(query, [erase_id, list(seqs)])
    db.execute("UPDATE removed_records SET text_hash = NULL WHERE record IN (SELECT unnest(?))", [list(seqs)])
