"""Following a project's files when its folder was moved, copied or put on another machine.

A workspace remembers where it lay. Found elsewhere, it looks for each file at the same place relative to itself.
"""

import hashlib
import json
import os
import re
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

import duckdb

HOME = "home"
SOURCES_TRIED = 20
_JSON_COLUMNS = (("settings", "value"), ("runs", "config"), ("frozen_benchmarks", "settings"))
# A path stands alone, or as in @PATH, local:PATH, NAME=PATH and PATH.py:Class.
_PATH = re.compile(r"(?s)(@|\w\w+:(?!//)|[\w-]+=)?((?:/|[A-Za-z]:[\\/]|\\\\).+?)((?<=\.py):\w+)?")


def has_moved(connection: duckdb.DuckDBPyConnection, folder: Path) -> bool:
    return _home(connection) != str(folder.resolve())


def follow(connection: duckdb.DuckDBPyConnection, folder: Path) -> None:
    """Rewrite the stored paths for the workspace's present place, in one commit."""
    here = folder.resolve()
    before = _home(connection) or _inferred_home(connection, here)
    connection.begin()
    if before and before != str(here):
        move = _Move(before, here)
        paths = connection.execute("SELECT DISTINCT path FROM sources WHERE path IS NOT NULL").fetchall()
        changes = [{"old": old, "new": new} for (old,) in paths if (new := move.text(old)) != old]
        if changes:
            update = "UPDATE sources SET path = c.new FROM (SELECT unnest(?) AS c) WHERE path = c.old"
            connection.execute(update, [changes])
        for table, column in _JSON_COLUMNS:
            for row, stored in connection.execute(f"SELECT rowid, {column} FROM {table}").fetchall():
                if (moved := move.value(value := json.loads(stored))) != value:
                    text = json.dumps(moved, ensure_ascii=False)
                    connection.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", [text, row])
    connection.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [HOME, json.dumps(str(here))])
    connection.commit()


def _home(connection: duckdb.DuckDBPyConnection) -> str | None:
    rows = connection.execute("SELECT value FROM settings WHERE key = ?", [HOME]).fetchall()
    return json.loads(rows[0][0]) if rows else None


def _parts(path: str) -> list[str]:
    """The path may be another system's."""
    return path.split("/") if path.startswith("/") else re.split(r"[\\/]", path)


class _Move:
    def __init__(self, before: str, here: Path) -> None:
        self._before, self._here = _parts(before), here

    def value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self.text(key): self.value(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self.value(each) for each in value]
        return self.text(value) if isinstance(value, str) else value

    def text(self, text: str) -> str:
        if not (found := _PATH.fullmatch(text)):
            return text
        parts = _parts(found[2])
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(parts, self._before, strict=False))))
        steps_up, folders = len(self._before) - shared, [self._here, *self._here.parents]
        if shared < 2 or steps_up >= len(folders):
            return text
        moved = folders[steps_up].joinpath(*parts[shared:])
        # A copy has both files, and means its own. A file that is in neither place goes with the folder that held it.
        is_there = os.path.exists(moved) or (steps_up <= 1 and not os.path.exists(found[2]))  # noqa: PTH110
        return f"{found[1] or ''}{moved}{found[3] or ''}" if is_there else text


def _inferred_home(connection: duckdb.DuckDBPyConnection, here: Path) -> str | None:
    """Format 1 did not store its place, but a file that lies beside the workspace gives it away."""
    query = "SELECT path, sha256 FROM sources WHERE path IS NOT NULL AND NOT starts_with(path, 'hf:') ORDER BY source"
    sources = connection.execute(f"{query} DESC LIMIT {SOURCES_TRIED}").fetchall()
    if any(Path(path).is_relative_to(here.parent) for path, _ in sources):
        return None
    for path, sha256 in sources:
        parts = _parts(path)
        for cut in range(2, len(parts)):
            with suppress(OSError), here.parent.joinpath(*parts[cut:]).open("rb") as beside:
                if not Path(path).exists() or hashlib.file_digest(beside, "sha256").hexdigest() == sha256:
                    return "/".join([*parts[:cut], here.name])
    return None
