"""Taking forgotten records off the review servers."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from medcurate.curate.review.items import seqs_in
from medcurate.store import Corpus, MedcurateError
from medcurate.store.review import reviews

from .client import connected, team_login
from .datasets import Queues
from .exchange import TEAM_SERVERS
from .server import DATABASE, LOG, server_home
from .sheets import SHEETS_WRITTEN


def remove_from_queues(corpus: Corpus, seqs: Iterable[int]) -> list[str]:
    """Erase these records and their answers from Argilla. Returns a warning for each copy that is out of reach."""
    doomed, warnings = set(seqs), []
    if (file := server_home(corpus.folder) / DATABASE).exists():
        try:
            _wipe(file, doomed)
        except sqlite3.Error as error:
            warnings.append(f"{file} may still hold the text ({error}). Stop the review server and forget again.")
    remaining = set(corpus.setting(TEAM_SERVERS) or [])
    try:
        if remaining and (login := team_login()):
            with connected(corpus.folder, login) as client:
                for dataset in Queues(client, reviews.workspace_tag(corpus)).datasets().values():
                    ids = [
                        each["id"] for each in client.records(dataset) if seqs_in(each["external_id"] or "") & doomed
                    ]
                    client.delete_records(dataset, ids)
                remaining.discard(client.url)
    except MedcurateError as error:
        warnings.append(str(error))
    warnings += [
        f"Argilla at {url} may still hold the text. Run 'medcurate review push' with ARGILLA_API_URL set to it."
        for url in sorted(remaining)
    ]
    written = corpus.setting(SHEETS_WRITTEN) or {}
    return warnings + [
        f"The spreadsheet {path} holds the text. Delete it and its copies."
        for path, held in written.items()
        if doomed.intersection(held)
    ]


def _wipe(file: Path, doomed: set[int]) -> None:
    """Works whether or not the server is running, and leaves nothing in the file's free pages."""
    with closing(sqlite3.connect(file, timeout=30, isolation_level=None)) as db:
        db.execute("PRAGMA foreign_keys = ON")
        db.create_function("is_doomed", 1, lambda name: bool(seqs_in(name or "") & doomed))
        db.execute("DELETE FROM records WHERE is_doomed(external_id)")
        db.execute("VACUUM")
    file.with_name(LOG).write_bytes(b"")  # An error's message may quote a record.
