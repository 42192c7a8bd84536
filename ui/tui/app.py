"""The application: five tabs over one workspace."""

import asyncio
from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar

from rich.console import RenderableType
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, Static, Tab, Tabs

from .dialogs import MessageDialog
from .help import help_page, palette
from .pages.data import DataPage
from .pages.finish import FinishPage
from .pages.page import Page
from .pages.pipeline import PipelinePage
from .pages.records import RecordsPage
from .pages.thresholds import ThresholdsPage
from .shell import TICK_SECONDS, Shell
from .theme import TERMINAL_COLOURS, THEME, one_line
from .widgets.notice_line import NoticeLine
from .widgets.status_line import StatusLine
from .workers import flow
from .workspace import Workspace

W = TypeVar("W", bound=Widget)
NOTICE_SECONDS = 5


class Curator(Shell):
    TITLE = "medcurate"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = "Entry, ChoiceField, Choices, TextBox"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(place + 1), f"page({place})", show=False) for place in range(5)),
        Binding("ctrl+c", "cancel", show=False),
        Binding("question_mark", "help", "Help"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.pages: list[Page] = [DataPage(), PipelinePage(), ThresholdsPage(), RecordsPage(), FinishPage()]
        self.page: Page = self.pages[0]
        self.status, self.notices = StatusLine(), NoticeLine()
        self._tabs = Tabs(*(Tab(f"{n} {page.label}", id=page.label) for n, page in enumerate(self.pages, 1)))
        self._leaving = False
        self.register_theme(THEME)
        self.theme, self.ansi_theme_dark = THEME.name, TERMINAL_COLOURS
        self.animation_level = "none"

    def compose(self) -> ComposeResult:
        self._tabs.can_focus = False
        with Horizontal(id="top"):
            yield self._tabs
            yield Static(one_line(self.workspace.folder.resolve().name), id="where")
        yield from self.pages
        yield self.notices
        yield self.status
        yield Footer(show_command_palette=False)

    def notify(self, message: str, **options: Any) -> None:
        self.notices.add(message, options.get("severity", "information"), options.get("timeout") or NOTICE_SECONDS)

    def clear_notifications(self) -> None:
        self.notices.clear()

    def tell(self, *lines: RenderableType) -> None:
        next(page for page in self.pages if isinstance(page, FinishPage)).tell(*lines)

    def go_to(self, kind: type[W]) -> W:
        self.page = page = next(page for page in self.pages if isinstance(page, kind))
        self._tabs.active = page.label
        for each in self.pages:
            each.display = each is page
        page.enter()
        self._freshen()
        return page

    def action_page(self, place: int) -> None:
        self.go_to(type(self.pages[place]))

    def on_tabs_tab_activated(self) -> None:
        if self._opened and self._tabs.active != self.page.label:
            self.action_page([page.label for page in self.pages].index(self._tabs.active))

    def follow_summary(self) -> None:
        for page in self.pages:
            page.stale = True
        if not self._opened:
            self._opened = True
            self.go_to(PipelinePage if self.summary.funnel.input else DataPage)
        self._freshen()

    def _freshen(self) -> None:
        if self._opened and self.page.stale:
            self.page.stale = False
            self.page.reload()

    def tick(self) -> None:
        self.status.show(self.summary if self._opened else None, self.background.task)
        self.notices.follow("" if isinstance(self.page, FinishPage) else self.summary.claim)
        super().tick()

    def action_cancel(self) -> None:
        if self.background.task:
            self.background.task.monitor.cancel()
        else:
            self.notify("Nothing is running. Press q to quit.")

    def action_help(self) -> None:
        self.push_screen(MessageDialog("Keys", help_page(self, self.pages, self.page)))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if not screen.is_modal:
            yield from palette(self, self.pages, self.page)
            yield SystemCommand("Help", "Every key, tab by tab (?)", self.action_help)
        if self.background.task:
            yield SystemCommand("Cancel", f"Stop this: {self.background.task.title} (^c)", self.action_cancel)
        yield SystemCommand("Theme", "Change the colours", self.action_change_theme)
        yield SystemCommand("Quit", "Stop any work and leave (q)", self._quit)

    async def action_quit(self) -> None:
        self._quit()

    @flow
    async def _quit(self) -> None:
        if self._leaving:
            self.exit()
            return
        if (task := self.background.task) and task.stops_on_quit:
            question = f"Work is running ({task.title}). What is finished stays, and running it again resumes."
            if not await self.push_screen_wait(MessageDialog("Stop it and quit?", question, confirm="Stop and quit")):
                return
            task.monitor.cancel()
        self._leaving = True
        if not self.idle:
            self.notify("Finishing up. Press q again to leave at once.", timeout=60)
        while self.background.task or self._unsettled:
            await asyncio.sleep(TICK_SECONDS)
        self.exit()
