"""A record's turns, each in a box of its own."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static, TextArea
from textual.widgets.text_area import Edit, EditResult

from medcurate.ui.text import printable
from medcurate.ui.tui.dialogs import Dialog, MessageDialog
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, one_line, plain
from medcurate.ui.tui.workers import explained, flow

from .form import Rows

T = TypeVar("T")


class TextBox(TextArea):
    """No control character can be pasted into it."""

    def __init__(self, text: str) -> None:
        super().__init__(printable(text), compact=True, highlight_cursor_line=False)
        self.cursor_blink, self._given, self._shown = False, text, self.text

    def edit(self, edit: Edit) -> EditResult:
        edit.text = printable(edit.text)
        return super().edit(edit)

    @property
    def entered(self) -> str:
        """A text that was left alone goes through as it came."""
        return self._given if self.text == self._shown else self.text.strip()


class RecordEditor(Dialog[T]):
    """`save` gets the texts, off the UI thread, if any has changed. What it returns is the result."""

    app: Shell
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+s", "save", "Save")]

    def __init__(
        self, heading: str, labels: Sequence[str], texts: Sequence[str], save: Callable[[list[str]], T]
    ) -> None:
        super().__init__()
        self.heading, self.labels, self.texts, self.save = heading, labels, list(texts), save
        self._saving = False

    def compose(self) -> ComposeResult:
        with self.frame(self.heading, "tab next turn · ^s save · esc cancel", "full"):
            with Rows():
                for label, text in zip(self.labels, self.texts, strict=True):
                    yield Static(one_line(label), classes="role")
                    yield TextBox(text)
            yield Static(plain("The new text goes through all the passes, and u undoes it.", FAINT), id="remark")

    def _entered(self) -> list[str]:
        return [box.entered for box in self.query(TextBox)]

    @flow
    async def action_save(self) -> None:
        if self._entered() == self.texts:
            self.close(None)
        elif not self._saving:
            self._saving = True
            try:
                self.close(await self.app.background.call(self.save, self._entered()))
            except Exception as error:
                self.query_one("#remark", Static).update(plain(explained(error), "red"))
            self._saving = False

    @flow
    async def action_close(self) -> None:
        question = MessageDialog("Discard the edit?", "It is not saved yet. Ctrl+S saves it.", confirm="Discard")
        agreed = await self.app.push_screen_wait(question) if self._entered() != self.texts else True
        if agreed:
            self.close(None)
