"""The lines under the tab: what has just happened, or else the set's claim. They cover nothing."""

import time

from rich.text import Text
from textual.widgets import Static

from medcurate.ui.tui.theme import FAINT, fitted, one_line, plain

STYLES = {"information": "bold", "warning": "yellow", "error": "red"}
CHARACTERS_A_SECOND, MOST_SHOWN = 20, 3


class NoticeLine(Static):
    def __init__(self) -> None:
        super().__init__()
        self._notices: list[tuple[float, Text]] = []
        self._claim = ""

    def add(self, message: str, severity: str, seconds: float) -> None:
        until = time.monotonic() + max(seconds, len(message) / CHARACTERS_A_SECOND)
        others = [notice for notice in self._notices if notice[1].plain != message]
        self._notices = [*others, (until, plain(message, STYLES[severity]))][-MOST_SHOWN:]
        self._draw()

    def clear(self) -> None:
        self._notices = []
        self._draw()

    def follow(self, claim: str) -> None:
        left = [notice for notice in self._notices if notice[0] > time.monotonic()]
        if (len(left), claim) != (len(self._notices), self._claim):
            self._notices, self._claim = left, claim
            self._draw()

    def on_resize(self) -> None:
        self._draw()

    def _draw(self) -> None:
        latest_first = [text for _, text in reversed(self._notices)]
        self.update(
            Text("\n").join(latest_first) if latest_first else fitted(one_line(self._claim, FAINT), self.size.width)
        )
