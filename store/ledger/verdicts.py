"""What people decide about records. Run the passes again afterwards to carry it through them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import polars as pl

from medcurate.store.columns import content_digests
from medcurate.store.db.database import Database
from medcurate.store.records import EDITED_BY, model_editor

from .revisions import add_revisions
from .sources import invalidate_outcomes

Question = Literal["quality", "duplicate", "identifier", "topic", "preference", "benchmark"]
Role = Literal["physician", "operator"]
REPEATS_THE_FAULT = "it repeats a record that had to be corrected"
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
        number = next_number(db)
        db.execute(
            "INSERT INTO verdicts (number, seq, question, verdict, role, who, reason) VALUES (?, ?, ?, ?, ?, ?, ?)",
            [number, seq, question, verdict, role, who, reason],
        )
        if code:
            db.execute("INSERT INTO verdict_terms VALUES (?, ?, ?, ?, ?)", [number, seq, code, doubts, follows])
    return number


def next_number(db: Database) -> int:
    """A number that a copy still follows is not used again, though its own record is gone."""
    taken = "SELECT number FROM verdicts UNION ALL SELECT follows FROM verdict_terms"
    return int(db.value(f"SELECT coalesce(max(number), 0) + 1 FROM ({taken})"))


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


def correct(
    db: Database, seq: int, texts: Sequence[str], *, who: str, seen: Mapping[str, Any] | None = None
) -> list[int]:
    """Apply a physician's texts, and return the numbers of the verdicts that drop its copies. See `add_wording`."""
    terms: dict[str, Any] = {"question": "quality", "reason": REPEATS_THE_FAULT, "code": "repeats_corrected"}
    with db.transaction():
        copies = repeating(db, seq, "decided_by <> 'benchmark'")
        numbers = [add_verdict(db, copy, "drop", role="physician", who=who, **terms) for copy in copies]
        digest = add_wording(db, seq, texts, seen)
        _start_over(db, seq)
        db.execute("INSERT INTO corrections VALUES (?, ?, ?)", [seq, digest, who])
    return numbers


def withdraw_correction(db: Database, seq: int) -> None:
    """Go back to the operator's last edit, or else to the record as it was read."""
    last = "SELECT seq, digest, who FROM operator_edits WHERE seq = ? AND NOT undone ORDER BY number DESC LIMIT 1"
    with db.transaction():
        _start_over(db, seq)
        db.execute(f"INSERT INTO corrections {last}", [seq])


def add_wording(db: Database, seq: int, texts: Sequence[str], seen: Mapping[str, Any] | None = None) -> int:
    """Store a revision with a text for each of the record's roles, and return its digest.

    It has the metadata as it was read, which rules may go by, and names the model whose rewording the person started
    from. `seen` is the metadata of that version: by default, of the current one.
    """
    [(roles, meta)] = db.rows("SELECT roles, meta FROM records WHERE seq = ?", [seq])
    if len(texts) != len(roles):
        raise ValueError("A correction needs one text for each of the record's roles.")
    if seen is None:
        current = "SELECT meta FROM (FROM revisions WHERE seq = ?) SEMI JOIN standings USING (seq, digest)"
        seen = json.loads(db.value(current, [seq]) or "{}")
    if editor := model_editor(seen):
        meta = json.dumps({**json.loads(meta), EDITED_BY: editor}, ensure_ascii=False)
    revision = pl.DataFrame({"seq": [seq], "roles": [roles], "texts": [list(texts)], "meta": [meta]})
    revision = revision.with_columns(content_digests(revision))
    add_revisions(db, revision)
    return int(revision["digest"][0])


def repeating(db: Database, seq: int, condition: str) -> pl.Series:
    """What was made from the record, and its duplicates, which would return with the fault once they no longer match.

    `condition` is on the row of `decisions` that drops a duplicate.
    """
    query = f"""
        SELECT seq FROM decisions WHERE duplicate_of = (SELECT id FROM records WHERE seq = $seq)
            AND verdict = 'drop' AND code IS DISTINCT FROM 'similar_question' AND {condition}
        UNION SELECT seq FROM derivations WHERE parent = $seq
    """
    return db.frame(query, {"seq": seq})["seq"]


def corrected_among(db: Database, seqs: pl.Series) -> set[int]:
    query = "SELECT seq FROM corrections WHERE seq IN (FROM chosen)"
    return {seq for (seq,) in db.rows(query, chosen=seqs.to_frame("seq"))}


def _start_over(db: Database, seq: int) -> None:
    db.execute("DELETE FROM corrections WHERE seq = ?", [seq])
    db.execute("DELETE FROM outcomes WHERE seq = ?", [seq])
    invalidate_outcomes(db)
