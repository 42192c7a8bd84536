"""All that the workspace knows about one record."""

from dataclasses import asdict, dataclass
from typing import Any

import polars as pl

from medcurate.store.base.errors import MedcurateError
from medcurate.store.db.database import Database
from medcurate.store.records import Record
from medcurate.store.selection import Selection

DUPLICATES_SHOWN = 20


@dataclass(frozen=True)
class Story:
    """`record` is the current text and `original` the text as it was read, identifiers included."""

    status: str
    record: Record
    original: Record
    decisions: list[dict[str, Any]]
    verdicts: list[dict[str, Any]]
    corrected_by: str | None
    duplicates: list[str]
    duplicate_count: int
    hidden: bool = False
    """Whether identifiers that no pass has redacted are hidden from `record`."""

    def as_dict(self, *, with_original: bool = False) -> dict[str, Any]:
        story = asdict(self)
        if not with_original:
            del story["original"]
        return {"id": self.record.id, **story}


def seq_of(db: Database, record_id: str) -> int:
    """By its id; failing that, by the input's own id behind an alias, or as `record#SEQ`."""
    seq: int | None = db.value("SELECT seq FROM records WHERE id = ?", [record_id])
    if seq is None:
        query = "SELECT if(count(*) = 1, min(seq), NULL) FROM records WHERE ? IN (own_id, 'record#' || seq)"
        seq = db.value(query, [record_id])
    if seq is None:
        raise MedcurateError(
            f"No record has the id '{record_id}'. List ids with: medcurate sql \"SELECT id, status FROM standings\""
        )
    return seq


def story(db: Database, record_id: str) -> Story:
    seq = seq_of(db, record_id)
    current = _current(db, seq)
    original = db.frame("SELECT seq, digest, size, kind, lang FROM records WHERE seq = ?", [seq])
    copies = db.rows(
        """
        SELECT id, count(*) OVER () FROM (FROM measurements WHERE duplicate_of = ?) m
        JOIN steps USING (measure) JOIN outcomes o USING (position, seq, digest) JOIN records USING (seq)
        WHERE o.verdict = 'drop' ORDER BY seq LIMIT ?
        """,
        [seq, DUPLICATES_SHOWN],
    )
    return Story(
        status=current["status"][0],
        record=next(iter(Selection(db, current))),
        original=next(iter(Selection(db, original))),
        decisions=db.objects("SELECT * EXCLUDE (id, seq) FROM decisions WHERE seq = ? ORDER BY position", [seq]),
        verdicts=db.objects("SELECT * EXCLUDE (seq) FROM verdicts WHERE seq = ? ORDER BY number", [seq]),
        corrected_by=db.value("SELECT who FROM corrections WHERE seq = ?", [seq]),
        duplicates=[copy for copy, _ in copies],
        duplicate_count=copies[0][1] if copies else 0,
    )


def _current(db: Database, seq: int) -> pl.DataFrame:
    return db.frame("SELECT seq, digest, size, kind, lang, status FROM standings WHERE seq = ?", [seq])


def counterparts(db: Database, told: Story, limit: int = 3) -> list[Record]:
    """The records that this one was compared with: first any that it repeats or resembles, then its own copies."""
    named = [each["duplicate_of"] or (each["details"] or {}).get("other_id") for each in told.decisions]
    ids = list(dict.fromkeys(filter(None, [*named, *told.duplicates])))[:limit]
    seqs = [
        seq for other in ids for (seq,) in db.rows("SELECT seq FROM records WHERE id = ? AND NOT forgotten", [other])
    ]
    return [record for seq in seqs for record in Selection(db, _current(db, seq))]


def answers_about(db: Database, seq: int) -> list[dict[str, Any]]:
    """Physicians' answers on this record, alone or as one of a pair, oldest first."""
    query = """
        SELECT reviewer, queue, answered_at, answer, state FROM review_answers JOIN review_items i USING (item)
        WHERE ? IN (i.seq, i.other_seq) ORDER BY answered_at, reviewer
    """
    return db.objects(query, [seq])
