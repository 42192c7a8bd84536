"""The steps of physicians' review. Each asks what it needs, does the work, and returns what there is to tell."""

from typing import Any

from pydantic import Field
from rich.console import RenderableType

from medcurate.curate.pipeline.recipe import ReviewConfig
from medcurate.store import MedcurateError, Monitor
from medcurate.store.base.config import Config
from medcurate.ui.review.server import EmbeddedServer
from medcurate.ui.text import counted
from medcurate.ui.tui.forms.form import ask_config
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import grid
from medcurate.ui.workflows.deciding import review


class Serving(Config):
    port: int = Field(6900, ge=0, le=65535)
    """The port on this machine. 0 picks a free one. The server stops when you quit."""


class Calibrating(Config):
    step: str | None = None
    """The pass whose bounds to set. By default, the last that scores quality. all certifies the kept records."""
    target: float = Field(0.95, gt=0, lt=1)
    """The share of the kept records that must be acceptable."""
    drop_target: float = Field(0.8, gt=0, lt=1)
    """The share of the dropped records that must not be acceptable."""
    confidence: float = Field(0.95, gt=0, lt=1)
    """How sure both promises must be."""
    draw: int = Field(200, ge=0)
    """While answers are too few, queue a random sample until this many records wait."""
    widen: bool = False
    """Go on sampling once a bound is certified, to lower it."""
    apply: bool = True
    """Move the bounds once they are certified."""


async def serve(app: Shell, values: dict[str, Any]) -> list[str]:
    workspace = app.workspace
    if workspace.server:
        await app.background.call(workspace.stop_server)
        return ["The review server has stopped. Answers are saved, and p pulls them."]
    if not (config := await ask_config(app, "Start the review server", Serving, values, "Start")):
        return []

    def start(monitor: Monitor) -> str:
        workspace.server = server = EmbeddedServer(workspace.folder, config.port)
        try:
            login = server.start()
            monitor.report("Filling the queues", 0)
        except BaseException:
            workspace.stop_server()
            raise
        try:
            return f"Serving {counted(review.open_queues(workspace.corpus, login).open, 'open item')} at {login.url}"
        except MedcurateError as error:  # Reviewers can still work on what the server has.
            return f"Serving at {login.url}, but the queues were not brought up to date. {error}"

    return [await app.perform("Starting the review server", start)]


async def push(app: Shell, values: dict[str, Any]) -> list[str]:
    for_recipes = ["wait", "audit"]
    if not (config := await ask_config(app, "Push to the reviewers", ReviewConfig, values, "Push", for_recipes)):
        return []
    corpus = app.workspace.corpus
    pushed = await app.perform(
        "Pushing", lambda _: review.push_reviews(corpus, config.limit, config.reviewers, config.language)
    )
    if not pushed.open:
        return ["No record waits for an answer."]
    where = f"Reviewers log in at {pushed.url}" if pushed.url else "s starts the server that shows them."
    return [f"Pushed {counted(max(pushed.queued, pushed.sent), 'new item')}, {pushed.open:,} open in all. {where}"]


async def pull(app: Shell) -> list[str]:
    settled = await app.perform("Pulling", lambda monitor: review.pull_reviews(app.workspace.corpus, monitor=monitor))
    return [*review.pull_lines(settled), *settled.warnings]


async def calibrate(app: Shell, values: dict[str, Any]) -> list[RenderableType]:
    if not (config := await ask_config(app, "Calibrate the bounds", Calibrating, values, "Calibrate")):
        return []

    done = await app.perform(
        "Calibrating",
        lambda monitor: review.calibrate_reviews(app.workspace.corpus, monitor=monitor, **config.model_dump()),
    )
    result = done.calibration
    rows = [
        (row.keep_at, row.kept, row.reviewed, row.dropped, row.answers, f"{row.error_at_most:.1%}")
        for row in result.trade
    ]
    trade = grid(rows, ["keep from", "kept", "reviewed", "dropped", "answers", "error at most"])
    return [*done.lines(), *[trade] * bool(result.answers)]
