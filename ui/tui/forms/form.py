"""A form that stays open until its values pass their check."""

import asyncio
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.suggester import SuggestFromList
from textual.widgets import Button, Input, Static

from medcurate.store.base.config import Config
from medcurate.ui.text import printable
from medcurate.ui.tui.dialogs import Dialog
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, plain
from medcurate.ui.tui.workers import explained, flow

from .choice import ChoiceField
from .fields import PATTERNS, VERBATIM, Field, fields_of

T = TypeVar("T")
C = TypeVar("C", bound=Config)


class Entry(Input):
    """A one-line input into which no control character can be pasted."""

    def __init__(self, value: str = "", hint: str = "", offers: Sequence[str] = (), **more: Any) -> None:
        suggester = SuggestFromList(map(printable, offers), case_sensitive=False) if offers else None
        super().__init__(value, printable(hint), suggester=suggester, compact=True, **more)
        self.cursor_blink = False

    def replace(self, text: str, start: int, end: int) -> None:
        super().replace(printable(text).replace("\t", " "), start, end)


class Rows(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Leaves the arrow keys to the form."""


class Form(Dialog[T]):
    """`check` gets the values that are set, off the UI thread. What it returns is the form's result."""

    app: Shell
    around = 14
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "app.focus_next", "Next"),
        Binding("up", "app.focus_previous", "Previous"),
        Binding("enter", "submit", "Accept"),
    ]

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field],
        values: Mapping[str, Any],
        check: Callable[[dict[str, Any]], T],
        *,
        note: str = "",
        accept: str = "Save",
    ) -> None:
        super().__init__()
        self.heading, self.values, self.check, self.note, self.accept = heading, values, check, note, accept
        self.fields = {field.name: field for field in fields}
        self._checking = asyncio.Lock()

    def compose(self) -> ComposeResult:
        width = max(len(name) for name in self.fields) + 2
        with self.frame(self.heading, f"↑↓ field · enter {self.accept.lower()} · esc cancel", "form"):
            if self.note:
                yield Static(plain(self.note), classes="note")
            with Rows():
                for name, field in self.fields.items():
                    with Horizontal(classes="field"):
                        label = Static(plain(name))
                        label.styles.width = width
                        yield label
                        if field.choices:
                            yield ChoiceField(field.choices, self.values.get(name, field.default), name)
                        else:
                            yield Entry(field.written(self.values.get(name)), field.hint, field.offers, name=name)
            yield Static(id="advice")
            with Horizontal(classes="buttons"):
                yield Button(self.accept, id="confirm", compact=True)
                yield Button("Cancel", id="close", compact=True)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if field := self.fields.get(event.widget.name or ""):
            kind = "space changes it" if field.choices else field.type
            self.query_one("#advice", Static).update(Text.assemble(plain(field.help), plain(f" ({kind})", FAINT)))

    def on_input_submitted(self) -> None:
        self.action_submit()

    def on_button_pressed(self, pressed: Button.Pressed) -> None:
        if pressed.button.id == "confirm":
            self.action_submit()
        else:
            self.close(None)

    @flow
    async def action_submit(self) -> None:
        if self._checking.locked():
            return
        async with self._checking:
            try:
                result = await self.app.background.call(self.check, self._entered())
            except Exception as error:
                self.query_one("#advice", Static).update(plain(explained(error), "red"))
            else:
                self.close(result)

    def _entered(self) -> dict[str, Any]:
        """Values that the form does not show, and those that were left alone, go through as they came."""
        values = dict(self.values)
        for choice in self.query(ChoiceField):
            if choice.name in values or choice.value != self.fields[choice.name or ""].default:
                values[choice.name or ""] = choice.value
        for entry in self.query(Entry):
            field = self.fields[entry.name or ""]
            if entry.value == field.written(values.get(field.name)):
                continue
            if typed := entry.value if field.type in (VERBATIM, PATTERNS) else entry.value.strip():
                values[field.name] = field.read(typed)
            else:
                values.pop(field.name, None)
        return values


async def ask_config(
    app: Shell, heading: str, kind: type[C], values: dict[str, Any], accept: str, without: Collection[str] = ()
) -> C | None:
    """A config from its form, which starts with `values` and leaves in them what was entered."""
    fields = sorted(fields_of(kind, without), key=lambda field: field.hint != "required")
    form = Form(heading, fields, dict(values), lambda entered: kind.parse(entered, accept.lower()), accept=accept)
    if config := await app.push_screen_wait(form):
        values.clear()
        values.update(config.chosen())
    return config
