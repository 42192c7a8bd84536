"""A deleted row stays in free blocks, statistics and the log, so the live rows are copied to a new file."""

import json
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import duckdb
import polars as pl

from medcurate.store.db.connection import DATABASE, open_database
from medcurate.store.db.database import Database
from medcurate.store.ledger.tombstones import UNFINISHED


def rewrite_file(db: Database, erased_ids: Sequence[int]) -> None:
    file = db.folder / DATABASE
    draft = file.with_name(f"{DATABASE}.forgetting")
    leftovers = [draft, draft.with_name(f"{draft.name}.wal")]
    try:
        db.execute("CHECKPOINT")
        with db.released():
            # A reader's lock keeps writers away until the new file is in place.
            with open_database(db.folder, read_only=True, create=False) as reader:
                shutil.rmtree(file.with_name(f"{DATABASE}.tmp"), ignore_errors=True)  # What a killed run spilled.
                for leftover in leftovers:
                    leftover.unlink(missing_ok=True)
                _copy(reader, draft, erased_ids)
                with suppress(PermissionError):  # Windows replaces no open file.
                    draft.replace(file)
            if draft.exists():
                draft.replace(file)
    finally:
        for leftover in leftovers:
            leftover.unlink(missing_ok=True)


def _copy(reader: duckdb.DuckDBPyConnection, draft: Path, erased_ids: Sequence[int]) -> None:
    """Ids are erased here, so that the command can be repeated with the same ones if it is cut short."""
    old = reader.execute("SELECT current_database()").fetchall()[0][0]
    quoted = str(draft).replace("'", "''")
    reader.execute(f"ATTACH '{quoted}' AS fresh (READ_WRITE)")
    draft.chmod(0o600)
    reader.execute(f'COPY FROM DATABASE "{old}" TO fresh (SCHEMA)')
    rows = {
        "settings": f"FROM settings WHERE key <> '{UNFINISHED}'",
        **(_without_ids(erased_ids) if erased_ids else {}),
    }
    for (table,) in reader.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = ?", [old]).fetchall():
        reader.execute(f'INSERT INTO fresh."{table}" ' + rows.get(table, f'FROM "{old}".main."{table}"'))
    reader.execute("DETACH fresh")


def _names_only(erased: str) -> str:
    return f"""
        path NOT NULL AND source IN (
            SELECT source FROM records GROUP BY source HAVING bool_and({erased} AND own_id IS NULL))
    """


def unname_in_releases(db: Database, gone: pl.DataFrame) -> None:
    """A release has its own copy of the file names that go with these records' ids."""
    query = f"SELECT source FROM sources WHERE {_names_only('seq IN (FROM gone)')}"
    unnamed = {source for (source,) in db.rows(query, gone=gone)}
    for name, stored in db.rows("SELECT name, facts FROM releases") if unnamed else ():
        facts = json.loads(stored)
        for each in facts["sources"]:
            if unnamed.issuperset(each["numbers"]):
                each["name"] = f"withheld/file-{each['numbers'][0]}"
        db.execute("UPDATE releases SET facts = ? WHERE name = ?", [json.dumps(facts, ensure_ascii=False), name])


def _without_ids(seqs: Sequence[int]) -> dict[str, str]:
    """By table, a query for its rows. A file's name goes if it served as the id of records that are all erased."""
    listed = f"(SELECT unnest({list(seqs)}::BIGINT[]))"
    seq, record = f"seq IN {listed}", f"record IN {listed}"
    file = _names_only(seq)
    return {
        "records": f"""
            SELECT * REPLACE (if({seq}, 'forgotten-' || seq, id) AS id, if({seq}, NULL, own_id) AS own_id) FROM records
        """,
        "removed_records": f"""
            SELECT * REPLACE (if({record}, 'forgotten-' || record, id) AS id, if({record}, NULL, own_id) AS own_id,
                              if({record}, NULL, path) AS path)
            FROM removed_records
        """,
        "sources": f"""
            SELECT * REPLACE (if({file}, 'withheld/file-' || source, name) AS name,
                              if({file}, 'withheld/file-' || source, path) AS path)
            FROM sources
        """,
    }
