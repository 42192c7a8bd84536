"""How long work reports its progress and learns that it should stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from .errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """`done` of `total` units of a stage are finished. `total` is None while it is unknown."""

    stage: str
    done: int
    total: int | None = None
    note: str = ""
    value: float | None = None
    """A figure to plot, such as the training loss."""


@dataclass(frozen=True)
class Notice:
    """Something the user should read. It never holds a record's text."""

    message: str


Event = Progress | Notice


class Monitor:
    """Carries events to a listener, and a request to cancel back to the work."""

    def __init__(self, listener: Callable[[Event], None] | None = None) -> None:
        self._listener = listener or (lambda event: None)
        self._cancelled = threading.Event()

    def report(
        self, stage: str, done: int, total: int | None = None, note: str = "", value: float | None = None
    ) -> None:
        """Report progress. Work stops here once cancelled, so commit first."""
        self._listener(Progress(stage, done, total, note, value))
        if self.cancelled:
            raise Cancelled("Cancelled. Finished work is saved; run it again to resume.")

    def say(self, message: str) -> None:
        self._listener(Notice(message))

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()
