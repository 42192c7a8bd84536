"""A model's key and headers, from the environment. A recipe names variables, and never a key or a command."""

import os
import subprocess
import threading
import time

from medcurate.curate.base.llm_settings import FROM_COMMAND

from .provider_errors import Fault

NO_KEY = "none"
FRESH_SECONDS, COMMAND_SECONDS = 600.0, 60.0


class Key:
    """A fixed key, or a token that a command prints. Shared by the threads that call one model."""

    def __init__(self, variable: str | None) -> None:
        command = os.environ.get(f"{variable}{FROM_COMMAND}", "").strip() if variable else ""
        self.variable = f"{variable}{FROM_COMMAND}" if command else variable
        self.latest = "" if command else os.environ[variable].strip() if variable else NO_KEY
        self._command, self._until, self._lock = command, 0.0, threading.Lock()

    def current(self) -> str:
        with self._lock:
            if self._command and time.monotonic() >= self._until:
                self._renew()
            return self.latest

    def renewed(self, refused: str) -> bool:
        """Whether there is now another key than the one that the server refused."""
        with self._lock:
            if self._command and self.latest == refused:
                self._renew()
            return self.latest != refused

    def _renew(self) -> None:
        try:
            ended = subprocess.run(
                self._command, shell=True, capture_output=True, stdin=subprocess.DEVNULL, timeout=COMMAND_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise Fault("key_command", f"it did not end within {COMMAND_SECONDS:g} s") from None
        words = ended.stdout.decode(errors="replace").split()
        if ended.returncode or len(words) != 1:  # Its output may hold a secret, so none of it is shown.
            raise Fault("key_command", f"it exited with {ended.returncode} and printed {len(words)} words")
        self.latest, self._until = words[0], time.monotonic() + FRESH_SECONDS


def headers_in(variable: str | None) -> dict[str, str]:
    """The `Name: value` lines of an environment variable, as both SDKs read them."""
    lines = (line.partition(":") for line in os.environ.get(variable or "", "").split("\n"))
    return {name.strip(): value.strip() for name, colon, value in lines if colon}
