"""Erasing records from the workspace, down to the bytes of its files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from medcurate.store.base.errors import INTERRUPTED, MedcurateError, Unfinished, is_interruption
from medcurate.store.db.connection import DATABASE, storage_error
from medcurate.store.db.database import Database
from medcurate.store.db.runs import logged_run
from medcurate.store.ledger.sources import invalidate_outcomes, record_tables
from medcurate.store.ledger.tombstones import UNFINISHED, add_tombstones
from medcurate.store.ledger.withdrawn import bury_withdrawn
from medcurate.store.review.reviews import remove_items

from .outside_copies import remove_outside_copies
from .reach import as_frame, duplicates_of, ids_of, namesakes_of
from .rewriting import rewrite_file, unname_in_releases
from .scratch_copy import remove_scratch_copies
from .traces import files_holding, traces_of

NOT_ERASED = "The records are not erased yet. Run the same 'forget' again."
BYTES_STAY = (
    f"The text is withdrawn, but its bytes stay in {DATABASE} until 'forget' succeeds, which takes room for a second "
    "copy of that file. Run it again."
)
# Where a pass compared two records, its finding about one may quote the other.
_PARTNER = "coalesce(duplicate_of, try_cast(regexp_extract(details, '\"other_seq\": ?(\\d+)', 1) AS BIGINT))"


@dataclass(frozen=True)
class Forgotten:
    """What `forget` erased, and what it left for you to see to."""

    ids: list[str]
    copies: list[str]
    """Also erased: other versions of those records, records with their text, and what was made from it."""
    duplicates: list[str]
    """Alike, and still there."""
    files: list[Path]
    """Files of yours that still hold the text."""
    namesakes: list[str] = field(default_factory=list)
    """Still there, and given the same id by their input."""
    warnings: list[str] = field(default_factory=list)
    """A sentence for each copy with reviewers that is out of reach."""

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self), "files": [str(path) for path in self.files]}


def erase(db: Database, ids: Sequence[str], seqs: Sequence[int], *, erase_ids: bool) -> Forgotten:
    """`seqs` are what `seqs_to_forget` gave for the `ids`. It also finishes an erasure that was cut short."""
    gone, named = as_frame(seqs), list(dict.fromkeys(ids))
    with if_cut_short(db, NOT_ERASED):
        remove_scratch_copies(db.folder)
        out_of_reach = remove_outside_copies(db) if seqs else []
        copies = [record_id for record_id in ids_of(db, seqs) if record_id not in named]
        duplicates, namesakes = ids_of(db, duplicates_of(db, seqs)), ids_of(db, namesakes_of(db, seqs))
        traces, earlier = traces_of(db, gone), db.setting(UNFINISHED) or {"files": [], "erased_ids": []}
        # A second try could no longer find these, since the text that leads to them is gone by then.
        named_before = filter(Path.exists, map(Path, earlier["files"]))
        files = sorted({*files_holding(db, gone, traces), *out_of_reach, *named_before})
        erased_ids = sorted({*earlier["erased_ids"], *(seqs if erase_ids else ())})
        with logged_run(db, "forget", {"records": len(seqs)}), db.transaction():
            add_tombstones(db, gone, erase_id=erase_ids)
            bury_withdrawn(db, seqs, erase_id=erase_ids)
            remove_items(db, seqs)
            if erase_ids:
                unname_in_releases(db, gone)
            _delete_derived(db, gone, traces)
            invalidate_outcomes(db)
            db.set_setting(UNFINISHED, {"files": [str(path.absolute()) for path in files], "erased_ids": erased_ids})
    with if_cut_short(db, BYTES_STAY):
        rewrite_file(db, erased_ids)
    return Forgotten(named, copies, duplicates, files, namesakes)


@contextmanager
def if_cut_short(db: Database, state: str) -> Iterator[None]:
    """Says what still stands, where other work would say that what is finished is saved."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        if is_interruption(error):
            raise Unfinished(f"Interrupted. {state}", INTERRUPTED) from error
        if isinstance(error, OSError | duckdb.IOException | duckdb.FatalException | duckdb.OutOfMemoryException):
            cause = str(storage_error(db.folder, error))
        else:
            cause = str(error) if isinstance(error, MedcurateError) else f"Unexpected {type(error).__name__}."
        raise Unfinished(f"{state} {cause.replace('; finished work is saved', '')}") from error


def _delete_derived(db: Database, gone: pl.DataFrame, traces: Sequence[str]) -> None:
    # `last_seq` marks a point in time, and is no record's.
    pointers = db.rows("""
        SELECT table_name, column_name FROM duckdb_columns() JOIN duckdb_tables() USING (table_name, database_name)
        WHERE suffix(column_name, '_seq') AND column_name <> 'last_seq' AND data_type = 'BIGINT'
          AND database_name = current_database()
    """)
    for table, column in [*pointers, *((table, "seq") for table in record_tables(db) if table != "records")]:
        db.execute(f'DELETE FROM "{table}" WHERE "{column}" IN (FROM gone)', gone=gone)
    db.execute("DELETE FROM cache WHERE seq IS NULL")  # Of unknown origin, and only time is lost.
    db.execute(
        "DELETE FROM replies WHERE seq IS NULL AND EXISTS (FROM traces WHERE contains(text, trace))",
        traces=pl.DataFrame({"trace": traces}, {"trace": pl.String}),
    )
    db.execute(
        f"""
        UPDATE measurements SET details = NULL, reason = 'was compared with a record that has since been forgotten'
        WHERE {_PARTNER} IN (FROM gone)
        """,
        gone=gone,
    )
    db.execute(
        """
        UPDATE records SET forgotten = true, texts = ['' FOR text IN texts], meta = '{}', size = 0,
                           generator = NULL, own_generator = NULL
        WHERE seq IN (FROM gone)
        """,
        gone=gone,
    )
