"""A message, a question and a list to pick from."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, OptionList, Static

from .theme import one_line, plain

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """Escape closes it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", "Close")]

    around = 2
    """The rows that the frame takes besides the part that scrolls."""

    def on_resize(self) -> None:
        if not self.query(".full"):
            self.query_one("VerticalScroll, Choices").styles.max_height = max(self.size.height - self.around, 1)

    def frame(self, title: str, hint: str = "", classes: str = "") -> Vertical:
        frame = Vertical(classes=f"dialog {classes}")
        frame.border_title, frame.border_subtitle = one_line(title), one_line(hint)
        return frame

    def action_close(self) -> None:
        self.close(None)

    def close(self, result: T | None) -> None:
        if self.is_active:  # A key that repeats must not close what lies under it.
            self.dismiss(result)


class MessageDialog(Dialog[bool]):
    """With `confirm`, a question: that button gives True, and it is not the one that has the focus."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "confirm", "Yes"),
        Binding("n,q", "close", "No"),
        Binding("left,right", "app.focus_next", "Other button"),
        Binding("up,k", "scroll(-1)", "Up"),
        Binding("down,j", "scroll(1)", "Down"),
        Binding("pageup", "scroll(-10)", "Page up"),
        Binding("pagedown", "scroll(10)", "Page down"),
    ]
    AUTO_FOCUS = "#close"
    around = 7

    def __init__(self, heading: str, body: RenderableType, classes: str = "", confirm: str = "") -> None:
        super().__init__()
        self.heading, self.body, self.kind, self.confirm = heading, body, classes, confirm

    def compose(self) -> ComposeResult:
        with self.frame(self.heading, "y yes · n no" if self.confirm else "esc close", self.kind):
            with VerticalScroll(can_focus=False):
                yield Static(plain(self.body) if isinstance(self.body, str) else self.body)
            with Horizontal(classes="buttons"):
                if self.confirm:
                    yield Button(self.confirm, id="confirm", compact=True)
                yield Button("Cancel" if self.confirm else "Close", id="close", compact=True)

    def on_button_pressed(self, pressed: Button.Pressed) -> None:
        self.close(pressed.button.id == "confirm")

    def action_confirm(self) -> None:
        self.close(True)

    def action_scroll(self, rows: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=rows, animate=False)


class Choices(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]


class Picker(Dialog[int]):
    """Gives the place of the chosen line. Each line is a name and a remark."""

    def __init__(self, heading: str, choices: Sequence[tuple[str, str]], current: int = 0) -> None:
        super().__init__()
        self.heading, self.choices, self.current = heading, choices, current

    def compose(self) -> ComposeResult:
        names = [one_line(name, "bold") for name, _ in self.choices]
        width = min(max(name.cell_len for name in names), 44)
        for name in names:
            name.truncate(width, overflow="ellipsis", pad=True)
        lines = [
            Text.assemble(name, "  ", plain(each[1].replace("\n", " "), "dim"))
            for name, each in zip(names, self.choices, strict=True)
        ]
        with self.frame(self.heading, "enter choose · esc cancel"):
            yield Choices(*lines, compact=True)

    def on_mount(self) -> None:
        self.query_one(Choices).highlighted = self.current

    def on_option_list_option_selected(self, selected: OptionList.OptionSelected) -> None:
        self.close(selected.option_index)


async def may_write(app: App[Any], path: Path) -> bool:
    question = MessageDialog("Replace it?", f"{path} exists already.", confirm="Replace")
    return not path.exists() or bool(await app.push_screen_wait(question))
