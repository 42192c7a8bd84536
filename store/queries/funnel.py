"""The account of every record that came in."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from medcurate.store.db.database import Database
from medcurate.store.ledger.set_aside import NOT_NEEDED, NOT_SENT, STAND_INS

_UNSEEN = f"""
    SELECT o.position, count(*) FILTER (code = '{NOT_NEEDED}' AND o.verdict = 'drop'),
           count(*) FILTER (code = '{NOT_SENT}' AND o.verdict = 'keep')
    FROM (SELECT measure, seq, digest, code FROM measurements WHERE {STAND_INS}) m JOIN steps s USING (measure)
    JOIN outcomes o ON o.position = s.position AND o.seq = m.seq AND o.digest = m.digest GROUP BY o.position
"""


@dataclass(frozen=True)
class StepCounts:
    """Verdicts of one step. `review` records go on to the next step with the `kept` ones.

    A paid step never saw `not_needed` of its `dropped`, nor the `held_back` of its `kept`, which wait for review.
    """

    name: str
    input: int
    kept: int
    dropped: int
    review: int
    failed: int
    rewritten: int
    not_needed: int = 0
    held_back: int = 0


@dataclass(frozen=True)
class Funnel:
    """input = kept + dropped + review + failed + unreadable.

    `failed` records have no verdict yet, and the next run takes them up; `pending` of them were never tried.
    `not_needed` of the `dropped` were never judged, since the judge had kept enough or spent its budget.
    """

    input: int
    kept: int
    dropped: int
    review: int
    failed: int
    unreadable: int
    pending: int
    passes: list[StepCounts]
    not_needed: int = 0

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def emptied_by(self) -> str | None:
        """The pass that dropped the last records, when none is left."""
        return next(
            (step.name for step in self.passes if step.input and step.dropped - step.not_needed == step.input), None
        )


def funnel(db: Database) -> Funnel:
    statuses = Counter(dict(db.rows("SELECT status, count(*) FROM standings GROUP BY status")))
    unreadable = db.value("SELECT count(*) FROM unreadable")
    steps = db.rows("""
        SELECT position, name, count(seq), count(*) FILTER (verdict = 'keep'), count(*) FILTER (verdict = 'drop'),
               count(*) FILTER (verdict = 'review'), count(*) FILTER (verdict = 'failed'),
               count(*) FILTER (revised <> digest)
        FROM steps LEFT JOIN outcomes USING (position) GROUP BY position, name ORDER BY position
    """)
    unseen = {position: counts for position, *counts in db.rows(_UNSEEN)}
    passes = [StepCounts(*row, *unseen.get(position, ())) for position, *row in steps]
    return Funnel(
        input=statuses.total() + unreadable,
        kept=statuses["kept"],
        dropped=statuses["dropped"],
        review=statuses["review"],
        failed=statuses["failed"] + statuses["pending"],
        unreadable=unreadable,
        pending=statuses["pending"],
        passes=passes,
        not_needed=sum(step.not_needed for step in passes),
    )


def reasons(db: Database) -> list[dict[str, Any]]:
    """How often each reason took a record out, with one example."""
    return db.objects("""
        SELECT pass, verdict, code, count(*) AS records, arg_min(id, seq) AS example_id,
               arg_min(reason, seq) AS example_reason
        FROM decisions WHERE verdict <> 'keep'
        GROUP BY position, pass, verdict, code ORDER BY position, records DESC, code
    """)


def unreadable_rows(db: Database, limit: int) -> list[dict[str, Any]]:
    query = (
        'SELECT name AS file, "row", reason FROM unreadable JOIN sources USING (source) ORDER BY source, "row" LIMIT ?'
    )
    return db.objects(query, [limit])
