"""The account of every record that came in."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from medcurate.store.db.database import Database


@dataclass(frozen=True)
class StepCounts:
    """Verdicts of one step. `review` records go on to the next step with the `kept` ones."""

    name: str
    input: int
    kept: int
    dropped: int
    review: int
    failed: int
    rewritten: int


@dataclass(frozen=True)
class Funnel:
    """input = kept + dropped + review + failed + unreadable.

    `failed` records have no verdict yet, and the next run takes them up; `pending` of them were never tried.
    """

    input: int
    kept: int
    dropped: int
    review: int
    failed: int
    unreadable: int
    pending: int
    passes: list[StepCounts]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def emptied_by(self) -> str | None:
        """The pass that dropped the last records, when none is left."""
        return next((step.name for step in self.passes if step.input and step.dropped == step.input), None)


def funnel(db: Database) -> Funnel:
    statuses = Counter(dict(db.rows("SELECT status, count(*) FROM standings GROUP BY status")))
    unreadable = db.value("SELECT count(*) FROM unreadable")
    steps = db.rows("""
        SELECT name, count(seq), count(*) FILTER (verdict = 'keep'), count(*) FILTER (verdict = 'drop'),
               count(*) FILTER (verdict = 'review'), count(*) FILTER (verdict = 'failed'),
               count(*) FILTER (revised <> digest)
        FROM steps LEFT JOIN outcomes USING (position) GROUP BY position, name ORDER BY position
    """)
    return Funnel(
        input=statuses.total() + unreadable,
        kept=statuses["kept"],
        dropped=statuses["dropped"],
        review=statuses["review"],
        failed=statuses["failed"] + statuses["pending"],
        unreadable=unreadable,
        pending=statuses["pending"],
        passes=[StepCounts(*row) for row in steps],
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
