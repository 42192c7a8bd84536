"""The books of a run: what reaches each step, what it measured, and the verdicts that follow."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import polars as pl

from medcurate.store.columns import content_digests
from medcurate.store.db.database import Database
from medcurate.store.selection import Selection

from .bounds import Band
from .revisions import add_revisions
from .verdicts import bar_copies
from .whole import replace_measurements

FINDINGS = pl.Schema(
    {
        "verdict": pl.String(),
        "doubtful": pl.Boolean(),
        "score": pl.Float64(),
        "code": pl.String(),
        "reason": pl.String(),
        "details": pl.String(),
        "duplicate_of": pl.Int64(),
        "texts": pl.List(pl.String),
        "meta": pl.String(),
    }
)
"""What a pass may say about a record. It needs a `reason` or a worded `code`, and a `verdict` or a `score`."""
RECORDS_A_STATEMENT = 1 << 20
"""DuckDB cannot spill all of a sorted join, so one over every record is made a range of records at a time."""


@dataclass(frozen=True)
class Step:
    """One use of a pass in the current recipe."""

    position: int
    name: str
    question: str
    measure: int
    band: Band | None = None


def stored_steps(db: Database) -> list[Step]:
    rows = db.objects("SELECT position, name, question, measure, band FROM steps ORDER BY position")
    return [Step(**{**row, "band": row["band"] and Band(**row["band"])}) for row in rows]


def steps_redact(db: Database) -> bool:
    """Whether a current step redacts. Release 0.1 did not store that, and `privacy` was its one such pass."""
    stored = db.setting("steps_redact")
    return any(step.name == "privacy" for step in stored_steps(db)) if stored is None else bool(stored)


def plan_steps(db: Database, steps: Sequence[Step]) -> None:
    """Make these the current steps. Outcomes stay up to the first step that differs."""
    unchanged, shortened = 0, len(stored_steps(db)) > len(steps)
    for old, new in zip(stored_steps(db), steps, strict=False):
        if old != new:
            break
        unchanged += 1
    with db.transaction():
        db.execute("DELETE FROM outcomes WHERE position > ?", [unchanged])
        db.execute("DELETE FROM steps WHERE position > ?", [unchanged])
        for step in steps[unchanged:]:
            band = json.dumps(asdict(step.band)) if step.band else None
            reasons = step.band.reasons() if step.band else (None, None, None)
            db.execute(
                "INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL)",
                [step.position, step.name, step.question, step.measure, band, *reasons],
            )
        if unchanged == len(steps) and (shortened or not steps):  # Otherwise the last step looks for copies.
            bar_copies(db)


def judged_at(step_name: str, question: str) -> str:
    """SQL for people's verdicts that bear on a step: `seq`, `verdict`, `number`, `bars`, and the `doubts` answered."""
    prefix = step_name.replace("'", "''") + "/"
    own = f"[doubt[{len(step_name) + 2:d}:] FOR doubt IN doubts IF starts_with(doubt, '{prefix}')]"
    return f"""
        SELECT seq, arg_max(verdict, number) AS verdict, max(number) AS number, bool_or(bars) AS bars,
               CASE WHEN NOT bool_or(doubts IS NULL) THEN list_sort(flatten(list({own}))) END AS doubts
        FROM standing_verdicts WHERE question IN ('any', '{question}') AND (doubts IS NULL OR len({own}) > 0)
        GROUP BY seq
    """


def decide_again(db: Database) -> None:
    """Carry new verdicts and bounds through the stored steps, without the passes. What is unmeasured stays pending."""
    for step in stored_steps(db):
        if (ledger := Ledger(db, step)).is_decided():
            continue
        with db.transaction():
            # What a paid pass was spared while it waited for review must not pass as judged.
            db.execute(f"DELETE FROM measurements WHERE measure = {step.measure:d} AND code = 'not_sent'")
            ledger.decide()
            if db.setting(f"measured:{step.measure}") not in (None, ledger.input):
                db.execute("UPDATE steps SET decided_on = NULL WHERE position = ?", [step.position])


def arrivals(db: Database, position: int) -> Selection:
    """The records that reach this position, as the steps before it left them."""
    return _selection(db, _arriving(position))


def _arriving(position: int) -> str:
    if position == 1:
        return "FROM entries"
    # A record that waits for review goes on, so that it is redacted and no one reviews what a later pass drops.
    return f"""
        SELECT seq, revised AS digest, held, score FROM outcomes
        WHERE position = {position - 1:d} AND verdict IN ('keep', 'review')
    """


def _ranges(db: Database) -> list[tuple[int, int]]:
    """Inclusive bounds on `seq` that cover all records, in order."""
    last = db.value("SELECT coalesce(max(seq), 0) FROM records")
    return [(first, first + RECORDS_A_STATEMENT - 1) for first in range(0, last + 1, RECORDS_A_STATEMENT)]


def _selection(db: Database, arriving: str) -> Selection:
    query = f"""
        SELECT a.*, r.size, r.kind, r.lang, r.generator IS NOT NULL AS generated
        FROM ({arriving}) a JOIN records r USING (seq) WHERE a.seq BETWEEN ? AND ? ORDER BY seq
    """
    return Selection(db, pl.concat(db.frame(query, bounds) for bounds in _ranges(db)))


class Ledger:
    """The books of one step."""

    def __init__(self, db: Database, step: Step) -> None:
        self.db, self.step = db, step
        self._arriving = _arriving(step.position)
        self._measured = f"FROM measurements WHERE measure = {step.measure:d}"
        self._judged = judged_at(step.name, step.question)
        later = [question for (question,) in db.rows("SELECT question FROM steps WHERE position > ?", [step.position])]
        self._is_last, self._before_duplicates = not later, "duplicate" in later
        self._held = f"SELECT seq FROM review_holds WHERE {self._is_last}"
        self.input = self._fingerprint(self._arriving, "seq, digest, held, score")
        self._basis = "/".join(
            [self.input, self._fingerprint(self._judged, "seq, number, doubts"), self._fingerprint(self._held, "seq")]
        )

    def _fingerprint(self, query: str, columns: str) -> str:
        return str(self.db.value(f"SELECT concat(count(*), ':', sum(hash({columns}))) FROM ({query})"))

    def is_decided(self) -> bool:
        """Whether the outcomes are complete, and derived from the present input and verdicts."""
        return bool(
            self.db.value("SELECT decided_on FROM steps WHERE position = ?", [self.step.position]) == self._basis
        )

    def unmeasured(self, *, skip_judged: bool = False) -> Selection:
        """The arriving records that have no measurement yet, or only a failed one."""
        query = f"""
            FROM ({self._arriving})
            ANTI JOIN ({self._measured} AND verdict IS DISTINCT FROM 'failed') USING (seq, digest)
        """
        return _selection(self.db, f"{query} ANTI JOIN ({self._judged}) USING (seq)" if skip_judged else query)

    def save(self, batch: pl.DataFrame, findings: pl.DataFrame) -> None:
        """Commit a batch's findings, row for row, with the revisions that they hold."""
        found = _conform(findings).with_columns(batch["seq"], batch["digest"])
        revisions = _revisions(batch, found) if {"texts", "meta"} & set(findings.columns) else None
        found = found.drop("texts", "meta")
        if revisions is not None:
            found = found.join(revisions.select("seq", revised="digest"), on="seq", how="left", maintain_order="left")
        with self.db.transaction():
            self.db.execute(
                f"DELETE {self._measured} AND verdict = 'failed' AND seq IN (FROM tried)", tried=found.select("seq")
            )
            self.db.execute(
                f"INSERT INTO measurements BY NAME SELECT {self.step.measure:d} AS measure, * FROM found", found=found
            )
            if revisions is not None:
                add_revisions(self.db, revisions)

    def is_measured_as_a_whole(self) -> bool:
        """Whether `save_whole` was last called for the present input."""
        return bool(self.db.setting(f"measured:{self.step.measure}") == self.input)

    def save_whole(self, parts: Iterable[pl.DataFrame], reason_for_the_rest: str) -> None:
        """Replace the measurements with findings about some records, in parts of rising `seq`. The others are kept."""
        found = (_conform(part).drop("texts", "meta").with_columns(part["seq"].cast(pl.Int64)) for part in parts)
        with self.db.transaction():
            replace_measurements(
                self.db, self.step.measure, self._arriving, found, reason_for_the_rest, RECORDS_A_STATEMENT
            )
            self.db.set_setting(f"measured:{self.step.measure}", self.input)

    def decide(self, *, needs_measurement: bool = True) -> None:
        """Derive the outcomes, and clear those of later steps. A record with no verdict yet stays pending.

        A person's keep outranks the doubt that it answers, and the step's bounds. A person's drop settles a review
        here, and otherwise counts after the last step: dropping the record early would bring its duplicates back.
        """
        position, band = self.step.position, self.step.band
        settled = "proposed IS NOT NULL" if needs_measurement else "coalesce(proposed, judged) IS NOT NULL"
        doubt = "coalesce(m.code, if(m.verdict IS NULL, 'borderline', ''))"
        if self.step.question == "duplicate":  # Each look-alike is a doubt of its own.
            doubt = f"concat_ws('@', {doubt}, coalesce(m.details->>'other_seq', m.duplicate_of::VARCHAR))"
        # A record whose copies are barred goes on to where copies are found.
        applies = f"""
            CASE WHEN j.seq IS NULL THEN false
                 WHEN j.doubts IS NULL THEN NOT (j.bars AND {self._before_duplicates} AND m.seq IS NOT NULL)
                 ELSE list_has_any(j.doubts, ['*', {doubt}]) OR m.verdict IS NULL AND m.doubtful IS NOT true
                      OR m.verdict = 'failed' END
        """
        insert = f"""
            INSERT INTO outcomes
            WITH proposals AS (
                SELECT a.seq, a.digest, a.held OR a.seq IN ({self._held}) AS held, m.revised, m.score,
                       CASE WHEN {applies} THEN j.verdict END AS judged, j.number,
                       coalesce(m.verdict, {band.verdict_sql() if band else "NULL"}) AS proposed
                FROM ({self._arriving}) a
                LEFT JOIN ({self._measured}) m USING (seq, digest)
                LEFT JOIN ({self._judged}) j USING (seq)
                WHERE a.seq BETWEEN ? AND ?
            ), final AS (
                SELECT *, CASE judged WHEN 'keep' THEN proposed IS DISTINCT FROM 'keep'
                                      WHEN 'drop' THEN coalesce(proposed, 'review') = 'review' END AS overruled,
                       CASE WHEN overruled THEN judged ELSE proposed END AS verdict
                FROM proposals WHERE {settled}
            )
            SELECT {position:d}, seq, digest, coalesce(revised, digest), verdict, held OR verdict = 'review', score,
                   CASE WHEN overruled THEN number END
            FROM final ORDER BY seq
        """
        ranges = _ranges(self.db)
        if band and band.by_rank:  # A rank is among all records.
            ranges = [(ranges[0][0], ranges[-1][1])]
        with self.db.transaction():
            self.db.execute("DELETE FROM outcomes WHERE position >= ?", [position])
            self.db.execute("UPDATE steps SET decided_on = NULL WHERE position >= ?", [position])
            for bounds in ranges:
                self.db.execute(insert, bounds)
            decided = self.db.value(
                f"SELECT count(*) FROM outcomes WHERE position = {position:d} AND verdict <> 'failed'"
            )
            if decided == self.db.value(f"SELECT count(*) FROM ({self._arriving})"):
                self.db.execute("UPDATE steps SET decided_on = ? WHERE position = ?", [self._basis, position])
            if self._is_last:
                bar_copies(self.db)


def _revisions(batch: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    """The records whose texts or metadata the findings change. A null leaves them as they are."""
    revised = found.select(
        "seq", batch["roles"], pl.coalesce("texts", batch["texts"]), pl.coalesce("meta", batch["meta"])
    )
    changed = revised.filter((revised["texts"] != batch["texts"]) | (revised["meta"] != batch["meta"]))
    return changed.with_columns(content_digests(changed))


def _conform(findings: pl.DataFrame) -> pl.DataFrame:
    """Findings with every column of FINDINGS."""
    if unknown := set(findings.columns) - {*FINDINGS, "seq"}:
        raise ValueError(f"A pass returned columns that findings do not have: {sorted(unknown)}")
    missing = [pl.lit(None, dtype).alias(name) for name, dtype in FINDINGS.items() if name not in findings.columns]
    whole = findings.with_columns(missing).select(FINDINGS.names()).cast(FINDINGS)
    # DuckDB sorts NaN above every number, so it would be kept.
    unscored = pl.col("verdict").is_null() & ~pl.col("score").is_finite().fill_null(False)
    return whole.with_columns(
        pl.col("doubtful").fill_null(False),
        pl.when(pl.col("score").is_finite()).then("score").alias("score"),
        pl.when(unscored).then(pl.lit("failed")).otherwise("verdict").alias("verdict"),
    )
