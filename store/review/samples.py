"""Random samples that physicians judge blind: those of audits, and those that certify a threshold or a set."""

import math
from collections.abc import Sequence

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.steps import Step

WHOLE_RECIPE = "all"
"""In place of a step's name: the records that are kept in the end."""
Z_95 = 1.959964
SAMPLE = pl.Schema({"seq": pl.Int64, "digest": pl.UInt64, "score": pl.Float64, "item": pl.String})

# A record that needed a correction was not valid as it stood, nor is one that the privacy officer has stopped.
JUDGED = """
    SELECT s.*, i.question, coalesce((i.outcome->>'verdict') IN ('accept', 'on_topic'), CASE WHEN s.seq IN (
        SELECT seq FROM standing_verdicts WHERE question = 'identifier' AND verdict = 'drop') THEN false END) AS valid
    FROM review_samples s JOIN review_items i USING (item)
"""


def wilson_interval(hits: int, count: int, z: float = Z_95) -> tuple[float, float]:
    middle = (hits + z**2 / 2) / (count + z**2)
    reach = z * math.sqrt(hits * (count - hits) / count + z**2 / 4) / (count + z**2)
    return max(0.0, middle - reach), min(1.0, middle + reach)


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
            WHERE seq IN (SELECT seq FROM corrections ANTI JOIN operator_edits USING (seq, digest))
                  AND valid IS NOT NULL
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


def kept_population(db: Database, study: str) -> pl.DataFrame:
    """As `calibration_population`, for the kept records. Those that the sample found faulty stay in, as errors."""
    query = f"""
        WITH sample AS (FROM ({JUDGED}) WHERE study = ?), faulty AS (FROM sample WHERE NOT valid),
        disputed AS (FROM sample WHERE valid IS NULL AND item IN (SELECT item FROM review_answers)
                     AND seq NOT IN (SELECT seq FROM standings WHERE status = 'kept'))
        SELECT seq, digest, item IS NOT NULL AS drawn, valid
        FROM (SELECT seq, digest FROM standings WHERE status = 'kept') ANTI JOIN faulty USING (seq)
        LEFT JOIN sample USING (seq, digest)
        UNION ALL SELECT seq, digest, true, valid FROM (FROM faulty UNION ALL FROM disputed)
    """
    return db.frame(query, [study]).with_columns(score=pl.lit(0.0))
