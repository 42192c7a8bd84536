"""What people decide about records. Run the passes again afterwards to carry it through them."""

from collections.abc import Sequence
from typing import Any, Literal

import polars as pl

from medcurate.store.columns import content_digests
from medcurate.store.db.database import Database

from .revisions import add_revisions
from .sources import invalidate_outcomes

Question = Literal["quality", "duplicate", "identifier", "topic", "preference", "benchmark"]
Role = Literal["physician", "operator"]


def add_verdict(
    db: Database,
    seq: int,
    verdict: Literal["keep", "drop"],
    *,
    role: Role,
    who: str,
    question: Question | Literal["any"] = "any",
    reason: str = "",
) -> int:
    """Log a verdict and return its number. It outranks every pass that asks this question."""
    with db.transaction():
        number: int = db.value("SELECT coalesce(max(number), 0) + 1 FROM verdicts")
        db.execute(
            "INSERT INTO verdicts (number, seq, question, verdict, role, who, reason) VALUES (?, ?, ?, ?, ?, ?, ?)",
            [number, seq, question, verdict, role, who, reason],
        )
    return number


def undo_verdict(db: Database, number: int) -> None:
    db.execute("UPDATE verdicts SET undone = true WHERE number = ?", [number])


def last_verdict(db: Database, role: Role) -> dict[str, Any] | None:
    """The `number`, `seq`, `id` and `verdict` of the role's latest verdict that is not undone."""
    query = """
        SELECT number, seq, id, verdict FROM verdicts JOIN records USING (seq)
        WHERE role = ? AND NOT undone ORDER BY number DESC LIMIT 1
    """
    return next(iter(db.objects(query, [role])), None)


def physician_has_judged(db: Database, seq: int) -> bool:
    """If so, the operator's verdicts on the record do not count."""
    return bool(db.value("SELECT count(*) FROM verdicts WHERE seq = ? AND role = 'physician' AND NOT undone", [seq]))


def correct(db: Database, seq: int, texts: Sequence[str], *, who: str) -> None:
    """Put these texts, one for each of the record's roles, in its place. It is pending until the passes see it."""
    original = db.frame("SELECT seq, id, roles, meta FROM records WHERE seq = ?", [seq])
    if len(texts) != len(original["roles"][0]):
        raise ValueError("A correction needs one text for each of the record's roles.")
    revision = original.with_columns(pl.Series("texts", [list(texts)]))
    revision = revision.with_columns(content_digests(revision))
    repeats = """
        SELECT seq FROM decisions WHERE duplicate_of = ? AND verdict = 'drop'
            AND code IS DISTINCT FROM 'similar_question' AND decided_by <> 'benchmark'
        UNION SELECT seq FROM derivations WHERE parent = ?
    """
    with db.transaction():
        # What was made from it repeats the fault. So do its duplicates, which would return once they no longer match.
        for (copy,) in db.rows(repeats, [original["id"][0], seq]):
            reason = "it repeats a record that had to be corrected"
            add_verdict(db, copy, "drop", role="physician", who=who, question="quality", reason=reason)
        add_revisions(db, revision)
        _enter(db, seq)
        db.execute("INSERT INTO corrections VALUES (?, ?, ?)", [seq, revision["digest"][0], who])


def withdraw_correction(db: Database, seq: int) -> None:
    """Go back to the record as it was read."""
    with db.transaction():
        _enter(db, seq)


def _enter(db: Database, seq: int) -> None:
    db.execute("DELETE FROM corrections WHERE seq = ?", [seq])
    db.execute("DELETE FROM outcomes WHERE seq = ?", [seq])
    invalidate_outcomes(db)
