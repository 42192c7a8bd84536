"""Releases: freezing what is kept, and reading it back."""

import hashlib
import json
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl

from medcurate.store.base.errors import MedcurateError, UsageError, did_you_mean
from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

from .lineage import KEPT, WHY

NOW = "now"
_NAME = re.compile(r"\w[\w.+-]{0,63}")


@dataclass(frozen=True)
class Release:
    """`records` were frozen, and `forgotten` of them have been erased since. `sha256` is of their ids and versions."""

    name: str
    records: int
    forgotten: int
    sha256: str
    made_at: datetime
    facts: dict[str, Any]


def releases(db: Database) -> list[Release]:
    query = """
        SELECT name, records, records - (SELECT count(*) FROM release_records WHERE release = name) AS forgotten,
               sha256, made_at, facts
        FROM releases ORDER BY made_at, name
    """
    return [Release(**row) for row in db.objects(query)]


def find_release(db: Database, name: str) -> Release:
    known = {each.name: each for each in releases(db)}
    if name not in known:
        hint = did_you_mean(name, known) if known else "Make one with 'medcurate release NAME'."
        raise UsageError(f"There is no release '{name}'. {hint}")
    return known[name]


def freeze_release(db: Database, name: str, facts: dict[str, Any]) -> Release:
    """Asking again for a release that holds just what is kept changes nothing."""
    if not _NAME.fullmatch(name) or name == NOW:
        raise UsageError(f"'{name}' cannot name a release. Use letters, digits, dots and hyphens, as in v1.0.")
    with db.transaction():
        kept = db.frame("SELECT concat(digest, ' ', id) AS line FROM standings WHERE status = 'kept' ORDER BY seq")
        digest = hashlib.sha256()
        for page in kept.iter_slices(100_000):
            digest.update("".join(f"{line}\n" for line in page["line"]).encode())
        if earlier := db.value("SELECT sha256 FROM releases WHERE name = ?", [name]):
            if earlier != digest.hexdigest():
                raise UsageError(
                    f"The release '{name}' exists, and a release never changes. Choose another name; "
                    f"'medcurate diff {name}' shows what is different now."
                )
            return find_release(db, name)
        if kept.is_empty():
            raise MedcurateError("No record is kept, so there is nothing to release. 'medcurate status' says why.")
        db.execute(
            "INSERT INTO releases (name, records, sha256, facts) VALUES (?, ?, ?, ?)",
            [name, kept.height, digest.hexdigest(), json.dumps(facts, ensure_ascii=False)],
        )
        db.execute(f"INSERT INTO release_records BY NAME SELECT ? AS release, * FROM ({KEPT}) ORDER BY seq", [name])
        db.execute(f"INSERT INTO release_standings SELECT ?, * FROM ({WHY}) ORDER BY record", [name])
    return find_release(db, name)


def delete_release(db: Database, name: str) -> None:
    find_release(db, name)
    with db.transaction():
        for table, column in (("releases", "name"), ("release_records", "release"), ("release_standings", "release")):
            db.execute(f"DELETE FROM {table} WHERE {column} = ?", [name])
        db.execute("DELETE FROM withdrawn_records WHERE (seq, digest) NOT IN (SELECT seq, digest FROM release_records)")


def rows_of(release: Release) -> str:
    """SQL for its records, with the columns that a condition expects. The name was checked when it was frozen."""
    return f"SELECT *, 'kept' AS status, false AS withheld FROM release_records WHERE release = '{release.name}'"


def released_seqs(db: Database) -> pl.Series:
    return db.frame("SELECT DISTINCT seq FROM release_records")["seq"]


@dataclass(frozen=True)
class ReleasedRecords(Selection):
    """A release's records, with the ids, names and text that they had."""

    release: str = ""

    @classmethod
    def of(cls, db: Database, release: Release) -> "ReleasedRecords":
        query = f"SELECT seq, digest, size, kind, lang, status, score FROM ({rows_of(release)}) ORDER BY place"
        return cls(db, db.frame(query), release.name)

    def _fetch(self, index: pl.DataFrame) -> pl.DataFrame:
        content = ["seq", "row", "roles", "texts", "meta"]
        parts = [super()._fetch(index.filter(pl.col("seq") > 0)).select(content)]
        wanted = index.select("seq", "digest")
        if (index["seq"] < 0).any():
            query = "FROM withdrawn_records SEMI JOIN wanted USING (seq, digest)"
            parts.append(self.db.frame(query, wanted=wanted).select(content))
        query = """
            SELECT seq, id, file AS source, generator FROM release_records SEMI JOIN wanted USING (seq)
            WHERE release = ? AND seq BETWEEN ? AND ?
        """
        names = self.db.frame(query, [self.release, index["seq"].min() or 0, index["seq"].max() or 0], wanted=wanted)
        return index.join(names, on="seq", maintain_order="left").join(
            pl.concat(parts), on="seq", maintain_order="left"
        )


def faulted_since(records: Selection) -> pl.Series:
    """The `seq` of the released records that were since rejected for harm, or lost a name that a person pointed out."""
    query = """
        SELECT seq FROM chosen SEMI JOIN (FROM standing_verdicts WHERE bars) USING (seq)
        UNION SELECT seq FROM chosen SEMI JOIN withheld_phrases USING (seq) ANTI JOIN standings USING (seq, digest)
    """
    return records.db.frame(query, chosen=records.index.select("seq", "digest"))["seq"]
