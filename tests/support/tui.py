"""Driving the TUI as a user does, and reading its screen."""

import asyncio
import time
from contextlib import asynccontextmanager

from medcurate.ui.tui.app import Curator
from medcurate.ui.tui.dialogs import MessageDialog
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.workspace import Workspace

PATIENCE_SECONDS = 180


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def corpus(self):
        return self.app.workspace.corpus

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, self.screen
            await asyncio.sleep(0.01)

    async def rest(self):
        """Wait until all work, and all that follows from it, is done."""
        quiet = 0
        while quiet < 2:
            await self.until(lambda: self.app.idle)
            calls = self.app.background.started
            await self.pilot.pause(0.005)
            quiet = quiet + 1 if self.app.idle and calls == self.app.background.started else 0
        assert "This is a fault" not in self.screen, self.screen

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.rest()

    async def pick(self, name):
        """Choose a line of the open list."""
        picker = self.app.screen
        picker.query_one("Choices").highlighted = [line for line, _ in picker.choices].index(name)
        await self.press("enter")

    async def fill(self, **values):
        """Enter values in the open form."""
        assert isinstance(self.app.screen, Form), self.screen
        for name, value in values.items():
            next(field for field in self.app.screen.query("Entry, ChoiceField") if field.name == name).value = value

    async def submit(self, **values):
        await self.fill(**values)
        await self.press("enter")

    @property
    def dialog(self):
        """The heading of the open message, or None."""
        return self.app.screen.heading if isinstance(self.app.screen, MessageDialog) else None


@asynccontextmanager
async def using(folder, size=(80, 24), *, footer=False):
    """Building the footer anew for each tab and dialog would take a third of the tests' time."""
    with Workspace(folder) as workspace:
        app = Curator(workspace)
        async with app.run_test(size=size, notifications=True) as pilot:
            user = User(pilot)
            if not footer:
                await app.query_one("Footer").remove()
            await user.rest()
            await user.until(lambda: all(worker.name != "reload" for worker in app.workers))
            yield user
        assert app.background.finish()
