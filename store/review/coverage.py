"""What each certificate and audit covers, how the records have changed since, and whether answers refute it."""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

import polars as pl

from medcurate.store.db.database import Database

from .samples import JUDGED, WHOLE_RECIPE, wilson_interval

REMEMBERED = 5
"""Of the claims about one step and question, only so many keep the list of their records."""

KEPT = "SELECT seq, digest FROM standings WHERE status = 'kept'"
_PASSED = "SELECT seq, revised AS digest FROM outcomes o JOIN steps s USING (position) WHERE o.verdict = 'keep'"
_BY_ITS_SCORE = """
    EXISTS (FROM measurements m WHERE m.measure = s.measure AND m.seq = o.seq AND m.digest = o.digest
            AND m.verdict IS NULL AND m.score IS NOT NULL)
"""


@dataclass(frozen=True)
class StoredClaim:
    """A row of `claims`, where the columns are explained."""

    claim: str
    kind: Literal["certificate", "audit", "failure"]
    study: str
    step: str
    question: str
    records: int
    members: int | None
    last_seq: int
    terms: dict[str, Any]
    basis: list[str]
    faults: list[str]
    made_at: datetime


@dataclass(frozen=True)
class Drift:
    """How a set differs from the one that a claim was made about. `unchecked` records have come in and wait for a run.

    What a physician let in, mended or took out on the claim's own question is `by_physicians`, and does it no harm.
    """

    added: int = 0
    removed: int = 0
    reworded: int = 0
    unchecked: int = 0
    by_physicians: int = 0
    unknown: bool = False

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.reworded or self.unchecked or self.unknown)


def stored_claims(db: Database) -> list[StoredClaim]:
    return [StoredClaim(**row) for row in db.objects("FROM claims ORDER BY made_at, rowid")]


def _scope(kind: str, step: str) -> str:
    if step == WHOLE_RECIPE:
        return KEPT
    quoted = step.replace("'", "''")
    return f"{_PASSED} AND name = '{quoted}'" + ("" if kind == "audit" else f" AND {_BY_ITS_SCORE}")


def add_claim(
    db: Database, kind: str, study: str, step: str, question: str, records: int, terms: Mapping[str, Any] | None = None
) -> None:
    """Tie a claim to the records that it is about, as they are now."""
    name = secrets.token_hex(8)
    insert = f"""
        INSERT INTO claims SELECT $name, $kind, $study, $step, $question, $records,
            (SELECT count(*) FROM claim_members WHERE claim = $name), (SELECT coalesce(max(seq), 0) FROM records),
            $terms, coalesce(list(item) FILTER (valid), []), coalesce(list(item) FILTER (NOT valid), []),
            current_localtimestamp()
        FROM ({JUDGED}) WHERE study = $study AND $kind = 'certificate'
            AND coalesce(score >= ($terms::JSON->>'keep_at')::DOUBLE, true)
    """
    older = f"""
        SELECT claim FROM claims
        QUALIFY row_number() OVER (PARTITION BY kind, step, question ORDER BY made_at DESC) > {REMEMBERED:d}
    """
    values = {"name": name, "kind": kind, "study": study, "step": step, "question": question, "records": records}
    with db.transaction():
        db.execute(f"INSERT INTO claim_members SELECT ?, * FROM ({_scope(kind, step)}) ORDER BY seq", [name])
        db.execute(insert, {**values, "terms": json.dumps(terms or {})})
        db.execute(f"DELETE FROM claim_members WHERE claim IN ({older})")
        db.execute(f"UPDATE claims SET members = NULL WHERE claim IN ({older})")


def drift(db: Database, claim: StoredClaim) -> Drift:
    """How the records in the claim's own scope have changed."""
    waiting = "SELECT count(*) FROM standings WHERE seq > ? AND status IN ('pending', 'failed')"
    found = _compared(db, claim, _scope(claim.kind, claim.step))
    return replace(found, unchecked=db.value(waiting, [claim.last_seq]))


def covers(db: Database, claim: StoredClaim, records: pl.DataFrame | None = None) -> bool:
    """Whether it is about just these records (`seq`, `digest`), or else the kept ones."""
    if records is None:
        return not _compared(db, claim, KEPT)
    return not _compared(db, claim, "FROM chosen", chosen=records.select("seq", "digest"))


def _compared(db: Database, claim: StoredClaim, now: str, **frames: pl.DataFrame) -> Drift:
    if claim.members is None:
        return Drift(unknown=True)
    query = f"""
        WITH judged AS (
            SELECT seq, bool_or(verdict = 'drop') AS refused FROM standing_verdicts
            WHERE role = 'physician' AND question IN ('any', $question) GROUP BY seq
        ), differences AS (
            SELECT CASE WHEN was.seq IS NULL THEN if(refused = false, 'by_physicians', 'added')
                        WHEN was.digest = now.digest THEN 'same'
                        WHEN refused OR was.seq IN (
                            SELECT seq FROM corrections ANTI JOIN operator_edits USING (seq, digest)
                            UNION ALL FROM review_holds)
                        THEN 'by_physicians'
                        WHEN now.seq IS NULL THEN 'removed' ELSE 'reworded' END AS change, was.seq AS member
            FROM (FROM claim_members WHERE claim = $claim) was FULL JOIN ({now}) now ON was.seq = now.seq
            LEFT JOIN judged ON judged.seq = coalesce(was.seq, now.seq)
        )
        SELECT change, count(*), count(member) FROM differences GROUP BY change
    """
    rows = db.rows(query, {"claim": claim.claim, "question": claim.question}, **frames)
    counts = {change: count for change, count, _ in rows if change != "same"}
    erased = claim.members - sum(members for *_, members in rows)
    counts["removed"] = counts.get("removed", 0) + erased
    return Drift(**counts)


def lost_answers(db: Database, claim: StoredClaim) -> int:
    """How many of the acceptances that a certificate rests on have been changed or taken back."""
    query = f"SELECT count(DISTINCT item) FROM ({JUDGED}) WHERE list_contains(?, item) AND valid IS NOT true"
    return int(db.value(query, [claim.basis])) if claim.basis else 0


def refutation(db: Database, claim: StoredClaim, floor: float) -> tuple[int, int] | None:
    """The (faulty, answered) of a later random sample that puts the valid share of its records below `floor`."""
    query = f"""
        SELECT count(*) FILTER (NOT valid), count(*) FROM ({JUDGED})
        WHERE question = $question AND arm <> 'before' AND valid IS NOT NULL
            AND NOT list_contains($basis::VARCHAR[], item) AND NOT list_contains($faults::VARCHAR[], item)
            AND CASE WHEN study = $study THEN $kind = 'certificate' AND coalesce(score >= $keep_at::DOUBLE, true)
                     ELSE seq IN (SELECT seq FROM claim_members WHERE claim = $claim) OR seq > $last_seq END
        GROUP BY study
    """
    values = {name: getattr(claim, name) for name in ("question", "basis", "study", "kind", "claim", "last_seq")}
    samples: Sequence[tuple[int, int]] = db.rows(
        query, {**values, "keep_at": claim.terms.get("keep_at"), "faults": claim.faults}
    )
    return next(((bad, count) for bad, count in samples if wilson_interval(count - bad, count)[1] < floor), None)
