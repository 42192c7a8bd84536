"""Who has stopped which records: the privacy officer, and physicians whose objection is not settled."""

from collections.abc import Callable, Iterable
from typing import Any

from medcurate.store.db.database import Database

_AMONG = "seq IN (SELECT unnest(?::BIGINT[]))"


def _seqs(db: Database, query: str, *parameters: Any) -> set[int]:
    return {seq for (seq,) in db.rows(query, parameters)}


def awaiting_officer(db: Database, seqs: Iterable[int]) -> set[int]:
    """Those of these records that a pass holds for the privacy officer, even if a later one drops them."""
    query = f"""
        SELECT seq FROM outcomes JOIN steps USING (position)
        WHERE question = 'identifier' AND verdict = 'review' AND {_AMONG}
    """
    return _seqs(db, query, list(seqs))


def by_officer(db: Database, verdict: str) -> set[int]:
    """The records that the officer has released (keep), or in which an identifier is still visible (drop)."""
    return _seqs(db, "SELECT seq FROM standing_verdicts WHERE question = 'identifier' AND verdict = ?", verdict)


def screened(db: Database, seqs: Iterable[int]) -> set[int]:
    """Those of these records that a pass has searched for identifiers."""
    query = f"SELECT seq FROM outcomes JOIN steps USING (position) WHERE question = 'identifier' AND {_AMONG}"
    return _seqs(db, query, list(seqs))


def set_holds(db: Database, seqs: set[int]) -> None:
    if seqs != _seqs(db, "FROM review_holds"):
        with db.transaction():
            db.execute("DELETE FROM review_holds")
            db.execute("INSERT INTO review_holds SELECT unnest(?::BIGINT[])", [sorted(seqs)])


def live_verdicts(db: Database) -> dict[int, dict[str, Any]]:
    """Physicians' verdicts that are not undone, by number."""
    query = """
        SELECT number, seq, verdict, who, reason, code, doubts FROM verdicts LEFT JOIN verdict_terms USING (number, seq)
        WHERE role = 'physician' AND NOT undone
    """
    return {row.pop("number"): row for row in db.objects(query)}


def reword_verdicts(db: Database, reworded: Callable[[str], str]) -> None:
    for number, reason in db.rows("SELECT number, reason FROM verdicts"):
        if (new := reworded(reason)) != reason:
            db.execute("UPDATE verdicts SET reason = ? WHERE number = ?", [new, number])


def dropping_decisions(db: Database, seqs: Iterable[int]) -> list[dict[str, Any]]:
    """The first row of `decisions` that drops each of these records."""
    query = f"SELECT DISTINCT ON (seq) * FROM decisions WHERE verdict = 'drop' AND {_AMONG} ORDER BY seq, position"
    return db.objects(query, [list(seqs)])
