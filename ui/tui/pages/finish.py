"""The Finish tab: the set as it stands, physicians' review, test sets, releases, export and training."""

import math
import time
from collections.abc import Mapping
from typing import Any, ClassVar

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.widgets import Static

from medcurate.store import MedcurateError
from medcurate.ui.text import counted, figure
from medcurate.ui.tui.theme import FAINT, grid, joined, one_line, plain
from medcurate.ui.tui.workers import catches_up, flow

from .page import Page, titled

QUEUE_COLUMNS = ("queue", "open", "settled", "disputed", "answers")
LINES_THAT_FIT, TALL = 4, 34
"""On a screen of fewer rows, a longer result takes the set's place."""


class FinishPage(Page):
    label, main = "Finish", "#set"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "export", "Export", tooltip="Write the kept records, a mix of them or a release to a file"),
        Binding("b", "carve", "Test set", tooltip="Carve a benchmark out of the kept records, or grow one"),
        Binding("r", "release", "Release", tooltip="Freeze what is kept under a name"),
        Binding("d", "diff", "Diff", tooltip="Say what changed between two releases, or since one, and why"),
        Binding("t", "train", "Train", tooltip="Train on the kept records, and watch the loss"),
        Binding("s", "serve", "Serve", False, tooltip="Start or stop the review server"),
        Binding("P", "push", "Push", False, tooltip="Send the borderline records to the reviewers"),
        Binding("p", "pull", "Pull", False, tooltip="Fetch the reviewers' answers, and act on them"),
        Binding("c", "calibrate", "Calibrate", False, tooltip="Certify a pass's bounds or the set, from the answers"),
        Binding("escape", "show_set", "Show the set", False, tooltip="Put a long result or the loss curve away"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.kept, self.review, self.activity = Static(Text("No records yet.", FAINT)), Static(), Static()
        self._told: list[RenderableType] = []
        self._entered: dict[str, dict[str, Any]] = {}
        self._drawn: object = None
        self._trained: object = None

    def compose(self) -> ComposeResult:
        with Container(id="upper"):
            yield titled(VerticalScroll(self.kept, id="set"), "The set")
            with Container(id="beside"):
                yield (review := titled(VerticalScroll(self.review, id="review"), "Review"))
                review.border_subtitle = Text("s serve · P push · p pull · c calibrate")
                yield titled(Container(id="loss"), "Training loss")
        yield titled(VerticalScroll(self.activity, id="activity"), "Activity, latest first")

    def on_mount(self) -> None:
        self.set_interval(0.5, self._follow_loss)

    def tell(self, *lines: RenderableType) -> None:
        if lines:
            self._told.insert(0, _stamped(Group(*(plain(line) if isinstance(line, str) else line for line in lines))))
            self.activity.update(Group(*self._told))
            self.add_class("told")
            self.set_class(len(lines) > LINES_THAT_FIT and self.app.size.height < TALL, "long")
            if self.display and not self.app.screen.is_modal:
                self.enter()
            self.query_one("#activity").scroll_home(animate=False)

    def enter(self) -> None:
        self.screen.set_focus(self.query_one("#activity" if self.classes & {"training", "long"} else self.main))
        self.query_one("#activity").border_subtitle = Text("esc shows the set" * self.has_class("long"))

    @catches_up
    async def reload(self) -> None:
        if self.app.workspace.exists:
            self.review.update(await self.app.background.call(self._review_view, self.app.summary.funnel.review))
            self.kept.update(await self.app.background.call(self._set_view))
            self.query_one("#set").border_title = Text(f"The set: {counted(self.app.summary.funnel.kept, 'record')}")

    def _set_view(self) -> RenderableType:
        from medcurate.ui.tui.widgets.set_view import set_view
        from medcurate.ui.workflows.delivering.kept_set import kept_set

        return set_view(kept_set(self.corpus))

    def _review_view(self, waiting: int) -> RenderableType:
        from medcurate.curate.review.progress import agreement, queue_progress
        from medcurate.ui.review.client import live_login

        login, queues = live_login(self.corpus.folder), queue_progress(self.corpus)
        held = Text(f"{counted(waiting, 'record')} held for review", "yellow" if waiting else FAINT)
        parts: list[RenderableType] = [joined([held, Text("no server runs", FAINT)])]
        if login:
            parts = [joined([held, Text.assemble(("● ", "green"), plain(login.url, "bold"))])]
            parts += [joined([login.username, plain(login.password, "cyan")], " / ")] * bool(login.password)
        if rows := [[one_line(queue["queue"]), *(queue[column] for column in QUEUE_COLUMNS[1:])] for queue in queues]:
            parts.append(grid(rows, QUEUE_COLUMNS))
        for row in agreement(self.corpus):
            alpha = "undefined" if row["alpha"] is None else f"{row['alpha']:.2f}"
            parts.append(plain(f"Agreement on {row['form']}: α {alpha}, {counted(row['items'], 'item')}"))
        return Group(*parts)

    @catches_up
    async def _follow_loss(self) -> None:
        task = self.app.last_task
        curves = {stage: points for stage, points in list(task.curves.items()) if points} if task else {}
        progress = task, sum(map(len, curves.values()))
        if not curves or progress == self._drawn:
            return
        from medcurate.ui.tui.widgets.loss_curve import LossCurve

        self._drawn, box = progress, self.query_one("#loss")
        if not box.query(LossCurve):
            await box.mount(LossCurve())
        if task is not self._trained:
            self._trained = task
            self.add_class("training", "told")
            if self.display:
                self.enter()
        stage, points = list(curves.items())[-1]
        box.border_subtitle = one_line(
            f"{stage.removeprefix('train ')} · step {points[-1][0]:,} · {figure(points[-1][1])}"
        )
        if finite := [point for point in points if math.isfinite(point[1])]:
            box.query_one(LossCurve).show(finite)

    def action_show_set(self) -> None:
        self.remove_class("training", "long")
        self.enter()

    def _need_records(self) -> None:
        self.remove_class("training", "long")
        if not self.app.summary.funnel.input:
            raise MedcurateError("There are no records yet. Read a file in the Data tab first.")

    def _starting(self, form: str, defaults: Mapping[str, Any]) -> dict[str, Any]:
        """What a form starts with: what was entered last time, or else these."""
        self._need_records()
        return self._entered.setdefault(form, dict(defaults))

    @flow
    async def action_serve(self) -> None:
        from medcurate.ui.tui.actions.review import serve

        self.tell(*await serve(self.app, self._starting("serve", {"port": 6900})))
        self.reload()

    @flow
    async def action_push(self) -> None:
        from medcurate.ui.tui.actions.review import push

        self.tell(*await push(self.app, self._starting("push", {})))

    @flow
    async def action_pull(self) -> None:
        from medcurate.ui.tui.actions.review import pull

        self._need_records()
        self.tell(*await pull(self.app))

    @flow
    async def action_calibrate(self) -> None:
        from medcurate.ui.tui.actions.review import calibrate

        self.tell(*await calibrate(self.app, self._starting("calibrate", {})))

    @flow
    async def action_export(self) -> None:
        from medcurate.ui.tui.actions.export_train import export

        recipe = self.app.recipe
        defaults = recipe.export[0].chosen() if recipe and recipe.export else {"output": "curated.jsonl"}
        self.tell(*await export(self.app, self._starting("export", defaults)))

    @flow
    async def action_carve(self) -> None:
        from medcurate.ui.tui.actions.releases import carve

        self.tell(*await carve(self.app, self._starting("carve", {})))

    @flow
    async def action_release(self) -> None:
        from medcurate.ui.tui.actions.releases import release

        self._need_records()
        self.tell(*await release(self.app))

    @flow
    async def action_diff(self) -> None:
        from medcurate.ui.tui.actions.releases import diff

        self._need_records()
        self.tell(*await diff(self.app))

    @flow
    async def action_train(self) -> None:
        from medcurate.ui.tui.actions.export_train import train

        recipe = self.app.recipe
        section = (recipe and recipe.train) or "lora"
        values = self._starting("train", {"recipe": section} if isinstance(section, str) else section)
        self.tell(*await train(self.app, values, recipe.folder if recipe else None))


def _stamped(said: RenderableType) -> RenderableType:
    table = Table.grid(padding=(0, 1), expand=True)
    table.add_column(style=FAINT)
    table.add_column(ratio=1, overflow="fold")
    table.add_row(time.strftime("%H:%M"), said)
    return table
