"""The records that a paid step does not see, and the stand-in measurements that keep them in the books.

A stand-in holds only while its reason does, so all of a step's are cleared before it is decided again.
"""

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

from .steps import RECORDS_A_STATEMENT, Ledger, Step

NOT_NEEDED, NOT_SENT = "not_needed", "not_sent"
STAND_INS = f"code IN ('{NOT_NEEDED}', '{NOT_SENT}')"
_BARRED = """
    SELECT seq FROM withheld UNION SELECT seq FROM standing_verdicts WHERE verdict = 'drop'
    UNION SELECT seq FROM inherited_drops
"""
"""Records that no export takes, whatever the passes say."""


def barred(db: Database) -> pl.Series:
    return db.frame(_BARRED)["seq"].cast(pl.Int64)


def barred_fingerprint(db: Database) -> str:
    return str(db.value(f"SELECT concat(count(*), ':', sum(hash(seq))) FROM ({_BARRED})"))


def sendable(records: Selection, position: int) -> Selection:
    """Those that are not barred, and that no step up to this position holds for review."""
    query = f"{_BARRED} UNION SELECT seq FROM outcomes WHERE held AND position <= {position:d}"
    return records.filter(~pl.col("seq").is_in(records.db.frame(query)["seq"].cast(pl.Int64).implode()))


def has_stand_ins(db: Database, step: Step, code: str) -> bool:
    return bool(db.value("SELECT EXISTS (FROM measurements WHERE measure = ? AND code = ?)", [step.measure, code]))


def clear_stand_ins(db: Database, step: Step) -> None:
    with db.transaction():
        db.execute(f"DELETE FROM measurements WHERE measure = ? AND {STAND_INS}", [step.measure])
        db.execute("UPDATE steps SET decided_on = NULL WHERE position = ?", [step.position])


def set_aside(ledger: Ledger, records: Selection, verdict: str, code: str, reason: str) -> None:
    for index in records.index.iter_slices(RECORDS_A_STATEMENT):
        said = {"verdict": verdict, "code": code, "reason": reason}
        ledger.save(index, index.select(**{name: pl.repeat(value, pl.len()) for name, value in said.items()}))


def kept_count(db: Database, step: Step) -> int:
    """How many records leave the step fit to export, as it was last decided."""
    query = f"SELECT count(*) FROM outcomes ANTI JOIN ({_BARRED}) USING (seq) WHERE position = ? AND verdict = 'keep'"
    to_learn = "seq NOT IN (SELECT seq FROM records WHERE kind = 'bad_answer')"
    return int(db.value(f"{query} AND NOT held AND {to_learn}", [step.position]))


def scored(db: Database, step: Step) -> Selection:
    """The records that have a score at the step. The index has it as `verdict_score`, and `verdict`."""
    query = """
        SELECT o.seq, o.digest, r.size, r.kind, r.lang, o.verdict, o.score AS verdict_score
        FROM outcomes o JOIN records r USING (seq)
        WHERE o.position = $position AND o.score IS NOT NULL ORDER BY seq
    """
    return Selection(db, db.frame(query, {"position": step.position}))


def measured(db: Database, step: Step) -> pl.Series:
    """The records, by `seq`, that the step has itself found something about."""
    query = f"""
        SELECT seq FROM measurements
        WHERE measure = ? AND verdict IS DISTINCT FROM 'failed' AND ({STAND_INS}) IS NOT TRUE
    """
    return db.frame(query, [step.measure])["seq"]


def failed(db: Database, step: Step) -> pl.Series:
    return db.frame("SELECT seq FROM measurements WHERE measure = ? AND verdict = 'failed'", [step.measure])["seq"]


def with_replies(db: Database, models: list[str]) -> pl.Series:
    """The records, by `seq`, about which one of these models has been paid for a reply."""
    query = "SELECT DISTINCT seq FROM replies WHERE failure IS NULL AND seq IS NOT NULL AND list_contains(?, model)"
    return db.frame(query, [models])["seq"]
