"""Starting and stopping the workspace's own Argilla server, which runs in a process of its own."""

import importlib.util
import json
import os
import secrets
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.files import atomic_path

OWNER = "owner"
DATABASE, SECRETS, ADDRESS, LOCK, LOG = "argilla.db", "secrets.json", "address.txt", "server.lock", "server.log"
READY, FAILED = "ready ", "failed "
STOP_SECONDS = 10
MISSING_EXTRA = (
    "The review server is not installed. On Python 3.11 to 3.13, install it with: pip install 'medcurate[server]'\n"
    "Or name your team's Argilla with ARGILLA_API_URL and ARGILLA_API_KEY."
)


@dataclass(frozen=True)
class Login:
    url: str
    username: str
    password: str = field(repr=False)
    api_key: str = field(repr=False)


def server_home(workspace: Path) -> Path:
    return Path(workspace).resolve() / "review"


def running_login(workspace: Path) -> Login | None:
    """The login of this workspace's server, if it is running and ready."""
    home = server_home(workspace)
    if not (home / ADDRESS).exists():
        return None
    try:
        # A server that was killed leaves its address behind, and the key must not go to whoever has the port now.
        with FileLock(home / LOCK, timeout=0):
            return None
    except Timeout:
        with suppress(FileNotFoundError):
            return _login(home, (home / ADDRESS).read_text(encoding="utf-8"))
    return None


def compact_database(workspace: Path) -> None:
    """Leave nothing of deleted records in the free pages of the server's file, whether or not it is running."""
    if (file := server_home(workspace) / DATABASE).exists():
        with closing(sqlite3.connect(file, timeout=30, isolation_level=None)) as db:
            db.execute("VACUUM")


def read_secrets(home: Path) -> dict[str, str]:
    """The owner's password and API key and the key that signs sessions, made once and kept between starts."""
    file = home / SECRETS
    if not file.exists():
        made = {"password": new_password(), "api_key": secrets.token_hex(24), "signing_key": secrets.token_hex(32)}
        with atomic_path(file) as draft:
            draft.touch(mode=0o600)
            draft.write_text(json.dumps(made), encoding="utf-8")
    stored: dict[str, str] = json.loads(file.read_text(encoding="utf-8"))
    return stored


def new_password() -> str:
    """About 79 bits, in characters that are hard to misread."""
    return "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(16))


def _login(home: Path, url: str) -> Login:
    stored = read_secrets(home)
    return Login(url, OWNER, stored["password"], stored["api_key"])


class EmbeddedServer:
    """Argilla on the folder `review` of a workspace. It never opens the store. Port 0 picks a free one."""

    def __init__(self, folder: Path, port: int = 6900, host: str = "127.0.0.1") -> None:
        self.home, self.port, self.host = server_home(folder), port, host
        self._process: subprocess.Popen[str] | None = None

    def start(self) -> Login:
        """Return once the server answers."""
        if not all(map(importlib.util.find_spec, ("argilla_server", "fakeredis"))):
            raise MedcurateError(MISSING_EXTRA)
        self.home.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.home.mkdir(mode=0o700, exist_ok=True)
        command = [sys.executable, "-m", f"{__package__}.launcher", self.host, str(self.port)]
        with (self.home / LOG).open("a", encoding="utf-8") as log:
            # It exits when its stdin closes, so it cannot outlive this process. Its own session keeps Ctrl-C for us.
            self._process = process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self.home,
                env={name: value for name, value in os.environ.items() if not name.upper().startswith("ARGILLA_")},
                encoding="utf-8",
                start_new_session=True,
            )
        try:
            report = process.stdout.readline().strip() if process.stdout else ""
            if not report.startswith(READY):
                raise MedcurateError(report.removeprefix(FAILED) or f"The review server did not start. {self._see_log}")
        except BaseException:
            self.stop()
            raise
        return _login(self.home, report.removeprefix(READY))

    @property
    def _see_log(self) -> str:
        return f"{self.home / LOG} says why."

    def wait(self) -> None:
        """Block while the server runs."""
        if (process := self._process) and process.wait() and self._process:
            raise MedcurateError(f"The review server stopped. Submitted answers are saved. {self._see_log}")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        with process:
            if process.stdin:
                process.stdin.close()
            try:
                process.wait(STOP_SECONDS)
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                process.kill()
                shutil.rmtree(self.home / "tmp", ignore_errors=True)

    def __enter__(self) -> Login:
        return self.start()

    def __exit__(self, *exception: object) -> None:
        self.stop()
