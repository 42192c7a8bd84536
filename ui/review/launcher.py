"""The server's process: Argilla without Elasticsearch or Redis, on the working folder.

It writes one line to stdout, READY and the address or FAILED and the cause, and runs until its stdin closes.
"""

import errno
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
from pathlib import Path
from typing import TextIO

from filelock import FileLock, Timeout

from .server import ADDRESS, FAILED, LOCK, LOG, READY, read_secrets

ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def main(host: str, port: int) -> None:
    os.umask(0o077)
    home, report, sys.stdout = Path.cwd(), sys.stdout, sys.stderr
    try:
        with FileLock(home / LOCK, timeout=1):
            try:
                _serve(home, host, port, report)
            finally:
                (home / ADDRESS).unlink(missing_ok=True)
                shutil.rmtree(home / "tmp", ignore_errors=True)
    except Timeout:
        where = f" at {(home / ADDRESS).read_text(encoding='utf-8')}" if (home / ADDRESS).exists() else ""
        print(f"{FAILED}This workspace's review server is already running{where}. Use it, or stop it.", file=report)


def _serve(home: Path, host: str, port: int, report: TextIO) -> None:
    (home / ADDRESS).unlink(missing_ok=True)
    (home / LOG).write_bytes(b"")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        advice = "Choose another with --port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "Check --host"
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "Unknown host"
        print(f"{FAILED}Cannot listen on {host}, port {port}: {cause}. {advice}.", file=report)
        return
    reached = ANY_ADDRESS.get(host, host)
    url = f"http://{f'[{reached}]' if ':' in reached else reached}:{listener.getsockname()[1]}"

    def announce() -> None:
        (home / ADDRESS).write_text(url, encoding="utf-8")
        print(READY + url, file=report, flush=True)

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    stored = read_secrets(home)
    _configure(home, stored["signing_key"])
    from .application import run

    # Not sooner: on Windows, importing NumPy hangs while another thread reads from a pipe.
    threading.Thread(target=_stop_with_parent, args=[_take_stdin()], daemon=True).start()
    run(listener, stored["password"], stored["api_key"], announce)


def _take_stdin() -> int:
    """Move the parent's pipe off stdin. On Windows, importing NumPy hangs while a thread waits on a piped stdin."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _stop_with_parent(pipe: int) -> None:
    while os.read(pipe, 1024):
        pass
    signal.raise_signal(signal.SIGTERM)


def _configure(home: Path, signing_key: str) -> None:
    """Argilla reads all of this when it is imported."""
    import fakeredis
    import redis

    scratch = home / "tmp"  # Each start copies 13 MB of pages there.
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    tempfile.tempdir = str(scratch)
    os.environ.update(
        HF_HUB_DISABLE_TELEMETRY="1",
        HF_HUB_OFFLINE="1",
        ARGILLA_HOME_PATH=str(home),
        # Relative, because a URL would misread a % in the workspace's path.
        ARGILLA_DATABASE_URL="sqlite+aiosqlite:///argilla.db?check_same_thread=False",
        ARGILLA_SEARCH_ENGINE="sqlite",
        ARGILLA_AUTH_SECRET_KEY=signing_key,
        ARGILLA_CORS_ORIGINS="[]",
    )
    redis.from_url = lambda *_, **__: fakeredis.FakeRedis()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
