"""The log of what was run on a workspace."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from medcurate.store.base.errors import Cancelled, MedcurateError, Paused

from .database import Database


@contextmanager
def logged_run(db: Database, command: str, config: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Log a run's start and end. What the block puts in the dictionary is stored as its result."""
    with db.transaction():
        run = db.value("SELECT coalesce(max(run), 0) + 1 FROM runs")
        db.execute("INSERT INTO runs (run, command, config) VALUES (?, ?, ?)", [run, command, _as_json(config)])
    result: dict[str, Any] = {}
    ending = "failed"
    try:
        yield result
        ending = "done"
    except (KeyboardInterrupt, Cancelled, Paused):
        ending = "stopped"
        raise
    finally:
        with suppress(MedcurateError):  # A full disk must not hide the error that it caused.
            db.execute(
                "UPDATE runs SET ending = ?, result = ?, ended_at = current_localtimestamp() WHERE run = ?",
                [ending, _as_json(result), run],
            )


def past_runs(db: Database, command: str) -> list[dict[str, Any]]:
    return db.objects("FROM runs WHERE command = ? ORDER BY run", [command])


def _as_json(value: Mapping[str, Any]) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)
