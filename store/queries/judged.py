"""What the current recipe's judges made of the records that they scored."""

from medcurate.store.db.database import Database
from medcurate.store.ledger.step_names import JUDGES, is_step_of
from medcurate.store.selection import Selection


def judged_records(db: Database) -> Selection:
    """Each at the text that its last judge saw. The index has that judge's `verdict`, unless a person overruled it."""
    query = f"""
        SELECT seq, o.digest, size, kind, lang, o.verdict
        FROM outcomes o JOIN steps USING (position) JOIN records USING (seq)
        WHERE {is_step_of("name", *JUDGES)} AND o.score IS NOT NULL
              AND o.verdict <> 'failed' AND overruled_by IS NULL AND NOT forgotten
        QUALIFY position = max(position) OVER (PARTITION BY seq) ORDER BY seq
    """
    return Selection(db, db.frame(query))
