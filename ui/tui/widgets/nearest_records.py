"""The records on either side of one bound."""

from collections.abc import Callable, Mapping, Sequence

from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from medcurate.store.queries.score_distribution import Neighbour
from medcurate.ui.tui.theme import COLOURS, FAINT, fitted, one_line


class Nearest(Widget):
    ALLOW_SELECT = False

    class Chosen(Message):
        def __init__(self, seq: int) -> None:
            super().__init__()
            self.seq = seq

    def __init__(self, bound: str) -> None:
        super().__init__(id=f"near-{bound}", classes="box")
        self.neighbours: Sequence[Neighbour] = ()
        self._rows: list[Text] = []

    def show(self, neighbours: Sequence[Neighbour], openings: Mapping[int, str], zone: Callable[[float], str]) -> None:
        self.neighbours = neighbours
        self._rows = [
            Text.assemble(
                (f"{each.score:>#6.4g} ", COLOURS[zone(each.score)]),
                one_line(openings[each.seq]) if each.seq in openings else ("…", FAINT),
            )
            for each in neighbours
        ]
        self.refresh()

    def render(self) -> Text:
        return Text("\n").join(fitted(row.copy(), self.size.width) for row in self._rows)

    def on_click(self, click: events.Click) -> None:
        if (spot := click.get_content_offset(self)) and spot.y < len(self.neighbours):
            self.post_message(self.Chosen(self.neighbours[spot.y].seq))
