"""A one-line field that holds one of a few values."""

from collections.abc import Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widget import Widget

from medcurate.ui.tui.theme import FAINT, joined, one_line


class ChoiceField(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,space", "turn(1)", "Next"),
        Binding("left", "turn(-1)", "Previous"),
    ]

    def __init__(self, values: Sequence[Any], value: Any, name: str) -> None:
        super().__init__(name=name)
        self.values = list(values) if value in values else [value, *values]
        self.value = value

    def render(self) -> Text:
        words = [{True: "yes", False: "no", None: "auto"}.get(value, value) for value in self.values]
        chosen = self.values.index(self.value)
        row = joined((one_line(w, "bold cyan" if n == chosen else FAINT) for n, w in enumerate(words)), "  ")
        if row.cell_len <= self.size.width:
            return row
        return Text.assemble(one_line(words[chosen], "bold cyan"), (f"  ← {chosen + 1} of {len(words)} →", FAINT))

    def action_turn(self, by: int) -> None:
        self.value = self.values[(self.values.index(self.value) + by) % len(self.values)]
        self.refresh()

    def on_click(self) -> None:
        self.action_turn(1)
