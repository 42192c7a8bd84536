"""What the kept records are made of."""

from medcurate.store.db.database import Database


def kept_mix(db: Database) -> dict[str, list[tuple[str, int]]]:
    """Counts by language, kind, origin and source, the largest first. The values are those that a mix takes."""
    counts = db.frame("""
        SELECT s.lang AS language, s.kind, if(s.generator IS NULL, 'real', 'generated') AS origin, name AS source,
               count(*) AS records
        FROM standings s JOIN sources USING (source) WHERE status = 'kept' GROUP BY ALL
    """)
    return {
        facet: counts.select(facet, "records")
        .group_by(facet)
        .sum()
        .sort("records", facet, descending=[True, False])
        .rows()
        for facet in counts.columns[:-1]
    }
