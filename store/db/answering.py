"""Questions to the process that holds a workspace, since DuckDB lets no other open the file meanwhile.

The line is a Unix socket or a named pipe, never the network. Its address and key lie in a file only the owner reads.
"""

import hmac
import os
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path
from typing import Any

import duckdb
import orjson

from medcurate.store.base.errors import MedcurateError, UsageError, foreseen, unforeseen

ADDRESS = "answering.json"
FAMILY = "AF_PIPE" if os.name == "nt" else "AF_UNIX"
GREETING_SECONDS = 10.0


class NoAnswer(Exception):
    """No process answers for the workspace, so the caller opens it."""


@contextmanager
def answering(folder: Path, answer: Callable[[dict[str, Any]], Any]) -> Iterator[None]:
    """Answer other processes' questions, each in a thread, while the block runs."""
    key, file, stopped = secrets.token_hex(), folder / ADDRESS, threading.Event()
    try:
        listener = Listener(family=FAMILY, backlog=16)
    except OSError:  # The others are then told who holds the workspace.
        yield
        return

    def accept() -> None:
        with suppress(OSError), listener:
            while (line := listener.accept()) and not stopped.is_set():
                threading.Thread(target=_reply, args=(line, key, answer), daemon=True).start()
            line.close()

    address, thread = listener.address, threading.Thread(target=accept, daemon=True)
    thread.start()
    try:
        file.unlink(missing_ok=True)
        file.touch(0o600)
        file.write_bytes(orjson.dumps({"address": address, "key": key, "folder": str(folder.resolve())}))
        yield
    finally:
        stopped.set()
        with suppress(OSError):
            Client(address, FAMILY).close()  # Wakes the thread.
            thread.join()
            file.unlink()


def _reply(line: Connection, key: str, answer: Callable[[dict[str, Any]], Any]) -> None:
    with line, suppress(OSError, EOFError):
        if not hmac.compare_digest(line.recv_bytes(len(key)), key.encode()):
            return
        line.send_bytes(b"ready")
        question = line.recv_bytes()
        try:
            reply = _as_json({"answer": answer(orjson.loads(question))})
        except Exception as error:
            if isinstance(error.__cause__ or error, duckdb.ConnectionException):
                return  # It has let go of the workspace for a while.
            reply = _as_json({"error": foreseen(error) or unforeseen(error), "usage": isinstance(error, UsageError)})
        line.send_bytes(reply)


def _as_json(value: Any) -> bytes:
    def plain(other: Any) -> Any:
        return float(other) if hasattr(other, "__float__") else str(other)

    return orjson.dumps(value, default=plain, option=orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY)


def ask_holder(folder: Path, question: dict[str, Any]) -> Any:
    try:
        holder = orjson.loads((folder / ADDRESS).read_bytes())
        if holder["folder"] != str(folder.resolve()):  # A copy of a workspace that was open.
            raise NoAnswer
        with Client(holder["address"], FAMILY) as line:
            line.send_bytes(holder["key"].encode())
            if not line.poll(GREETING_SECONDS):  # It may be suspended.
                raise NoAnswer
            line.recv_bytes()
            line.send_bytes(orjson.dumps(question))
            reply = orjson.loads(line.recv_bytes())
    except (OSError, EOFError, ValueError, KeyError, TypeError) as error:
        raise NoAnswer from error
    if "error" in reply:
        raise (UsageError if reply["usage"] else MedcurateError)(reply["error"])
    return reply["answer"]
