"""The workspace as a release would freeze it, as SQL: what is kept and how it got so, and why the rest is not."""

from medcurate.store.db.database import Database
from medcurate.store.ledger.step_names import is_step_of
from medcurate.store.records import EDITED_BY

from .conditions import STANDINGS

CORRECTION = "correction"

WHY = """
    SELECT s.seq AS record, s.status, d.pass, d.code
    FROM standings s LEFT JOIN (
        SELECT seq, verdict, unnest(arg_min({'pass': pass, 'code': code}, (position, pass, code)))
        FROM decisions WHERE verdict <> 'keep' GROUP BY seq, verdict
    ) d ON d.seq = s.seq AND d.verdict = if(s.status = 'dropped', 'drop', s.status)
"""
"""Each record's status, with the first step and the code that account for it."""

MERITS = """
    SELECT seq, dense_rank() OVER (ORDER BY places DESC NULLS LAST) AS merit
    FROM records LEFT JOIN (
        SELECT seq, list(place ORDER BY position DESC) AS places FROM (
            SELECT seq, position, cume_dist() OVER (PARTITION BY position ORDER BY score) AS place
            FROM outcomes JOIN steps USING (position)
            WHERE question = 'quality' AND band IS NOT NULL AND score IS NOT NULL AND verdict <> 'drop'
        ) GROUP BY seq
    ) USING (seq)
"""
"""Ranks from the best, by the last step that scored a record's quality. Earlier ones break ties."""

MODEL_EDITS = f"""
    SELECT seq, arg_max(model, position) AS edited_by FROM (
        SELECT seq, details->>'model' AS model, position FROM decisions
        WHERE rewritten AND {is_step_of("pass", "rewrite")}
        UNION ALL SELECT seq, v.meta->>'{EDITED_BY}' AS model, 0
        FROM corrections JOIN revisions v USING (seq, digest) JOIN records r USING (seq)
        WHERE model IS DISTINCT FROM (r.meta->>'{EDITED_BY}')
    ) GROUP BY seq
"""
"""The model that last reworded each record, also where a person has corrected its wording since."""

KEPT = f"""
    SELECT seq, seq AS place, s.digest, id, source, file, generator, kind, lang, size, score, merit,
           if(seq IN (SELECT seq FROM corrections), ['{CORRECTION}'], []) || coalesce(edits, []) AS edits, edited_by
    FROM ({STANDINGS}) s JOIN ({MERITS}) USING (seq) LEFT JOIN ({MODEL_EDITS}) USING (seq)
    LEFT JOIN (
        SELECT seq, list(name ORDER BY position) AS edits FROM outcomes JOIN steps USING (position)
        WHERE revised <> digest GROUP BY seq
    ) USING (seq)
    WHERE status = 'kept'
"""
"""The columns of `release_records`."""


def outcome_counts(db: Database) -> list[tuple[str, str | None, str | None, int]]:
    """Status, step, code and count. Every record is in exactly one row."""
    return db.rows(f"SELECT status, pass, code, count(*) FROM ({WHY}) GROUP BY ALL ORDER BY ALL")
