"""A record's turns, with stretches of them marked."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from medcurate.store import Record
from medcurate.ui.tui.theme import FAINT, one_line, plain

LONGEST = 20_000
_WIDE, _CLOSING = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef", "，。、；：？！）》」』”,.;:?!)"
_UNBROKEN = re.compile(rf"(?:[（《「『“]*[{_WIDE}]|[^\s{_WIDE}]+)[{_CLOSING}]{{0,3}}\s*|\s+")
ROLE_STYLES = {"reasoning": ("blue", "italic"), "masked": ("yellow", FAINT), "rejected": ("red", "")}
"""Of the label and of the text."""
Mark = tuple[int, int, str]
"""Start, end and style."""


def marked(text: str, marks: Iterable[Mark] = (), limit: int = LONGEST) -> Text:
    """The marks are offsets into the text as it is stored, which spelling out control characters would shift."""
    shown, place, cut = Text(), 0, text[:limit]
    for start, end, style in sorted(marks):
        if place <= start < len(cut):
            shown.append_text(plain(cut[place:start])).append_text(plain(cut[start:end], style))
            place = end
    shown.append_text(plain(cut[place:]))
    return shown.append(f"… and {len(text) - limit:,} more characters", FAINT) if len(text) > limit else shown


class Wrapped:
    """Text whose lines may break between Chinese characters. Rich breaks only at spaces, which leaves wide gaps."""

    def __init__(self, text: Text) -> None:
        self.text = text

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for paragraph in self.text.split(allow_blank=True):
            breaks, used = [], 0
            for piece in _UNBROKEN.finditer(paragraph.plain):
                if used and used + cell_len(piece[0].rstrip()) > options.max_width:
                    breaks.append(piece.start())
                    used = 0
                used += cell_len(piece[0])
            for line in paragraph.divide(breaks):
                line.rstrip()
                line.overflow = "fold"
                yield line


def found(pattern: str, text: str, style: str) -> list[Mark]:
    return [(*match.span(), style) for match in re.finditer(pattern, text[:LONGEST], re.IGNORECASE) if match[0]]


def labels(record: Record) -> list[str]:
    letters = iter(record.options)
    named = {"masked": "not learned", "rejected": "bad answer" if record.kind == "bad_answer" else "rejected"}
    return [next(letters, "-") if role == "option" else named.get(role, role) for role in record.roles]


def record_view(record: Record, marks: Sequence[Iterable[Mark]] = (), limit: int = LONGEST) -> RenderableType:
    """`marks` has an entry for each of the record's texts."""
    texts = [Wrapped(marked(text, marks[n] if marks else (), limit)) for n, text in enumerate(record.texts)]
    if record.kind == "document":
        return Group(*texts)
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(style="cyan", justify="right")
    table.add_column(ratio=1, overflow="fold")
    for role, label, text in zip(record.roles, labels(record), texts, strict=True):
        label_style, text.text.style = ROLE_STYLES.get(role, ("", ""))
        table.add_row(one_line(label, label_style), text)
    return table
