"""The records that differ between two releases, each with the step and the code behind it."""

import polars as pl

from medcurate.store.db.database import Database

from .lineage import KEPT, WHY
from .releases import Release, rows_of

_COLUMNS = "seq, place, digest, id, file, edits"


def _state(db: Database, release: Release | None) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The kept records, forgotten ones included, and why each of the others is not kept."""
    if release is None:
        return db.frame(f"SELECT {_COLUMNS} FROM ({KEPT})"), db.frame(f"FROM ({WHY}) WHERE status <> 'kept'")
    query = f"""
        SELECT s.record AS seq, coalesce(k.place, abs(s.record)) AS place, k.digest,
               coalesce(k.id, r.id, 'forgotten' || s.record) AS id, coalesce(k.file, f.name, '') AS file, k.edits
        FROM release_standings s LEFT JOIN ({rows_of(release)}) k ON k.seq = s.record
        LEFT JOIN records r ON r.seq = s.record LEFT JOIN sources f ON f.source = r.source
        WHERE s.release = ? AND s.status = 'kept'
    """
    others = "SELECT record, status, pass, code FROM release_standings WHERE release = ? AND status <> 'kept'"
    return db.frame(query, [release.name]), db.frame(others, [release.name])


def differences(db: Database, old: Release | None, new: Release | None) -> tuple[pl.DataFrame, tuple[int, int]]:
    """A row for each difference, and the two sizes. None stands for what is kept now.

    `change` is added, removed or changed. `status`, `pass` and `code` say where the record stands on the side that
    lacks it, and are null when it is not there at all. A changed record has `how`: text, file or id, and both `edits`.
    """
    (before, out_before), (after, out_after) = _state(db, old), _state(db, new)
    removed, added = before.join(after, on="seq", how="anti"), after.join(before, on="seq", how="anti")
    # A row that was edited in its file is a new record under the old id.
    left_its_file = removed.join(out_after, left_on="seq", right_on="record", how="anti")
    is_new = added.join(out_before, left_on="seq", right_on="record", how="anti")
    edited = is_new.join(left_its_file.rename({"seq": "seq_old"}), on="id", suffix="_old")
    removed, added = (
        removed.filter(~pl.col("seq").is_in(edited["seq_old"].implode())),
        added.join(edited, on="seq", how="anti"),
    )
    differs = pl.col("digest") != pl.col("digest_old")
    how = pl.when(differs).then(pl.lit("text")).when(pl.col("id") != pl.col("id_old")).then(pl.lit("id"))
    both = after.join(before, on="seq", suffix="_old").with_columns(how=how).drop_nulls("how")
    parts = [
        added.join(out_before, left_on="seq", right_on="record", how="left").with_columns(change=pl.lit("added")),
        removed.join(out_after, left_on="seq", right_on="record", how="left").with_columns(change=pl.lit("removed")),
        both.with_columns(change=pl.lit("changed")),
        edited.filter(differs.fill_null(True)).with_columns(change=pl.lit("changed"), how=pl.lit("file")),
    ]
    columns = ["change", "id", "file", "status", "pass", "code", "how", "edits", "edits_old"]
    return pl.concat(parts, how="diagonal_relaxed").sort("place").select(columns), (before.height, after.height)
