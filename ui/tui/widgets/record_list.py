"""A list of any number of records, which reads only the lines in view."""

from typing import ClassVar

import polars as pl
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from medcurate.store.queries.browse import Line
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import COLOURS, FAINT, fitted, one_line
from medcurate.ui.tui.workers import catches_up

MOST_LINES_HELD, WIDEST_ID = 5_000, 16


class RecordList(ScrollView, can_focus=True):
    """The list stays as it was found, so that a verdict does not move records from under the cursor."""

    app: Shell
    COMPONENT_CLASSES: ClassVar[set[str]] = {"record-list--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,j", "move(1)", show=False),
        Binding("up,k", "move(-1)", show=False),
        Binding("pagedown", "turn(1)", show=False),
        Binding("pageup", "turn(-1)", show=False),
        Binding("home,g", "jump(0)", show=False),
        Binding("end,G", "jump(-1)", show=False),
    ]

    class Moved(Message):
        """Another record is under the cursor, or its line has just been read."""

    class Opened(Message):
        """A record was double-clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.seqs, self.cursor = pl.Series(dtype=pl.Int64), 0
        self.step: str | None = None
        self._lines: dict[int, Line] = {}
        self._fresh: set[int] = set()
        self._id_width = 2

    @property
    def current(self) -> Line | None:
        return self._lines.get(self.seqs[self.cursor]) if len(self.seqs) else None

    @property
    def is_read(self) -> bool:
        return self._fresh.issuperset(self._in_view())

    def show(self, seqs: pl.Series, step: str | None, near: int) -> None:
        """The cursor goes to the record `near`, or in input order to the first after it."""
        self.seqs, self.step, self._id_width = seqs, step, 2
        self.virtual_size = Size(0, len(seqs))
        self.cursor = 0
        self.read_again()
        self.go_to(near)

    def go_to(self, seq: int) -> None:
        place = self.seqs.search_sorted(seq) if self.seqs.is_sorted() else self.seqs.index_of(seq)
        self._place(int(place or 0))

    def read_again(self) -> None:
        self._fresh = set()
        self._read()

    def _in_view(self) -> list[int]:
        in_view = self.seqs.slice(round(self.scroll_y), self.size.height)
        return list({*in_view, *self.seqs.slice(self.cursor, 1)})

    @catches_up
    async def _read(self) -> None:
        fresh = self._fresh
        if missing := [seq for seq in self._in_view() if seq not in fresh]:
            if len(self._lines) > MOST_LINES_HELD:
                self._lines = {seq: self._lines[seq] for seq in self._in_view() if seq in self._lines}
                fresh &= self._lines.keys()
            # With the next few too, so that the arrow keys seldom wait.
            top = round(self.scroll_y)
            beside = self.seqs.slice(max(top - 5, 0), self.size.height + 15)
            wanted = list({*missing, *beside} - fresh)
            read = await self.app.background.call(self._lines_of, wanted)
            self._lines |= {line.seq: line for line in read}
            fresh.update(wanted)
            self._id_width = min(max(self._id_width, *(one_line(line.id).cell_len for line in read), 0), WIDEST_ID)
            self.post_message(self.Moved())
        self.refresh()

    def _lines_of(self, seqs: list[int]) -> list[Line]:
        from medcurate.ui.workflows.inspecting.browsing import screened_lines

        return screened_lines(self.app.workspace.corpus, seqs, self.step)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._read()

    def on_resize(self) -> None:
        self._place(self.cursor)

    def _place(self, cursor: int) -> None:
        self.cursor = max(min(cursor, len(self.seqs) - 1), 0)
        self.scroll_to_region(Region(0, self.cursor, 1, 1), animate=False, force=True, immediate=True)
        self._read()
        self.refresh()
        self.post_message(self.Moved())

    def action_move(self, by: int) -> None:
        self._place(self.cursor + by)

    def action_turn(self, pages: int) -> None:
        self.scroll_relative(y=pages * self.size.height, animate=False, immediate=True)
        self._place(self.cursor + pages * self.size.height)

    def action_jump(self, place: int) -> None:
        self._place(place % max(len(self.seqs), 1))

    def on_click(self, click: events.Click) -> None:
        if (spot := click.get_content_offset(self)) and (place := spot.y + round(self.scroll_y)) < len(self.seqs):
            self._place(place)
            if click.chain == 2:
                self.post_message(self.Opened())

    def render_line(self, y: int) -> Strip:
        place, width, style = y + round(self.scroll_y), self.scrollable_content_region.width, self.rich_style
        if place >= len(self.seqs):
            text = Text("No record matches. Escape clears the filters." if place == 0 else "", FAINT)
        else:
            line = self._lines.get(self.seqs[place])
            text = self._written(line) if line else Text("…", FAINT)
            if place == self.cursor:
                style += self.get_component_rich_style("record-list--cursor")
        return Strip(fitted(text, width).render(self.app.console)).apply_style(style)

    def _written(self, line: Line) -> Text:
        name = one_line(line.id)
        while name.cell_len > self._id_width:  # The end of an id is what tells it from its neighbours.
            name = Text("…") + name[2:]
        return Text.assemble(
            (f"{line.status:<7}", COLOURS[line.status]),
            ("* " if line.judged else "  ", "bold cyan"),
            fitted(name, self._id_width),
            (f" {'' if line.score is None else format(line.score, '.2f'):>6} ", FAINT),
            one_line(line.opening),
        )
