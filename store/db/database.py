"""Queries and transactions on an open workspace."""

import json
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

import duckdb
import polars as pl

from medcurate.store.base.errors import MedcurateError

from .connection import DATABASE, fit_memory, open_database, storage_error
from .user_sql import check_text

DEFAULT_WORKSPACE = Path("medcurate-workspace")
STORAGE_FAILURES = (
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.OutOfMemoryException,
    duckdb.SerializationException,
)

Parameters = Sequence[Any] | dict[str, Any]
_open_ones: "WeakSet[Database]" = WeakSet()
_listing = threading.Lock()


class Database:
    """An open workspace. Threads may share it: each gets a cursor, and transactions take turns."""

    _connection: duckdb.DuckDBPyConnection
    _file: tuple[Path, int] | None = None

    def __init__(
        self, folder: str | PathLike[str] = DEFAULT_WORKSPACE, *, read_only: bool = False, create: bool = True
    ) -> None:
        self.folder = Path(folder).expanduser()
        self.read_only = read_only
        self._writing = threading.RLock()
        self._open(create=create and not read_only)

    def _open(self, *, create: bool) -> None:
        file = self.folder.resolve() / DATABASE
        with _listing:
            # DuckDB would hand out its open copy of a file that is gone, and all work on that would be lost.
            for other in _open_ones:
                if other._file and other._file[0] == file and other._is_gone():
                    other._connection.close()
                    other._file = file, -1  # The new file may be given the inode that this frees.
        self._connection = open_database(self.folder, read_only=self.read_only, create=create)
        self._thread = threading.local()
        self._file = file, file.stat().st_ino
        with _listing:
            _open_ones.add(self)

    def _is_gone(self) -> bool:
        try:
            return self._file is not None and self._file[0].stat().st_ino != self._file[1]
        except OSError:
            return True

    def _check_is_there(self) -> None:
        if self._is_gone():
            raise MedcurateError(
                f"The workspace at {self.folder} was deleted or moved while it was open, so nothing more is stored in "
                "it. Open it again where it is now."
            )

    def fit_memory(self) -> None:
        """To be called when many records have been added."""
        with self._cursor({}) as cursor:
            fit_memory(cursor)

    def close(self) -> None:
        self._file = None
        self._connection.close()

    @contextmanager
    def released(self) -> Iterator[None]:
        """Let go of the workspace for a while, so that other processes can use it during long work."""
        self.close()
        try:
            yield
        finally:
            self._open(create=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _cursor(self, frames: dict[str, pl.DataFrame], given: Parameters = ()) -> Iterator[duckdb.DuckDBPyConnection]:
        check_text(*(given.values() if isinstance(given, dict) else given))
        if not hasattr(self._thread, "cursor"):
            self._thread.cursor = self._connection.cursor()
        cursor: duckdb.DuckDBPyConnection = self._thread.cursor
        try:
            for name, frame in frames.items():
                cursor.register(name, frame.to_arrow())
            yield cursor
        except duckdb.ConnectionException:
            self._check_is_there()
            raise
        except STORAGE_FAILURES as error:
            raise storage_error(self.folder, error) from error
        except duckdb.TransactionException as error:
            if "Failed to commit" in str(error):
                raise storage_error(self.folder, error) from error
            raise
        finally:
            for name in frames:
                with suppress(duckdb.Error):  # An aborted transaction refuses, and its rollback does the same job.
                    cursor.unregister(name)

    def rows(self, query: str, parameters: Parameters = (), /, **frames: pl.DataFrame) -> list[tuple[Any, ...]]:
        """Run a statement. Each keyword's frame is visible to it as a table of that name."""
        with self._cursor(frames, parameters) as cursor:
            return cursor.execute(query, parameters).fetchall()

    def execute(self, statement: str, parameters: Parameters = (), /, **frames: pl.DataFrame) -> None:
        """Run a statement that writes."""
        self._check_is_there()
        with self._writing:
            self.rows(statement, parameters, **frames)

    def value(self, query: str, parameters: Parameters = (), /, **frames: pl.DataFrame) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(query, parameters, **frames)
        return rows[0][0] if rows else None

    def frame(self, query: str, parameters: Parameters = (), /, **frames: pl.DataFrame) -> pl.DataFrame:
        with self._cursor(frames, parameters) as cursor:
            return pl.DataFrame(cursor.sql(query, params=parameters or None).to_arrow_table())

    def objects(self, query: str, parameters: Parameters = (), /, **frames: pl.DataFrame) -> list[dict[str, Any]]:
        """Rows as dictionaries, with JSON columns parsed."""
        with self._cursor(frames, parameters) as cursor:
            result = cursor.execute(query, parameters)
            described = result.description or []
            names = _distinct([column[0] for column in described])
            columns = [(name, str(column[1]) == "JSON") for name, column in zip(names, described, strict=True)]
            return [
                {
                    name: json.loads(cell) if is_json and cell else cell
                    for (name, is_json), cell in zip(columns, row, strict=True)
                }
                for row in result.fetchall()
            ]

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all of the block or none of it. An inner block joins the outer one."""
        with self._writing:
            if getattr(self._thread, "in_transaction", False):
                yield
                return
            try:
                self._thread.in_transaction = True
                self.rows("BEGIN")
                yield
                self.rows("COMMIT")
            except BaseException:
                with suppress(Exception):  # A failed commit has rolled back already.
                    self.rows("ROLLBACK")
                raise
            finally:
                self._thread.in_transaction = False

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Let the block's queries see one state of the workspace, while another thread writes to it."""
        self.rows("BEGIN TRANSACTION READ ONLY")
        try:
            yield
        finally:
            self.rows("ROLLBACK")

    def setting(self, key: str) -> Any:
        """A JSON value kept in the workspace, or None."""
        stored = self.value("SELECT value FROM settings WHERE key = ?", [key])
        return None if stored is None else json.loads(stored)

    def set_setting(self, key: str, value: Any) -> None:
        self.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [key, json.dumps(value, ensure_ascii=False)])


def _distinct(names: list[str]) -> list[str]:
    given: list[str] = []
    for name in names:
        others = (f"{name}_{number}" for number in range(1, len(names) + 1))
        given.append(next(each for each in others if each not in (*names, *given)) if name in given else name)
    return given
