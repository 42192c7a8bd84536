"""Random records to read."""

from fnmatch import fnmatchcase
from typing import Any

import polars as pl

from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.columns import digests
from medcurate.store.db.database import Database
from medcurate.store.selection import Selection


def shuffled(seqs: pl.Series, seed: int) -> pl.Series:
    """In a random order that is the same in every release, and in which new records displace few of the old."""
    return seqs.gather(lots(seqs, seed).arg_sort())


def lots(numbers: pl.Series, seed: int) -> pl.Series:
    parts = [digests(f"{seed}/" + part.to_series().cast(pl.String)) for part in numbers.to_frame().iter_slices(500_000)]
    return pl.concat(parts) if parts else pl.Series(dtype=pl.UInt64)


def files_named(pattern: str, names: list[str]) -> list[str]:
    """The sources that a user means: by name, by the folder that they were read from, or by a pattern with *."""
    folder = pattern.rstrip("/") + "/"
    found = [name for name in names if name == pattern or name.startswith(folder) or fnmatchcase(name, pattern)]
    return found or [name for name in names if name.rpartition("/")[2] == pattern.rpartition("/")[2]]


def source_names(db: Database) -> list[str]:
    return [name for (name,) in db.rows("SELECT DISTINCT name FROM sources ORDER BY name")]


def from_source(db: Database, pattern: str) -> pl.Series:
    names = source_names(db)
    if not (found := files_named(pattern, names)):
        raise UsageError(f"No source is called '{pattern}'. {did_you_mean(pattern, names)}")
    query = "SELECT seq FROM records JOIN sources USING (source) WHERE name IN (SELECT unnest(?))"
    return db.frame(query, [found])["seq"]


def with_reason(db: Database, reason: str) -> pl.Series:
    """The records that got this code, or that this step did not simply keep. STEP:CODE asks for both."""
    query = """
        SELECT DISTINCT seq FROM decisions
        WHERE $reason IN (code, pass || ':' || code) OR (pass = $reason AND (verdict <> 'keep' OR rewritten))
    """
    seqs = db.frame(query, {"reason": reason})["seq"]
    if seqs.is_empty():
        known = {name for row in db.rows("SELECT DISTINCT pass, code FROM decisions") for name in row if name}
        if reason not in known:
            raise UsageError(f"No record has the reason '{reason}'. {did_you_mean(reason, known) * bool(known)}")
    return seqs


def decisions_about(records: Selection) -> dict[int, list[dict[str, Any]]]:
    found: dict[int, list[dict[str, Any]]] = {seq: [] for seq in records.index["seq"]}
    query = "FROM decisions SEMI JOIN chosen USING (seq) ORDER BY position"
    for row in records.db.objects(query, chosen=records.index.select("seq")):
        found[row["seq"]].append(row)
    return found


def not_forgotten(records: Selection) -> Selection:
    erased = records.db.frame("SELECT seq FROM records WHERE forgotten")["seq"]
    return records.filter(~pl.col("seq").is_in(erased.implode()))
