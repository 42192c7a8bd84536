"""The Finish tab: physicians' review, export and training."""

import math
import time
from collections.abc import Mapping
from typing import Any, ClassVar

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal, VerticalScroll
from textual.widgets import Static

from medcurate.store import MedcurateError
from medcurate.ui.text import counted
from medcurate.ui.tui.theme import FAINT, figure, grid, joined, one_line, plain
from medcurate.ui.tui.workers import catches_up, flow

from .page import Page, titled

QUEUE_COLUMNS = ("queue", "open", "settled", "disputed", "answers")


class FinishPage(Page):
    label, main = "Finish", "#activity"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "serve", "Serve", tooltip="Start or stop the review server"),
        Binding("P", "push", "Push", tooltip="Send the borderline records to the reviewers"),
        Binding("p", "pull", "Pull", tooltip="Fetch the reviewers' answers, and act on them"),
        Binding("c", "calibrate", "Calibrate", tooltip="Set a pass's bounds from the reviewers' answers"),
        Binding("e", "export", "Export", tooltip="Write the kept records to a file"),
        Binding("t", "train", "Train", tooltip="Train on the kept records, and watch the loss"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.review, self.activity = Static(), Static(Text("What you do in this tab is noted here.", FAINT))
        self._told: list[RenderableType] = []
        self._entered: dict[str, dict[str, Any]] = {}
        self._drawn: object = None

    def compose(self) -> ComposeResult:
        with Horizontal(id="upper"):
            yield titled(VerticalScroll(self.review, id="review"), "Review")
            yield titled(Container(Static(Text("t trains on the kept records.", FAINT)), id="loss"), "Training loss")
        yield titled(VerticalScroll(self.activity, id="activity"), "Activity")

    def on_mount(self) -> None:
        self.set_interval(0.5, self._follow_loss)

    def tell(self, *lines: RenderableType) -> None:
        if lines:
            self._told.append(_stamped(Group(*(plain(line) if isinstance(line, str) else line for line in lines))))
            self.activity.update(Group(*self._told))
            self.query_one("#activity").scroll_end(animate=False)

    @catches_up
    async def reload(self) -> None:
        if self.app.workspace.exists:
            self.review.update(await self.app.background.call(self._review_view, self.app.summary.funnel.review))

    def _review_view(self, waiting: int) -> RenderableType:
        from medcurate.curate.review.progress import agreement, queue_progress
        from medcurate.ui.review.client import live_login

        login, queues = live_login(self.corpus.folder), queue_progress(self.corpus)
        parts: list[RenderableType] = [Text("○ No server runs. s starts one.", FAINT)]
        if login:
            parts = [Text.assemble(("● ", "green"), plain(login.url, "bold"))]
            parts += [joined([login.username, plain(login.password, "cyan")], " / ")] * bool(login.password)
        parts.append(Text(f"{counted(waiting, 'record')} held for review\n", "yellow" if waiting else FAINT))
        rows = [[one_line(queue["queue"]), *(queue[column] for column in QUEUE_COLUMNS[1:])] for queue in queues]
        parts.append(grid(rows, QUEUE_COLUMNS) if rows else Text("Nothing is queued. P pushes.", FAINT))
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
            await box.remove_children()
            await box.mount(LossCurve())
        stage, points = list(curves.items())[-1]
        box.border_subtitle = one_line(
            f"{stage.removeprefix('train ')} · step {points[-1][0]:,} · {figure(points[-1][1])}"
        )
        if finite := [point for point in points if math.isfinite(point[1])]:
            box.query_one(LossCurve).show(finite)

    def _need_records(self) -> None:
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
