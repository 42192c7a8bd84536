"""The application: five tabs over one workspace, and the running of their work."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, TypeVar

from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Footer, Static, Tab, Tabs

from medcurate.store import MedcurateError, Monitor
from medcurate.ui.text import printable

from .background import Background, BackgroundTask
from .forms.dialogs import MessageDialog
from .help import help_page, palette
from .pages.data import DataPage
from .pages.finish import FinishPage
from .pages.page import Page
from .pages.pipeline import PipelinePage
from .pages.records import RecordsPage
from .pages.thresholds import ThresholdsPage
from .theme import TERMINAL_COLOURS, THEME, one_line
from .widgets.status_line import StatusLine
from .workers import catches_up, flow
from .workspace import Summary, Workspace

T = TypeVar("T")
P = TypeVar("P", bound=Page)
TICK_SECONDS = 0.1


class Curator(App[None]):
    TITLE = "medcurate"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = "Entry, ChoiceField, Choices"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(place + 1), f"page({place})", show=False) for place in range(5)),
        Binding("ctrl+c", "cancel", show=False),
        Binding("question_mark", "help", "Help"),
        Binding("q", "quit", "Quit"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.background = workspace, Background()
        self.summary = Summary()
        self.pages: list[Page] = [DataPage(), PipelinePage(), ThresholdsPage(), RecordsPage(), FinishPage()]
        self.page: Page = self.pages[0]
        self.status = StatusLine()
        self._tabs = Tabs(*(Tab(f"{n} {page.label}", id=page.label) for n, page in enumerate(self.pages, 1)))
        self._opened = self._unsettled = self._leaving = False
        self._stages_seen = 0
        self.last_task: BackgroundTask | None = None
        self.tasks_done = 0
        """Not counting those that only carry verdicts through."""
        self.register_theme(THEME)
        self.theme, self.ansi_theme_dark = THEME.name, TERMINAL_COLOURS
        self.animation_level = "none"

    def compose(self) -> ComposeResult:
        self._tabs.can_focus = False
        with Horizontal(id="top"):
            yield self._tabs
            yield Static(one_line(self.workspace.folder.resolve().name), id="where")
        yield from self.pages
        yield self.status
        yield Footer(show_command_palette=False)

    def on_mount(self) -> None:
        self.set_interval(TICK_SECONDS, self._tick)
        self.reload()

    def on_unmount(self) -> None:
        if self.background.task:
            self.background.task.monitor.cancel()

    def notify(self, message: str, **options: Any) -> None:
        super().notify(printable(message), **{"timeout": 4, **options, "markup": False})

    def go_to(self, kind: type[P]) -> P:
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

    @catches_up
    async def reload(self) -> None:
        """Read the workspace's summary again, and have the tabs follow."""
        self.summary = await self.background.call(self.workspace.summary)
        for page in self.pages:
            page.stale = True
        if not self._opened:
            self._opened = True
            self.go_to(PipelinePage if self.summary.funnel.input else DataPage)
        self._freshen()
        self._tick()

    def _freshen(self) -> None:
        if self._opened and self.page.stale:
            self.page.stale = False
            self.page.reload()

    def _tick(self) -> None:
        task = self.background.task
        self.status.show(self.summary if self._opened else None, task)
        if task:
            self._pass_on(task)
            if len(task.stages) != self._stages_seen and task.stops_on_quit:  # The stage before has new counts.
                self._stages_seen = len(task.stages)
                self.reload()
        elif self._unsettled:
            self._settle()

    def _pass_on(self, task: BackgroundTask) -> None:
        while task.notices:
            self.notify(task.notices.pop(0), timeout=8)

    def refuse_if_busy(self) -> None:
        if (task := self.background.task) and task.stops_on_quit:
            raise MedcurateError(f"Other work is running ({task.title}). Wait for it, or cancel it with Ctrl+C.")

    async def perform(self, title: str, work: Callable[[Monitor], T], *, stops_on_quit: bool = True) -> T:
        """Run the one long task. It waits its turn behind verdicts and bounds that are being carried through."""
        while self.background.task or self._unsettled:
            self.refuse_if_busy()
            await asyncio.sleep(TICK_SECONDS)
        self.last_task = task = BackgroundTask(title, stops_on_quit=stops_on_quit)
        self._stages_seen = 0
        try:
            return await self.background.perform(task, work)
        finally:
            self.tasks_done += stops_on_quit
            self._pass_on(task)
            if self.is_running:
                self.reload()

    def settle(self) -> None:
        """Carry new verdicts and bounds through the passes, once no other work runs."""
        self._unsettled = True
        self._tick()

    @catches_up
    async def _settle(self) -> None:
        def carry_through(monitor: Monitor) -> None:
            from .actions.run import carry_through

            carry_through(self.workspace.corpus, monitor)

        if self._unsettled and not self.background.task:
            self._unsettled = False
            await self.perform("Updating the passes", carry_through, stops_on_quit=False)

    @property
    def idle(self) -> bool:
        return self._opened and self.background.idle and not self._unsettled

    def action_cancel(self) -> None:
        if self.background.task:
            self.background.task.monitor.cancel()
        else:
            self.notify("Nothing is running. Press q to quit.")

    def action_help(self) -> None:
        self.push_screen(MessageDialog("Keys", help_page(self, self.pages)))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if not screen.is_modal:
            yield from palette(self, self.pages)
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
