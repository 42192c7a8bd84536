"""Random samples that physicians judge blind: those of audits, and those that certify a threshold."""

import math
from collections.abc import Sequence
from typing import Any

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.steps import Step

Z_95 = 1.959964
SAMPLE = pl.Schema({"seq": pl.Int64, "digest": pl.UInt64, "score": pl.Float64, "item": pl.String})

# A record that needed a correction was not valid as it stood.
JUDGED = """
    SELECT s.*, (i.outcome->>'verdict') IN ('accept', 'on_topic') AS valid
    FROM review_samples s JOIN review_items i USING (item)
"""


def audit_summaries(db: Database) -> list[dict[str, Any]]:
    """Each audit, oldest first: `pass`, `drawn_at`, `complete`, `reviewers`, and the arms `before` and `after`.

    An arm has `population`, `sampled`, `answered`, `valid`, and `share` with its 95% Wilson interval `low`, `high`
    (None until there is an answer). `generators` has both arms for each model that wrote sampled records.
    """
    summaries = []
    for audit in db.objects("FROM audits ORDER BY drawn_at"):
        query = f"SELECT arm, valid, generator FROM ({JUDGED}) JOIN records USING (seq) WHERE study = ?"
        judged = db.frame(query, [audit["study"]])
        arms = _arms(judged)
        reviewers = (
            "SELECT count(DISTINCT reviewer) FROM review_answers JOIN review_samples USING (item) WHERE study = ?"
        )
        generators = judged["generator"].drop_nulls().unique().sort()
        summaries.append(
            {
                "pass": audit["step"],
                "drawn_at": audit["drawn_at"].isoformat(timespec="seconds"),
                "complete": not judged["valid"].has_nulls(),
                "reviewers": db.value(reviewers, [audit["study"]]),
                **{name: {"population": audit[f"population_{name}"], **arm} for name, arm in arms.items()},
                "generators": {name: _arms(judged.filter(generator=name)) for name in generators},
            }
        )
    return summaries


def _arms(judged: pl.DataFrame) -> dict[str, dict[str, Any]]:
    arms = {}
    for name in ("before", "after"):
        marks = judged.filter(arm=name)["valid"]
        answered, valid = marks.count(), int(marks.sum())
        low, high = wilson_interval(valid, answered) if answered else (None, None)
        share = valid / answered if answered else None
        arms[name] = {"sampled": len(marks), "answered": answered, "valid": valid, "share": share}
        arms[name] |= {"low": low, "high": high}
    return arms


def wilson_interval(hits: int, count: int, z: float = Z_95) -> tuple[float, float]:
    middle = (hits + z**2 / 2) / (count + z**2)
    reach = z * math.sqrt(hits * (count - hits) / count + z**2 / 4) / (count + z**2)
    return max(0.0, middle - reach), min(1.0, middle + reach)


def has_audit(db: Database, study: str) -> bool:
    return bool(db.value("SELECT count(*) FROM audits WHERE study = ?", [study]))


def add_audit(db: Database, study: str, step: str, before: int, after: int) -> None:
    db.execute("INSERT INTO audits VALUES (?, ?, ?, ?, DEFAULT)", [study, step, before, after])


def add_sample(db: Database, study: str, arm: str, rows: Sequence[tuple[int, int, float | None, str]]) -> None:
    """Store (seq, digest, score, item) rows, in place of any earlier ones for the same records."""
    drawn = pl.DataFrame(rows, schema=SAMPLE, orient="row")
    with db.transaction():
        replaced = "DELETE FROM review_samples WHERE study = ? AND arm = ? AND seq IN (SELECT seq FROM drawn)"
        db.execute(replaced, [study, arm], drawn=drawn)
        db.execute("INSERT INTO review_samples SELECT ?, ?, * FROM drawn", [study, arm], drawn=drawn)


def passed(db: Database, position: int) -> pl.DataFrame:
    """A selection's index for the records that a step kept, as it left them."""
    query = """
        SELECT seq, revised AS digest, size, kind, lang FROM outcomes JOIN records USING (seq)
        WHERE position = ? AND verdict = 'keep' ORDER BY seq
    """
    return db.frame(query, [position])


def calibration_population(db: Database, step: Step, study: str, since: int) -> pl.DataFrame:
    """The records that a step's bounds decide: `seq`, `digest`, `score`, `drawn`, and `valid` once it is known.

    Records that were judged by the time of verdict `since` are left out: no bound decides them, and a scorer may have
    learnt from them. A sampled record stays in as it was drawn, even if its answer has since changed or dropped it:
    otherwise the sample would lose just its faulty records.
    """
    query = f"""
        WITH sample AS (FROM ({JUDGED}) WHERE study = $study),
        scored AS (
            SELECT seq, digest, m.score FROM outcomes o JOIN measurements m USING (seq, digest)
            WHERE position = $position AND measure = {step.measure:d}
              AND m.verdict IS NULL AND m.score IS NOT NULL AND NOT doubtful
        ), frozen AS (
            FROM sample
            WHERE seq IN (SELECT seq FROM corrections) AND valid IS NOT NULL
               OR NOT valid AND seq NOT IN (SELECT seq FROM scored)
        ), judged_before AS (
            SELECT seq FROM verdicts WHERE number <= $since AND question IN ('any', $question) AND NOT undone
        )
        SELECT seq, digest, scored.score, item IS NOT NULL AS drawn, valid
        FROM scored ANTI JOIN frozen USING (seq) ANTI JOIN judged_before USING (seq)
        LEFT JOIN sample USING (seq, digest)
        UNION ALL SELECT seq, digest, score, true, valid FROM frozen
    """
    return db.frame(query, {"study": study, "position": step.position, "question": step.question, "since": since})


def end_other_studies(db: Database, step_name: str, study: str) -> None:
    """Give up the unanswered records of this step's earlier calibration samples."""
    query = """
        DELETE FROM review_samples WHERE arm = 'calibration' AND starts_with(study, ?) AND study <> ?
        AND item NOT IN (SELECT item FROM review_answers)
    """
    db.execute(query, [f"{step_name}:", study])


def best_dropped_score(db: Database, step: Step) -> float:
    """The highest score that the step drops, or one below all of its scores."""
    query = f"""
        SELECT coalesce(max(o.score) FILTER (o.verdict = 'drop' AND overruled_by IS NULL), min(o.score) - 1)
        FROM outcomes o JOIN measurements m USING (seq, digest)
        WHERE position = ? AND measure = {step.measure:d} AND m.verdict IS NULL
    """
    return float(db.value(query, [step.position]))


def input_size(db: Database) -> int:
    return int(db.value("SELECT count(*) FROM records"))
