"""What the five tabs share."""

from collections.abc import Iterator
from typing import ClassVar

from textual.binding import Binding
from textual.containers import Container
from textual.widget import Widget

from medcurate.store import Corpus
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import one_line
from medcurate.ui.tui.workers import guarded


class Page(Container):
    """A tab's content. Its bindings feed the footer, and by their tooltips the help and the command palette."""

    app: Shell
    label: ClassVar[str]
    main: ClassVar[str]
    """Selects the widget that has the focus when the tab opens."""

    stale = True

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, method in list(vars(cls).items()):
            if name.startswith(("on_", "action_")):
                setattr(cls, name, guarded(method))

    @property
    def corpus(self) -> Corpus:
        return self.app.workspace.corpus

    def enter(self) -> None:
        self.screen.set_focus(self.query_one(self.main))

    def reload(self) -> None:
        """Show the workspace as it is now. Called when it has changed, as soon as this tab is in view."""

    def commands(self) -> Iterator[Binding]:
        return (each for each in self.BINDINGS if isinstance(each, Binding) and each.tooltip)


def titled(widget: Widget, title: str) -> Widget:
    widget.border_title = one_line(title)
    return widget.add_class("box")
