"""The operator's verdicts and edits. An act is one transaction: its rows share `given_at`, and are undone together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from medcurate.store.db.database import Database

from .verdicts import REPEATS_THE_FAULT, add_wording, next_number, repeating, withdraw_correction

Verdict = Literal["keep", "drop"]
_BY_PHYSICIANS = """
    SELECT seq FROM standing_verdicts WHERE role = 'physician' AND doubts IS DISTINCT FROM []
    UNION SELECT seq FROM corrections ANTI JOIN operator_edits USING (seq, digest)
    UNION SELECT seq FROM review_holds
"""
_FOR_PRIVACY = """
    SELECT seq FROM outcomes JOIN steps USING (position) WHERE question = 'identifier' AND verdict = 'review'
"""


@dataclass(frozen=True)
class Act:
    """`seq` and `id` are those of the first of its `records`."""

    kind: Literal["keep", "drop", "edit"]
    records: int
    seq: int
    id: str


def obstacles(db: Database, seqs: Sequence[int] | pl.Series) -> pl.DataFrame:
    """Each `seq` with its `obstacle`: forgotten, physician, privacy (the officer has yet to see it), or null."""
    query = f"""
        SELECT seq, CASE WHEN forgotten THEN 'forgotten' WHEN seq IN ({_BY_PHYSICIANS}) THEN 'physician'
                         WHEN seq IN ({_FOR_PRIVACY}) THEN 'privacy' END AS obstacle
        FROM records SEMI JOIN chosen USING (seq) ORDER BY seq
    """
    return db.frame(query, chosen=_frame(seqs))


def add_verdicts(
    db: Database, seqs: Sequence[int] | pl.Series, verdict: Verdict, who: str, reason: str = "", step: str | None = None
) -> None:
    """With a `step`, a keep outranks that step alone, unless the record has a keep that outranks them all."""
    with db.transaction():
        given = _frame(seqs).with_columns(number=pl.int_range(pl.len(), dtype=pl.Int64) + next_number(db))
        if step and verdict == "keep":
            terms = """
                INSERT INTO verdict_terms BY NAME SELECT number, seq, 'accept' AS code, [?] AS doubts FROM given
                ANTI JOIN (FROM standing_verdicts WHERE role = 'operator' AND verdict = 'keep' AND doubts IS NULL)
                USING (seq)
            """
            db.execute(terms, [f"{step}/*"], given=given)
        insert = """
            INSERT INTO verdicts (number, seq, question, verdict, role, who, reason)
            SELECT number, seq, 'any', ?, 'operator', ?, ? FROM given
        """
        db.execute(insert, [verdict, who, reason], given=given)


def add_edit(db: Database, seq: int, texts: Sequence[str], who: str) -> int:
    """Put these texts in the record's place. Its duplicates would then return with the fault: count and drop them."""
    with db.transaction():
        copies = repeating(db, seq, "decided_by = 'pass'")
        add_verdicts(db, copies, "drop", who, REPEATS_THE_FAULT)
        db.execute(
            "INSERT INTO operator_edits (number, seq, digest, who) "
            "SELECT coalesce(max(number), 0) + 1, ?, ?, ? FROM operator_edits",
            [seq, add_wording(db, seq, texts), who],
        )
        withdraw_correction(db, seq)
    return len(copies)


def undo_last_act(db: Database) -> Act | None:
    latest = """
        SELECT arg_max(given_at, number) AS given_at, true AS is_edit FROM operator_edits WHERE NOT undone
        UNION ALL SELECT arg_max(given_at, number), false FROM verdicts WHERE role = 'operator' AND NOT undone
        ORDER BY given_at DESC NULLS LAST, is_edit DESC LIMIT 1
    """
    with db.transaction():
        [(when, is_edit)] = db.rows(latest)
        if when is None:
            return None
        own, verdicts = "given_at = ? AND NOT undone", "verdicts WHERE role = 'operator' AND"
        kind, table = ("'edit'", "operator_edits WHERE") if is_edit else ("min(verdict)", verdicts)
        [(kind, count, seq)] = db.rows(f"SELECT {kind}, count(*), min(seq) FROM {table} {own}", [when])
        db.execute(f"UPDATE verdicts SET undone = true WHERE role = 'operator' AND {own}", [when])
        db.execute(f"UPDATE operator_edits SET undone = true WHERE {own}", [when])
        # A physician's later correction stands.
        in_force = "SELECT count(*) FROM corrections SEMI JOIN operator_edits USING (seq, digest) WHERE seq = ?"
        if is_edit and db.value(in_force, [seq]):
            withdraw_correction(db, seq)
        return Act(kind, count, seq, db.value("SELECT id FROM records WHERE seq = ?", [seq]))


def drop_reasons(db: Database, limit: int = 50) -> list[str]:
    """Those that the operator has given, the latest first."""
    query = """
        SELECT reason FROM verdicts WHERE role = 'operator' AND verdict = 'drop' AND reason <> ''
        GROUP BY reason ORDER BY max(number) DESC LIMIT ?
    """
    return [reason for (reason,) in db.rows(query, [limit])]


def _frame(seqs: Sequence[int] | pl.Series) -> pl.DataFrame:
    return pl.Series("seq", seqs, dtype=pl.Int64).to_frame()
