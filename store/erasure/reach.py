"""Which records go when some are to be forgotten."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Literal

import polars as pl

from medcurate.store.base.errors import MedcurateError
from medcurate.store.db.database import Database
from medcurate.store.ingest.derived import descendants
from medcurate.store.ledger.tombstones import ROW_NUMBER, SHORTEST_LINE
from medcurate.store.ledger.withdrawn import identical_across, released_as

Copies = Literal["none", "identical", "duplicates"]

IDS_OFFERED = 5
_EVER_READ = """(
    SELECT seq, id, own_id, path, sha256, "row", true AS present FROM records JOIN sources USING (source)
    UNION ALL SELECT record, id, own_id, path, sha256, "row", false FROM removed_records
)"""


def as_frame(seqs: Iterable[int]) -> pl.DataFrame:
    return pl.DataFrame({"seq": sorted(seqs)}, schema={"seq": pl.Int64})


def seqs_to_forget(db: Database, ids: Sequence[str], copies: Copies = "identical") -> list[int]:
    """These records in all their versions, the copies that go with them, and what a model made from any of those."""
    seqs = {seq for record_id in ids for seq in _named(db, record_id)}
    seqs.update(_versions(db, seqs))
    if copies == "duplicates":
        seqs.update(duplicates_of(db, seqs))
    if copies != "none":
        seqs.update(identical_across(db, seqs))
        same = """
            SELECT seq FROM records
            WHERE texts IN (SELECT texts FROM records SEMI JOIN gone USING (seq) WHERE NOT forgotten)
        """
        seqs.update(_found(db, same, seqs))
    released = """
        SELECT w.seq FROM withdrawn_records w JOIN removed_records r USING (text_hash, "row")
        WHERE r.record IN (FROM gone) AND r.own_id IS NOT DISTINCT FROM w.own_id
    """
    seqs.update(_found(db, released, seqs))
    return sorted(seqs.union(descendants(db, sorted(seqs))))


def _found(db: Database, query: str, seqs: Iterable[int]) -> list[int]:
    return [seq for (seq,) in db.rows(query, gone=as_frame(seqs))]


def _named(db: Database, name: str) -> list[int]:
    """By its id; failing that, by the input's own id behind an alias, or by an id that it had before it was removed."""
    if found := db.rows("SELECT seq FROM records WHERE id = ?", [name]):
        return [found[0][0]]
    known = db.rows(f"SELECT seq, id, path FROM {_EVER_READ} WHERE ? IN (id, own_id) ORDER BY seq", [name])
    if len({path for _, _, path in known}) > 1 and re.fullmatch(ROW_NUMBER, name):
        offered = ", ".join(record_id for _, record_id, _ in known[:IDS_OFFERED])
        raise MedcurateError(f"Records of several files have the id '{name}'. Name those that you mean: {offered}.")
    seqs = [seq for seq, _, _ in known] or released_as(db, name)
    if not seqs and (shown_as := re.fullmatch(r"record#([0-9]{1,18})", name)):
        seqs = [seq for (seq,) in db.rows("SELECT seq FROM records WHERE seq = ?", [int(shown_as[1])])]
    if not seqs:
        raise MedcurateError(
            f"No record has the id '{name}', so nothing was erased. "
            'List ids with: medcurate sql "SELECT id FROM standings"'
        )
    return seqs


def _versions(db: Database, seqs: Collection[int]) -> set[int]:
    """The same row in other readings of its file, and an edited copy of it in another file."""
    # An id that several rows of one file share is a patient's or a topic's, and no row's.
    in_its_file = f"""
        WITH ours AS (FROM {_EVER_READ} SEMI JOIN gone USING (seq)),
        unique_ids AS (
            SELECT path, own_id FROM {_EVER_READ} SEMI JOIN ours USING (path, own_id)
            GROUP BY path, own_id HAVING count(DISTINCT (sha256, "row")) = count(DISTINCT sha256)
        )
        SELECT seq, NOT present AND regexp_full_match(own_id, '{ROW_NUMBER}')
        FROM {_EVER_READ} SEMI JOIN unique_ids USING (path, own_id)
        UNION SELECT seq, false FROM (FROM {_EVER_READ} WHERE NOT present) SEMI JOIN ours USING (sha256, "row")
    """
    found = {
        seq
        for seq, may_have_moved in db.rows(in_its_file, gone=as_frame(seqs))
        if not (may_have_moved and _lives_on(db, seq, seqs))
    }
    elsewhere = f"""
        SELECT other.seq FROM (FROM records SEMI JOIN gone USING (seq)) ours JOIN records other USING (own_id)
        WHERE other.source <> ours.source AND NOT regexp_full_match(own_id, '{ROW_NUMBER}')
          AND list_has_any(other.texts, [text FOR text IN ours.texts IF strlen(text) >= {SHORTEST_LINE}])
    """
    return found.union(_found(db, elsewhere, seqs))


def _lives_on(db: Database, removed: int, seqs: Collection[int]) -> bool:
    """Whether a removed row was only renumbered, and is now another record than these."""
    return bool(ids_of(db, set(identical_across(db, [removed])).difference(seqs)))


def ids_of(db: Database, seqs: Iterable[int]) -> list[str]:
    rows = db.rows("SELECT id FROM records SEMI JOIN chosen USING (seq) ORDER BY seq", chosen=as_frame(seqs))
    return [record_id for (record_id,) in rows]


def duplicates_of(db: Database, seqs: Iterable[int]) -> list[int]:
    """The other records of the groups that deduplication put these in."""
    query = """
        WITH links AS (
            SELECT seq, duplicate_of FROM measurements
            WHERE duplicate_of IS NOT NULL AND verdict = 'drop' AND code IS DISTINCT FROM 'similar_question'
        ),
        survivors AS (FROM gone UNION SELECT duplicate_of FROM links SEMI JOIN gone USING (seq))
        (FROM survivors UNION SELECT seq FROM links WHERE duplicate_of IN (FROM survivors))
        EXCEPT FROM gone EXCEPT SELECT seq FROM records WHERE forgotten
    """
    return _found(db, query, seqs)


def namesakes_of(db: Database, seqs: Iterable[int]) -> list[int]:
    """Other records to which their input gave the same id. They may be the same patient's."""
    query = f"""
        SELECT seq FROM records ANTI JOIN gone USING (seq)
        WHERE NOT forgotten AND NOT regexp_full_match(own_id, '{ROW_NUMBER}')
          AND own_id IN (SELECT own_id FROM {_EVER_READ} SEMI JOIN gone USING (seq))
    """
    return _found(db, query, seqs)
