"""Opening the workspace's DuckDB file: creation, the lock, migration, and what to say when they fail."""

import os
import re
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import duckdb

from medcurate.store.base.errors import MedcurateError, UsageError, WorkspaceBusy

from . import migrations, relocation
from .user_sql import check_text

DATABASE = "corpus.duckdb"
HOLDER = "holder.txt"
LOCK_WAIT_SECONDS = 3.0
MEGABYTES, MEGABYTES_A_CORE = 500, 250
BASE_MEGABYTES, BYTES_A_RECORD = 340, 160
"""DuckDB's least memory. It fills all that it is given with pages, but cannot spill all of a large sorted join."""
_opening = threading.Lock()


def open_database(folder: Path, *, read_only: bool, create: bool) -> duckdb.DuckDBPyConnection:
    """Connect to the workspace in this folder, at the latest format version."""
    check_text(str(folder.resolve()))
    with _opening:  # Threads share a process's lock on the file, so it does not keep them from making it twice.
        return _open(folder, read_only, create)


def _open(folder: Path, read_only: bool, create: bool) -> duckdb.DuckDBPyConnection:
    file = folder / DATABASE
    if "?" in str(file.absolute()):  # DuckDB reads the rest as a URL's query, and writes its log elsewhere.
        raise UsageError(f"The path of a workspace cannot hold '?', as {folder.absolute()} does. Choose another.")
    try:
        if not file.exists():
            if not create:
                raise MedcurateError(
                    f"There is no workspace at {folder}. Start one with 'medcurate ingest FILE', "
                    "or name yours with --workspace."
                )
            _create(file)
        connection = _connect_when_free(file, read_only)
        version, latest = migrations.stored_version(connection), migrations.latest_version()
        if version != latest:
            connection.close()
            if version > latest:
                raise MedcurateError(
                    f"The workspace at {folder} has format {version}, and this medcurate reads up to {latest}. "
                    "Upgrade medcurate to open it."
                )
            with _connect_when_free(file, read_only=False) as writer:
                migrations.migrate(writer)
            connection = _connect_when_free(file, read_only)
        if relocation.has_moved(connection, folder):
            connection = _after_move(connection, file, read_only)
        fit_memory(connection)
    except (OSError, duckdb.Error) as error:
        raise storage_error(folder, error) from error
    if not read_only:
        with suppress(OSError):  # Only the wording of another process's error depends on it.
            (folder / HOLDER).write_text(f"{os.getpid()} {_own_command()}", encoding="utf-8")
    return connection


def _after_move(connection: duckdb.DuckDBPyConnection, file: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    if not read_only:
        relocation.follow(connection, file.parent)
        return connection
    connection.close()
    with suppress(duckdb.Error), _connect(file, read_only=False) as writer:  # A read-only copy can still be read.
        relocation.follow(writer, file.parent)
    return _connect_when_free(file, read_only)


def fit_memory(connection: duckdb.DuckDBPyConnection) -> None:
    """Let the limit grow with the records, unless the user has set it."""
    [(records,)] = connection.execute("SELECT count(*) FROM records").fetchall()
    megabytes = BASE_MEGABYTES + records * BYTES_A_RECORD // 10**6
    if megabytes > _least_megabytes() and not os.environ.get("MEDCURATE_MEMORY"):
        connection.execute(f"SET memory_limit = '{megabytes:d}MB'")


def _least_megabytes() -> int:
    return max(MEGABYTES, MEGABYTES_A_CORE * (os.cpu_count() or 1))


def storage_error(folder: Path, error: Exception) -> MedcurateError:
    """A disk or database failure, in the user's terms."""
    detail = str(error).partition("\n")[0]
    if re.search("No space left|quota exceeded|File too large", detail):
        advice = "The disk is full. Free some space and run the same command again; finished work is saved."
    elif re.search("Permission denied|Read-only file system", detail):
        advice = "It cannot be read or written. Check its owner and permissions, or choose another --workspace."
    elif re.search("Not a directory|File exists", detail):
        advice = "That path is a file. Give --workspace a folder."
    elif isinstance(error, duckdb.OutOfMemoryException):
        advice = "The database ran out of memory. Raise MEDCURATE_MEMORY, for example to 8GB, and run it again."
    else:
        advice = f"{DATABASE} looks damaged. Restore it from a backup, or ingest your files into a new workspace."
    return MedcurateError(f"Cannot use the workspace at {folder}. {advice} ({detail})")


def _connect(file: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "memory_limit": os.environ.get("MEDCURATE_MEMORY") or f"{_least_megabytes()}MB",
    }
    connection = duckdb.connect(str(file), read_only=read_only, config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def _create(file: Path) -> None:
    """Build the file under another name first, so that a kill never leaves half a database."""
    if not file.parent.exists() or not any(file.parent.iterdir()):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.parent.chmod(0o700)
    draft = file.with_name(f"{file.name}.{os.getpid()}.new")
    try:
        with _connect(draft, read_only=False) as connection:
            migrations.migrate(connection)
        draft.chmod(0o600)
        try:
            os.link(draft, file)  # Unlike a rename, this never replaces a file that another process just made.
        except FileExistsError:
            pass
        except OSError:  # The file system has no hard links.
            draft.rename(file)
    finally:
        draft.unlink(missing_ok=True)


def _connect_when_free(file: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return _connect(file, read_only)
        except duckdb.ConnectionException as error:
            raise WorkspaceBusy(
                f"This process already has the workspace at {file.parent} open in another mode. "
                "Share that Corpus, or close it first."
            ) from error
        except duckdb.IOException as error:
            if not re.search("set lock|already open", str(error)):
                raise
            if time.monotonic() > deadline:
                raise WorkspaceBusy(
                    f"The workspace at {file.parent} is held by {_holder(file.parent, str(error))}. "
                    "Wait for it to finish, or stop it: its finished work is saved."
                ) from error
            time.sleep(0.1)


def _own_command() -> str:
    return " ".join([Path(sys.argv[0]).name, *sys.argv[1:2]]) if sys.argv else "python"


def _holder(folder: Path, message: str) -> str:
    found = re.search(r"PID (\d+)", message)
    if not found:
        return "another process"
    with suppress(OSError):
        pid, _, command = (folder / HOLDER).read_text(encoding="utf-8").partition(" ")
        if pid == found[1]:
            return f"process {pid} ({command})"
    return f"process {found[1]}"
