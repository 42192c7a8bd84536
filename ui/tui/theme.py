"""Colours, and the only ways in which outside text gets onto the screen: as Rich Text, never as a markup string."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.terminal_theme import TerminalTheme
from rich.text import Text
from textual.color import Color
from textual.theme import Theme

from medcurate.ui.text import figure, printable

THEME = Theme(
    "medcurate",
    primary="#4fb3bf",
    secondary="#7aa2f7",
    accent="#4fb3bf",
    foreground="#d5dbe5",
    background="#12161d",
    surface="#181e27",
    panel="#232b37",
    success="#6cc788",
    warning="#e8bd62",
    error="#ec7a80",
    variables={
        "block-cursor-background": "#2c4a5c",
        "block-cursor-foreground": "#ffffff",
        "footer-background": "#181e27",
    },
)
# Styles below name terminal colours, which Textual maps through this table, or through its own for a light theme.
_BLACK_TO_WHITE = "#12161d #ec7a80 #6cc788 #e8bd62 #7aa2f7 #c792ea #4fb3bf #d5dbe5"
_PALETTE = [Color.parse(colour).rgb for colour in _BLACK_TO_WHITE.split()]
TERMINAL_COLOURS = TerminalTheme(_PALETTE[0], _PALETTE[-1], _PALETTE, [(124, 136, 154), *_PALETTE[1:]])

FAINT = "bright_black"
COLOURS = {
    **dict.fromkeys(("keep", "kept"), "green"),
    **dict.fromkeys(("drop", "dropped"), "red"),
    **dict.fromkeys(("failed", "unreadable"), "magenta"),
    "review": "yellow",
    **dict.fromkeys(("pending", "not needed"), FAINT),
}


def plain(value: object, style: str = "") -> Text:
    return Text(printable(value).expandtabs(4), style)


def one_line(value: object, style: str = "") -> Text:
    return Text(" ".join(printable(value).split()), style, no_wrap=True, overflow="ellipsis")


def fitted(text: Text, width: int) -> Text:
    """Cut or padded to this many cells."""
    text.truncate(max(width, 1), overflow="ellipsis", pad=True)
    return text


def joined(parts: Iterable[Text | str | None], between: str = " · ") -> Text:
    return Text.assemble((between, FAINT)).join(plain(p) if isinstance(p, str) else p for p in parts if p)


def stacked_bar(parts: Sequence[tuple[int, str]], whole: int, width: int) -> Text:
    """Counts side by side, each in its style, where `whole` fills the width. No count but zero disappears."""
    cells = [max(round(width * count / max(whole, 1)), 1) if count else 0 for count, _ in parts]
    cells[cells.index(max(cells))] -= max(sum(cells) - width, 0)
    return Text.assemble(*(("■" * size, style) for size, (_, style) in zip(cells, parts, strict=True)))


def grid(rows: Iterable[Sequence[Any]], headers: Sequence[str] = ()) -> Table:
    """A table without lines, in which numbers stand to the right."""
    cells = list(rows)
    table = Table(box=None, show_header=bool(headers), header_style=FAINT, pad_edge=False)
    for place, header in enumerate(headers or [""] * len(cells[0] if cells else ())):
        numeric = any(isinstance(row[place], int | float) for row in cells)
        table.add_column(plain(header), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*map(_cell, row))
    return table


def _cell(value: Any) -> RenderableType:
    if isinstance(value, Text):
        return value
    return plain(
        f"{value:,}" if isinstance(value, int) else figure(value) if isinstance(value, float | None) else value
    )
