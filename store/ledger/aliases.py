"""Neutral names for records, files and writers whose own names identify someone.

`own_id`, `path` and `own_generator` keep the real ones.
"""

from collections.abc import Sequence

import polars as pl

from medcurate.store.db.database import Database

RECORD, FILE = "record#", "withheld/file-"
SCREENED = "sources_screened"
"""The setting that has the newest source whose name `privacy` has looked at."""
_COVERED = "SELECT seq FROM outcomes JOIN steps USING (position) WHERE question = 'identifier' AND verdict <> 'failed'"


def own_ids(db: Database) -> pl.DataFrame:
    """The `seq` and `id` of each record that goes by the id that its input gave it. A pair follows its record."""
    return db.frame("""
        SELECT seq, id FROM records
        WHERE id = own_id AND NOT (suffix(id, '#pair') AND seq IN (SELECT seq FROM derivations))
    """)


def alias_ids(db: Database, chosen: pl.DataFrame) -> int:
    """Call the records of these `seq`s `record#SEQ`, and return how many they were."""
    query = "UPDATE records SET id = 'record#' || seq WHERE seq IN (FROM chosen)"
    with db.transaction():
        count = int(db.value(query, chosen=chosen.select("seq")))
        if count:
            _rename_pairs(db)
            _rename_in_findings(db)
    return count


def generator_names(db: Database) -> list[str]:
    """Those that are no aliases."""
    query = "SELECT DISTINCT generator FROM records WHERE generator NOT NULL AND own_generator IS NULL"
    return [name for (name,) in db.rows(query)]


def alias_generators(db: Database, names: Sequence[str]) -> None:
    """Each is named after its first record, and keeps that alias."""
    statement = """
        UPDATE records SET own_generator = generator, generator = alias FROM (
            SELECT coalesce(own_generator, generator) AS name,
                   coalesce(min(generator) FILTER (own_generator NOT NULL), 'writer#' || min(seq)) AS alias
            FROM records WHERE name IN (SELECT unnest(?)) GROUP BY name
        ) WHERE generator = name AND own_generator IS NULL
    """
    db.execute(statement, [list(names)])


def note_screened(db: Database) -> None:
    db.set_setting(SCREENED, db.value("SELECT coalesce(max(source), 0) FROM sources"))


def unscreened_sources(db: Database) -> set[int]:
    """The files that came after `privacy` last looked at names, and of which it has had no record."""
    query = f"""
        SELECT source FROM sources
        WHERE source > ? AND path NOT NULL AND NOT public AND NOT starts_with(name, 'hf:')
          AND EXISTS (FROM steps WHERE question = 'identifier')
          AND source NOT IN (SELECT source FROM records WHERE seq IN ({_COVERED}))
    """
    return {source for (source,) in db.rows(query, [db.setting(SCREENED)])}


def covered(db: Database, seqs: Sequence[int]) -> set[int]:
    """Those of these records whose current text has been through `privacy`."""
    return {seq for (seq,) in db.rows(f"{_COVERED} AND seq IN (SELECT unnest(?))", [list(seqs)])}


def sources_named(db: Database, names: Sequence[str]) -> dict[str, int]:
    """For each name that a source has, its number, or 0 if it is public or no file."""
    query = """
        SELECT name, max(if(public OR path IS NULL, 0, source)) FROM sources
        WHERE name IN (SELECT unnest(?::VARCHAR[])) GROUP BY name
    """
    return dict(db.rows(query, [list(names)]))


def records_named(db: Database, names: pl.Series) -> pl.DataFrame:
    """For each `name`, the `seq` of the record that has or had it as its id, and whether that is `aliased` by now."""
    query = """
        SELECT name, coalesce(r.seq, a.seq) AS seq, r.seq IS NULL AND a.seq NOT NULL AS aliased
        FROM wanted LEFT JOIN records r ON r.id = name LEFT JOIN (
            SELECT own_id, min(seq) AS seq FROM records WHERE id = 'record#' || seq GROUP BY own_id
        ) a ON a.own_id = name
    """
    return db.frame(query, wanted=names.to_frame("name"))


def file_names(db: Database) -> pl.DataFrame:
    """The `source` and `name` of each local file that has no alias."""
    return db.frame("""
        SELECT source, name FROM sources
        WHERE path IS NOT NULL AND NOT public AND NOT starts_with(name, 'hf:') AND name <> 'withheld/file-' || source
    """)


def alias_files(db: Database, sources: Sequence[int]) -> None:
    """Rename these sources, and the ids that were made from their names."""
    chosen = pl.DataFrame({"source": sources}, schema={"source": pl.Int64})
    with db.transaction():
        db.execute(
            """
            UPDATE records SET id = 'withheld/file-' || s.source || substr(id, length(s.name) + 1)
            FROM (FROM sources SEMI JOIN chosen USING (source)) s
            WHERE s.source = records.source AND starts_with(id, s.name || ':') AND id IS DISTINCT FROM own_id
            """,
            chosen=chosen,
        )
        db.execute("UPDATE sources SET name = 'withheld/file-' || source WHERE source IN (FROM chosen)", chosen=chosen)
        _rename_pairs(db)
        _rename_in_findings(db)


def _rename_pairs(db: Database) -> None:
    """A pair's id is made from that of its record."""
    db.execute("""
        UPDATE records SET id = p.id || '#pair' FROM derivations d JOIN records p ON p.seq = d.parent
        WHERE d.seq = records.seq AND suffix(records.id, '#pair')
    """)


def _rename_in_findings(db: Database) -> None:
    """A finding that compares two records holds the other's id as it was then."""
    db.execute("""
        UPDATE measurements SET details = json_merge_patch(details, json_object('other_id', r.id)),
            reason = CASE WHEN details LIKE '%"contrast"%' THEN reason
                          ELSE replace(reason, details->>'other_id', r.id) END
        FROM records r
        WHERE details LIKE '%"other_id"%' AND r.seq = try_cast(details->>'other_seq' AS BIGINT)
          AND r.id <> (details->>'other_id')
    """)
    # Release 0.1 also named the record that a duplicate repeats.
    db.execute("""
        UPDATE measurements SET reason = replace(reason, r.own_id, r.id) FROM records r
        WHERE r.seq = duplicate_of AND r.id <> r.own_id AND starts_with(r.id, 'record#') AND length(r.own_id) > 3
          AND contains(reason, r.own_id) AND NOT contains(reason, r.id)
    """)
