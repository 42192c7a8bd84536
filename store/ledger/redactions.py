"""What redaction needs from a workspace: its secret, the phrases that people pointed out, and its earlier work."""

import secrets
from collections.abc import Iterator
from typing import Any

import polars as pl

from medcurate.store.db.database import Database

_RECORDS_AT_ONCE = 50_000
# By their words, since the measurements of settings that are not in use have no step.
_BY_PRIVACY = "(code IN ('redacted', 'identifiers', 'public') OR reason = 'no identifier found')"


def workspace_secret(db: Database) -> bytes:
    """Random, made when first asked for, and in no export."""
    with db.transaction():
        if (secret := db.setting("secret")) is None:
            db.set_setting("secret", secret := secrets.token_hex(32))
    return bytes.fromhex(secret)


def withheld_phrases(db: Database) -> dict[str, str]:
    """Each with its type of identifier."""
    return dict(db.rows("SELECT DISTINCT phrase, type FROM withheld_phrases ORDER BY ALL"))


def add_withheld_phrase(db: Database, phrase: str, kind: str, seqs: pl.Series) -> None:
    with db.transaction():
        set_holders(db, phrase, kind, seqs)
        _void(db, seqs.to_frame("seq"))


def set_holders(db: Database, phrase: str, kind: str, seqs: pl.Series) -> None:
    with db.transaction():
        db.execute("DELETE FROM withheld_phrases WHERE phrase = ?", [phrase])
        insert = "INSERT INTO withheld_phrases SELECT seq, ?, ? FROM holders"
        db.execute(insert, [phrase, kind], holders=seqs.to_frame("seq"))


def void_source_redactions(db: Database, source: int) -> None:
    """Make the next run redact this source's records anew."""
    _void(db, db.frame("SELECT seq FROM records WHERE source = ?", [source]))


def _void(db: Database, chosen: pl.DataFrame) -> None:
    """The outcomes go as well, so that until then the records count as pending and no export has them."""
    first_step = f"""
        SELECT min(position) FROM steps
        WHERE measure IN (SELECT measure FROM measurements WHERE {_BY_PRIVACY} AND seq IN (FROM chosen))
    """
    with db.transaction():
        if (position := db.value(first_step, chosen=chosen)) is not None:
            db.execute("DELETE FROM outcomes WHERE position >= ? AND seq IN (FROM chosen)", [position], chosen=chosen)
            db.execute("UPDATE steps SET decided_on = NULL WHERE position >= ?", [position])
        db.execute(f"DELETE FROM measurements WHERE {_BY_PRIVACY} AND seq IN (FROM chosen)", chosen=chosen)


def every_version(db: Database) -> Iterator[pl.DataFrame]:
    """Batches of `seq` and `text`, which is all the texts and the metadata of one version of a record."""
    query = """
        SELECT seq, concat_ws(chr(10), array_to_string(texts, chr(10)), meta) AS text
        FROM (SELECT seq, texts, meta FROM records UNION ALL SELECT seq, texts, meta FROM revisions)
        WHERE seq BETWEEN ? AND ?
    """
    for first in range(0, db.value("SELECT coalesce(max(seq), 0) FROM records") + 1, _RECORDS_AT_ONCE):
        yield db.frame(query, [first, first + _RECORDS_AT_ONCE - 1])


_SHIFTED = """
    SELECT seq, concat_ws(chr(10), array_to_string(texts, chr(10)), meta) AS text, meta, v.rowid AS written
    FROM revisions v SEMI JOIN (
        SELECT seq, coalesce(revised, digest) AS digest FROM measurements
        WHERE seq IN (FROM chosen) AND details LIKE '%"shifted"%'
    ) USING (seq, digest) WHERE seq IN (FROM chosen)
"""
"""Each version of the `chosen` records that came of shifting their dates."""


def shifted_versions(db: Database, seqs: pl.Series) -> pl.DataFrame:
    """For those of these records whose dates were shifted, `seq` and in `shifted` the text that came of it."""
    query = f"SELECT seq, string_agg(text, chr(10)) AS shifted FROM ({_SHIFTED}) GROUP BY seq"
    return db.frame(query, chosen=seqs.cast(pl.Int64).to_frame("seq"))


def corrections_after_a_shift(db: Database) -> list[dict[str, Any]]:
    """Where the person may have seen shifted dates: `seq`, the `corrected` text and its `meta`, the `original` text,
    and the `text` and `meta` of each of the `shifted` versions, the latest first."""
    query = f"""
        SELECT seq, array_to_string(v.texts, chr(10)) AS corrected, v.meta,
               concat_ws(chr(10), array_to_string(r.texts, chr(10)), r.meta) AS original, shifted
        FROM corrections JOIN revisions v USING (seq, digest) JOIN records r USING (seq) JOIN (
            SELECT seq, list({{'text': text, 'meta': meta}} ORDER BY written DESC) AS shifted
            FROM ({_SHIFTED}) GROUP BY seq
        ) USING (seq)
    """
    return db.objects(query, chosen=db.frame("SELECT seq FROM corrections"))
