"""What became of the records that medcurate made itself."""

from collections.abc import Collection

import polars as pl

from medcurate.store.db.database import Database


def fates(db: Database, ids: Collection[str]) -> tuple[dict[str, int], str]:
    """How many of the records have each status, and the commonest kind of reason for a drop."""
    made = pl.DataFrame({"id": list(ids)}, {"id": pl.String})
    counts = db.rows(
        "SELECT status, count(*) FROM standings WHERE id IN (FROM made) GROUP BY ALL ORDER BY 1", made=made
    )
    query = """
        SELECT pass || ': ' || coalesce(min(reason), '') FROM decisions WHERE verdict = 'drop' AND id IN (FROM made)
        GROUP BY pass, code ORDER BY count(*) DESC, pass, code LIMIT 1
    """
    return dict(counts), next((reason for (reason,) in db.rows(query, made=made)), "")


def pairs_with_parents(db: Database, seqs: pl.Series) -> list[int]:
    """Among these records, the preference pairs that were made from another one of them."""
    query = """
        SELECT seq FROM derivations JOIN records USING (seq)
        WHERE kind = 'preference' AND seq IN (FROM chosen) AND parent IN (FROM chosen)
    """
    return [seq for (seq,) in db.rows(query, chosen=seqs.to_frame("seq"))]
