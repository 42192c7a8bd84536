"""Records that medcurate makes itself, tied to the records and the replies that they were made from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from medcurate.store.corpus import Corpus
from medcurate.store.db.database import Database
from medcurate.store.records import Record


class Derived(NamedTuple):
    """`record.id` says what it was made from, so that making it again can be skipped."""

    record: Record
    parent: int | None = None
    reply_keys: Sequence[int] = ()


def stored_ids(db: Database, ids: Iterable[str | None]) -> set[str]:
    """Those of the ids that a record already has, a forgotten one included."""
    wanted = pl.DataFrame({"id": list(ids)}, {"id": pl.String})
    return {found for (found,) in db.rows("SELECT id FROM records WHERE id IN (FROM wanted)", wanted=wanted)}


def add_derived(corpus: Corpus, source: str, made: Iterable[Derived]) -> int:
    """Store, in one commit, those that are not stored yet. Returns how many they were."""
    by_id = {each.record.id: each for each in made}
    with corpus.transaction():
        for known in stored_ids(corpus, by_id):
            del by_id[known]
        if not by_id:
            return 0
        corpus.add([each.record for each in by_id.values()], source)
        parents = [(name, each.parent) for name, each in by_id.items() if each.parent is not None]
        corpus.execute(
            "INSERT INTO derivations SELECT seq, parent FROM parents JOIN records USING (id)",
            parents=pl.DataFrame(parents, {"id": pl.String, "parent": pl.Int64}, orient="row"),
        )
        keys = [(name, key) for name, each in by_id.items() for key in each.reply_keys]
        corpus.execute(
            "UPDATE replies SET made_seq = r.seq FROM used JOIN records r USING (id) WHERE replies.key = used.key",
            used=pl.DataFrame(keys, {"id": pl.String, "key": pl.UInt64}, orient="row"),
        )
    return len(by_id)


def parents_of(db: Database, source: str) -> list[int]:
    """The records that this source's records were made from."""
    query = """
        SELECT parent FROM derivations JOIN records USING (seq) JOIN sources s USING (source)
        WHERE s.name = ? AND s.path IS NULL
    """
    return [parent for (parent,) in db.rows(query, [source])]


def descendants(db: Database, seqs: Iterable[int]) -> list[int]:
    """The records that were made from these, directly or not."""
    query = """
        WITH RECURSIVE made AS (
            SELECT seq FROM derivations WHERE parent IN (FROM roots)
            UNION SELECT d.seq FROM derivations d JOIN made ON d.parent = made.seq)
        FROM made ORDER BY seq
    """
    return [seq for (seq,) in db.rows(query, roots=pl.DataFrame({"seq": list(seqs)}, {"seq": pl.Int64}))]
