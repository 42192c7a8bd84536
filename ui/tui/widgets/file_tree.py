"""The folder tree in which files are picked."""

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from rich.text import Text, TextType
from textual.binding import Binding, BindingType
from textual.widgets import DirectoryTree

from medcurate.store.db.connection import DATABASE
from medcurate.ui.tui.theme import one_line


class FileTree(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "▸ ", "▾ ", "  "
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
        Binding("backspace", "parent_folder", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(Path.cwd())
        self.guide_depth, self.show_root = 2, False

    def process_label(self, label: TextType) -> Text:
        return one_line(label)

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [path for path in paths if not (path.name.startswith(".") or _is_workspace(path))]

    def action_parent_folder(self) -> None:
        self.path = Path(self.path).resolve().parent


def _is_workspace(path: Path) -> bool:
    try:
        return (path / DATABASE).exists()
    except OSError:
        return False
