"""Erasing records from the workspace, down to the bytes of its files."""

import json
import mmap
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import duckdb
import polars as pl

from medcurate.store.base.errors import MedcurateError
from medcurate.store.db.connection import DATABASE, open_database, storage_error
from medcurate.store.db.database import Database
from medcurate.store.db.runs import logged_run
from medcurate.store.ingest.derived import descendants
from medcurate.store.ledger.sources import invalidate_outcomes, record_tables
from medcurate.store.ledger.tombstones import add_tombstones
from medcurate.store.ledger.withdrawn import bury_withdrawn, identical_across, released_as
from medcurate.store.queries.explain import seq_of
from medcurate.store.review.reviews import remove_items

from .scratch_copy import remove_scratch_copies

Copies = Literal["none", "identical", "duplicates"]

_SHORTEST_TRACE, _LONGEST_TRACE = 12, 200
# Where a pass compared two records, its finding about one may quote the other.
_PARTNER = "coalesce(duplicate_of, try_cast(regexp_extract(details, '\"other_seq\": ?(\\d+)', 1) AS BIGINT))"


@dataclass(frozen=True)
class Forgotten:
    """`ids` were erased, and so were `copies`: records with their text, or made from it.

    `duplicates` are alike and still there, and `files` in the workspace's folder still hold the text.
    """

    ids: list[str]
    copies: list[str]
    duplicates: list[str]
    files: list[Path]


def seqs_to_forget(db: Database, ids: Sequence[str], copies: Copies = "identical") -> list[int]:
    """These records, the copies that go with them, and the records that a model made from any of those."""
    seqs = {seq for record_id in ids for seq in _seqs_of(db, record_id)}
    if copies == "duplicates":
        seqs.update(_duplicates(db, sorted(seqs)))
    if copies != "none":
        seqs.update(identical_across(db, seqs))
        same = (
            "SELECT seq FROM records WHERE texts IN (SELECT texts FROM records "
            "SEMI JOIN gone USING (seq) WHERE NOT forgotten)"
        )
        seqs.update(seq for (seq,) in db.rows(same, gone=_as_frame(sorted(seqs))))
    return sorted(seqs.union(descendants(db, sorted(seqs))))


def forget(db: Database, ids: Sequence[str], *, copies: Copies = "identical", erase_ids: bool = False) -> Forgotten:
    """Erase the records' text and all that was derived from it. They count as dropped from now on.

    This rewrites the database file, so no other thread may use `db` meanwhile. It is safe to repeat.
    """
    seqs = seqs_to_forget(db, ids, copies)
    gone, named = _as_frame(seqs), list(dict.fromkeys(ids))
    copy_ids = [record_id for record_id in _ids(db, seqs) if record_id not in named]
    duplicates, traces = _ids(db, _duplicates(db, seqs)), _traces(db, gone)
    with logged_run(db, "forget", {"records": len(seqs)}), db.transaction():
        texts = db.frame("SELECT texts FROM records SEMI JOIN gone USING (seq) WHERE NOT forgotten", gone=gone)
        add_tombstones(db, texts, erase_id=erase_ids)
        bury_withdrawn(db, seqs, erase_id=erase_ids)
        remove_items(db, seqs)
        _delete_derived(db, gone)
        db.execute(
            """
            UPDATE records SET forgotten = true, texts = ['' FOR text IN texts], meta = '{}', size = 0
            WHERE seq IN (FROM gone)
            """,
            gone=gone,
        )
        invalidate_outcomes(db)
    remove_scratch_copies(db.folder)
    _rewrite_file(db, erased_ids=seqs if erase_ids else [])
    return Forgotten(named, copy_ids, duplicates, _files_holding(db.folder, traces))


def _seqs_of(db: Database, record_id: str) -> list[int]:
    """A release may hold a record that has left its file, or an earlier version under the same id."""
    released = released_as(db, record_id)
    if released and not db.value("SELECT count(*) FROM records WHERE id = ?", [record_id]):
        return released
    return [seq_of(db, record_id), *released]


def _as_frame(seqs: Sequence[int]) -> pl.DataFrame:
    return pl.DataFrame({"seq": seqs}, schema={"seq": pl.Int64})


def _ids(db: Database, seqs: Sequence[int]) -> list[str]:
    rows = db.rows("SELECT id FROM records SEMI JOIN chosen USING (seq) ORDER BY seq", chosen=_as_frame(seqs))
    return [record_id for (record_id,) in rows]


def _duplicates(db: Database, seqs: Sequence[int]) -> list[int]:
    """The other records of the groups that deduplication put these in."""
    query = """
        WITH links AS (
            SELECT seq, duplicate_of FROM measurements
            WHERE duplicate_of IS NOT NULL AND verdict = 'drop' AND code IS DISTINCT FROM 'similar_question'
        ),
        survivors AS (FROM gone UNION SELECT duplicate_of FROM links SEMI JOIN gone USING (seq))
        (FROM survivors UNION SELECT seq FROM links WHERE duplicate_of IN (FROM survivors))
        EXCEPT FROM gone EXCEPT SELECT seq FROM records WHERE forgotten
    """
    return [seq for (seq,) in db.rows(query, gone=_as_frame(seqs))]


def _delete_derived(db: Database, gone: pl.DataFrame) -> None:
    pointers = db.rows("""
        SELECT table_name, column_name FROM duckdb_columns() JOIN duckdb_tables() USING (table_name, database_name)
        WHERE suffix(column_name, '_seq') AND data_type = 'BIGINT' AND database_name = current_database()
    """)
    for table, column in [*pointers, *((table, "seq") for table in record_tables(db) if table != "records")]:
        db.execute(f'DELETE FROM "{table}" WHERE "{column}" IN (FROM gone)', gone=gone)
    db.execute("DELETE FROM cache WHERE seq IS NULL")  # Of unknown origin, and only time is lost.
    db.execute(
        f"""
        UPDATE measurements SET details = NULL, reason = 'was compared with a record that has since been forgotten'
        WHERE {_PARTNER} IN (FROM gone)
        """,
        gone=gone,
    )


def _rewrite_file(db: Database, erased_ids: Sequence[int]) -> None:
    """A deleted row stays in free blocks, statistics and the log, so copy the live rows to a new file."""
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
    except (OSError, duckdb.Error, MedcurateError) as error:
        cause = error if isinstance(error, MedcurateError) else storage_error(db.folder, error)
        raise MedcurateError(
            f"The text is withdrawn, but its bytes stay in {DATABASE} until 'forget' succeeds, "
            f"which takes room for a second copy of that file. {cause}"
        ) from error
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
    erased = f"seq IN (SELECT unnest({list(erased_ids)}::BIGINT[]))"
    without_ids = f"""* REPLACE (if({erased}, 'forgotten-' || seq, id) AS id, if({erased}, NULL, own_id) AS own_id)"""
    for (table,) in reader.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = ?", [old]).fetchall():
        columns = without_ids if table == "records" and erased_ids else "*"
        reader.execute(f'INSERT INTO fresh."{table}" SELECT {columns} FROM "{old}".main."{table}"')
    reader.execute("DETACH fresh")


def _traces(db: Database, gone: pl.DataFrame) -> set[bytes]:
    """How the longest text of each version of the records starts, as it stands in a text or JSON file."""
    query = (
        "SELECT texts FROM (SELECT seq, texts FROM records UNION ALL SELECT seq, "
        "texts FROM revisions UNION ALL SELECT seq, texts FROM withdrawn_records) SEMI JOIN gone USING (seq)"
    )
    starts = {max(texts, key=len, default="")[:_LONGEST_TRACE] for (texts,) in db.rows(query, gone=gone)}
    return {
        form.encode()
        for start in starts
        if len(start) >= _SHORTEST_TRACE
        for form in (start, json.dumps(start, ensure_ascii=False)[1:-1])
    }


def _files_holding(folder: Path, traces: set[bytes]) -> list[Path]:
    """Exports and reports that the user keeps in the workspace's folder. They are the user's to delete."""
    found = []
    for path in sorted(folder.rglob("*")):
        # Closing the database's file anywhere in this process would release its lock.
        if path.name.startswith(DATABASE) or not path.is_file():
            continue
        with (
            suppress(OSError, ValueError),
            path.open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            if any(content.find(trace) >= 0 for trace in traces):
                found.append(path)
    return found
