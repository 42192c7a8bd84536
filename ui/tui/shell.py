"""What every tab, form and action may ask of the application: the workspace, its summary, and the running of work."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from rich.console import RenderableType
from textual.app import App
from textual.widget import Widget

from medcurate.store import MedcurateError, Monitor

from .background import Background, BackgroundTask
from .theme import plain
from .workers import catches_up
from .workspace import Summary, Workspace

if TYPE_CHECKING:
    from medcurate.curate.pipeline.recipe import Recipe

T = TypeVar("T")
W = TypeVar("W", bound=Widget)
TICK_SECONDS = 0.1


class Shell(App[None]):
    """It knows no tab. `app.Curator` puts them in."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.background = workspace, Background()
        self.summary = Summary()
        self.recipe: Recipe | None = None
        """The one that is being edited, once it has loaded."""
        self._opened = self._unsettled = False
        self._stages_seen, self._warned = 0, set[str]()
        self.last_task: BackgroundTask | None = None
        self.tasks_done = 0
        """Not counting those that only carry verdicts through."""

    def go_to(self, kind: type[W]) -> W:
        """Open the tab of this class."""
        raise NotImplementedError

    def follow_summary(self) -> None:
        """Called whenever the summary has been read again."""

    def on_mount(self) -> None:
        self.set_interval(TICK_SECONDS, self.tick)
        self.reload()

    def on_unmount(self) -> None:
        if self.background.task:
            self.background.task.monitor.cancel()

    def tell(self, *lines: RenderableType) -> None:
        """Note something in the Finish tab's activity, where it stays."""
        raise NotImplementedError

    def warn(self, *lines: str) -> None:
        for line in lines:
            self.notify(line, severity="warning")
        self.tell(*(plain(line, "yellow") for line in lines if line not in self._warned))
        self._warned.update(lines)

    @catches_up
    async def reload(self) -> None:
        self.summary = await self.background.call(self.workspace.summary)
        self.follow_summary()
        self._opened = True
        self.tick()

    def tick(self) -> None:
        if task := self.background.task:
            self._pass_on(task)
            if len(task.stages) != self._stages_seen and task.stops_on_quit:  # The stage before has new counts.
                self._stages_seen = len(task.stages)
                self.reload()
        elif self._unsettled:
            self._settle()

    def _pass_on(self, task: BackgroundTask) -> None:
        while task.notices:
            self.notify(notice := task.notices.pop(0))
            self.tell(notice)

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
        self.tick()

    @catches_up
    async def _settle(self) -> None:
        def carry_through(monitor: Monitor) -> None:
            from medcurate.ui.workflows.deciding.carry_through import carry_through

            carry_through(self.workspace.corpus, monitor)

        if self._unsettled and not self.background.task:
            self._unsettled = False
            await self.perform("Updating the passes", carry_through, stops_on_quit=False)

    @property
    def idle(self) -> bool:
        return self._opened and self.background.idle and not self._unsettled
