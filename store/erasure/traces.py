"""Finding a record's text where no `seq` leads: in files, and in replies about no record."""

import json
import mmap
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

import polars as pl

from medcurate.store.db.connection import DATABASE
from medcurate.store.db.database import Database

_SHORTEST, _LONGEST = 12, 200


def traces_of(db: Database, gone: pl.DataFrame) -> list[str]:
    """How the longest text of each version of the records starts."""
    query = """
        SELECT texts FROM (
            SELECT seq, texts FROM records UNION ALL SELECT seq, texts FROM revisions
            UNION ALL SELECT seq, texts FROM withdrawn_records
        ) SEMI JOIN gone USING (seq)
    """
    starts = {max(texts, key=len, default="")[:_LONGEST] for (texts,) in db.rows(query, gone=gone)}
    return sorted(start for start in starts if len(start) >= _SHORTEST)


def files_holding(db: Database, gone: pl.DataFrame, traces: Collection[str]) -> list[Path]:
    """Exports, reports and backups in the workspace's folder, and the requests and replies that went by file."""
    forms = {
        form.encode()
        for start in traces
        for form in (start, json.dumps(start, ensure_ascii=False)[1:-1], json.dumps(start)[1:-1])
    }
    # Closing the database's file anywhere in this process would release its lock.
    database = db.folder / DATABASE
    ours = {database.with_name(DATABASE + ending) for ending in ("", ".wal", ".tmp", ".forgetting")}
    others = (path for path in db.folder.rglob("*") if ours.isdisjoint((path, path.parent)))
    found = _holding((path for path in others if not (path.is_file() and path.samefile(database))), forms)
    query = "SELECT folder, list(key) FROM filed_requests SEMI JOIN gone USING (seq) GROUP BY folder"
    for folder, keys in db.rows(query, gone=gone):
        found += _holding(Path(folder).rglob("*.jsonl"), {f"{key:016x}".encode() for key in keys})
    return sorted(set(found))


def _holding(paths: Iterable[Path], wanted: Collection[bytes]) -> list[Path]:
    found = []
    for path in filter(Path.is_file, paths):
        with (
            suppress(OSError, ValueError),
            path.open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            if any(content.find(each) >= 0 for each in wanted):
                found.append(path)
    return found
