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
COPY_REASONS = {
    "harm": "it is a copy of a record that was rejected as harmful",
    "missed": "it is a copy of a record in which an identifier is still visible",
}


def add_verdict(
    db: Database,
    seq: int,
    verdict: Literal["keep", "drop"],
    *,
    role: Role,
    who: str,
    question: Question | Literal["any"] = "any",
    reason: str = "",
    code: str | None = None,
    doubts: Sequence[str] | None = None,
    follows: int | None = None,
) -> int:
    """Log a verdict and return its number. It outranks every pass that asks this question, or just these `doubts`.

    A verdict that comes of a review has a `code`; `verdict_terms` explains the last three arguments.
    """
    with db.transaction():
        # A number that a copy still follows is not used again, though its own record is gone.
        taken = "SELECT number FROM verdicts UNION ALL SELECT follows FROM verdict_terms"
        number: int = db.value(f"SELECT coalesce(max(number), 0) + 1 FROM ({taken})")
        db.execute(
            "INSERT INTO verdicts (number, seq, question, verdict, role, who, reason) VALUES (?, ?, ?, ?, ?, ?, ?)",
            [number, seq, question, verdict, role, who, reason],
        )
        if code:
            db.execute("INSERT INTO verdict_terms VALUES (?, ?, ?, ?, ?)", [number, seq, code, doubts, follows])
    return number


def undo_verdict(db: Database, number: int) -> None:
    """Undo it, and what it did to the record's copies."""
    followers = "SELECT number FROM verdict_terms WHERE follows = $number"
    db.execute(
        f"UPDATE verdicts SET undone = true WHERE number = $number OR number IN ({followers})", {"number": number}
    )


def bar_copies(db: Database) -> None:
    """Drop every copy of a record that was rejected for harm, or that still shows an identifier.

    A copy had the same text in some version, or is in the same group of duplicates.
    """
    origins = """
        SELECT number, seq, question, who, code FROM verdicts JOIN verdict_terms USING (number, seq)
        WHERE NOT undone AND code IN ('harm', 'missed') AND follows IS NULL
    """
    if not db.value(f"SELECT count(*) FROM ({origins})"):
        return
    query = f"""
        WITH origins AS ({origins}),
        versions AS NOT MATERIALIZED (
            SELECT seq, texts FROM records WHERE NOT forgotten UNION ALL SELECT seq, texts FROM revisions
        ),
        own AS (SELECT DISTINCT number, texts FROM origins JOIN versions USING (seq)),
        same AS (SELECT DISTINCT number, seq FROM versions JOIN own USING (texts)),
        links AS (
            SELECT seq, duplicate_of FROM measurements
            WHERE duplicate_of IS NOT NULL AND verdict = 'drop' AND code IN ('exact', 'near', 'semantic')
        ),
        heads AS (FROM same UNION SELECT number, duplicate_of FROM same JOIN links USING (seq)),
        copies AS (FROM heads UNION SELECT number, links.seq FROM heads JOIN links ON duplicate_of = heads.seq),
        done AS (SELECT follows AS number, seq FROM verdict_terms JOIN verdicts USING (number, seq) WHERE NOT undone)
        SELECT c.seq, number, question, who, code FROM copies c ANTI JOIN done USING (number, seq)
        JOIN origins o USING (number) WHERE c.seq <> o.seq ORDER BY number, c.seq
    """
    with db.transaction():
        for seq, number, question, who, code in db.rows(query):
            terms = {"question": question, "reason": COPY_REASONS[code], "code": code, "follows": number}
            add_verdict(db, seq, "drop", role="physician", who=who, **terms)


def last_verdict(db: Database, role: Role) -> dict[str, Any] | None:
    """The `number`, `seq`, `id` and `verdict` of the role's latest verdict that is not undone."""
    query = """
        SELECT number, seq, id, verdict FROM verdicts JOIN records USING (seq)
        WHERE role = ? AND NOT undone ORDER BY number DESC LIMIT 1
    """
    return next(iter(db.objects(query, [role])), None)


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
            add_verdict(
                db, copy, "drop", role="physician", who=who, question="quality", reason=reason, code="repeats_corrected"
            )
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


def corrected_among(db: Database, seqs: pl.Series) -> set[int]:
    query = "SELECT seq FROM corrections WHERE seq IN (FROM chosen)"
    return {seq for (seq,) in db.rows(query, chosen=seqs.to_frame("seq"))}
