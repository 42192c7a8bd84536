"""A list whose lines are ticked one by one, with more about the line under the cursor."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from medcurate.ui.tui.dialogs import Choices, Dialog
from medcurate.ui.tui.theme import FAINT, one_line, plain
from medcurate.ui.tui.workers import flow

from .fields import Field
from .form import Form


@dataclass(frozen=True)
class ChecklistItem:
    """`value` follows `facts` in the list, and `more` shows beneath it."""

    value: str
    facts: str = ""
    more: RenderableType = ""


class Checklist(Dialog[list[str]]):
    """Gives the ticked values. `a` asks for the field `another`, and adds what is typed, ticked."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "tick", "Tick"),
        Binding("a", "add", "Add"),
        Binding("enter", "accept", "Accept", priority=True),
    ]

    def __init__(
        self,
        heading: str,
        note: str,
        items: Sequence[ChecklistItem],
        ticked: Collection[str],
        another: Field,
    ) -> None:
        super().__init__()
        self.heading, self.note, self.items, self.ticked = heading, note, list(items), set(ticked)
        self.another = another

    def facts(self) -> list[str]:
        """Of each item. They may depend on what is ticked."""
        return [item.facts for item in self.items]

    def tally(self) -> str:
        return ""

    def item_for(self, typed: str) -> ChecklistItem:
        """Runs off the UI thread."""
        return ChecklistItem(typed, "yours", typed)

    def compose(self) -> ComposeResult:
        with self.frame(self.heading, f"space tick · a add a {self.another.name} · enter accept · esc cancel", "full"):
            yield Static(classes="note")
            yield Choices(compact=True)
            yield Static(id="remark")

    def on_mount(self) -> None:
        self._list(0)

    def _list(self, cursor: int) -> None:
        choices, facts = self.query_one(Choices), self.facts()
        width, scrolled = max(map(len, facts), default=0), choices.scroll_y
        choices.set_options([self._line(item, each.ljust(width)) for item, each in zip(self.items, facts, strict=True)])
        choices.scroll_y = scrolled
        choices.highlighted = cursor if self.items else None
        self.query_one(".note", Static).update(Text.assemble(plain(f"{self.note} "), plain(self.tally(), "bold")))

    def _line(self, item: ChecklistItem, facts: str) -> Text:
        is_ticked = item.value in self.ticked
        box = Text("[x] ", "bold cyan") if is_ticked else Text("[ ] ", FAINT)
        return Text.assemble(box, plain(f"{facts}  ", FAINT), one_line(item.value, "bold" * is_ticked))

    def on_option_list_option_highlighted(self, highlighted: OptionList.OptionHighlighted) -> None:
        more = self.items[highlighted.option_index].more
        self.query_one("#remark", Static).update(plain(more) if isinstance(more, str) else more)

    def on_option_list_option_selected(self) -> None:
        self.action_tick()

    def action_tick(self) -> None:
        if (place := self.query_one(Choices).highlighted) is not None:
            self.ticked ^= {self.items[place].value}
            self._list(place)

    @flow
    async def action_add(self) -> None:
        name = self.another.name
        form = Form(f"Add a {name}", [self.another], {}, self._typed, accept="Add")
        if added := await self.app.push_screen_wait(form):
            if all(item.value != added.value for item in self.items):
                self.items.insert(0, added)
            self.ticked.add(added.value)
            self._list([item.value for item in self.items].index(added.value))

    def _typed(self, values: dict[str, Any]) -> ChecklistItem | None:
        return self.item_for(values[self.another.name]) if values else None

    def action_accept(self) -> None:
        self.close([item.value for item in self.items if item.value in self.ticked])
