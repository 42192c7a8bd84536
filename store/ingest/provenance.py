"""What the user says of a source: that it is public, its licence, and where it came from."""

from typing import NamedTuple

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.redactions import void_source_redactions
from medcurate.store.readers.options import PROVENANCE, ReadOptions


class Provenance(NamedTuple):
    public: bool = False
    licence: str | None = None
    origin: str | None = None


def provenances(db: Database) -> dict[int, Provenance]:
    """By the source's number."""
    return {row[0]: Provenance(*row[1:]) for row in db.rows("SELECT source, public, licence, origin FROM sources")}


def public_seqs(db: Database) -> pl.Series:
    """The records of public sources."""
    query = "SELECT seq FROM records WHERE source IN (SELECT source FROM sources WHERE public) ORDER BY seq"
    return db.frame(query)["seq"]


class ProvenanceKeeper:
    """Gives files what the options say of them. A file keeps what was said before, also when it is read again."""

    def __init__(self, db: Database, options: ReadOptions) -> None:
        self._db, self._stored = db, provenances(db)
        self._given = options.model_dump(include=set(PROVENANCE), exclude_none=True)
        self._waiting: list[tuple[object, ...]] = []
        self._flipped: list[str] = []

    def note(self, path: str, sha256: str, earlier: list[int]) -> Provenance:
        """`earlier` has the numbers of the file's earlier readings, oldest first."""
        before = next((self._stored[number] for number in reversed(earlier) if number in self._stored), Provenance())
        now = before._replace(**self._given)
        if earlier and now.public != before.public:
            self._flipped += [path, sha256]
        if self._given or now != Provenance():
            self._waiting.append((path, sha256, *now))
        return now

    def commit(self) -> None:
        if not self._waiting:
            return
        schema = {
            "path": pl.String,
            "sha256": pl.String,
            "public": pl.Boolean,
            "licence": pl.String,
            "origin": pl.String,
        }
        said, self._waiting = pl.DataFrame(self._waiting, schema, orient="row"), []
        flipped, self._flipped = self._flipped, []
        with self._db.transaction():
            for key in ("sha256", "path"):
                self._db.execute(
                    "UPDATE sources SET public = said.public, licence = said.licence, origin = said.origin "
                    f"FROM said WHERE sources.{key} = said.{key}",
                    said=said.unique(key, keep="last"),
                )
            query = "SELECT source FROM sources WHERE list_contains($flipped, path) OR list_contains($flipped, sha256)"
            for (source,) in self._db.rows(query, {"flipped": flipped}) if flipped else ():
                void_source_redactions(self._db, source)
