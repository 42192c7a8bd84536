"""The line above the footer: the account of all records, or the progress of the running task."""

from datetime import timedelta

from rich.text import Text
from textual.widget import Widget

from medcurate.ui.text import counted
from medcurate.ui.tui.background import BackgroundTask
from medcurate.ui.tui.theme import COLOURS, FAINT, fitted, joined, one_line
from medcurate.ui.tui.workspace import Summary

CANCEL = Text.assemble((" ^c", "bold cyan"), " stop")
SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"


class StatusLine(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.summary: Summary | None = None
        self.running: BackgroundTask | None = None
        self._ticks = 0

    def show(self, summary: Summary | None, running: BackgroundTask | None) -> None:
        if running or self.running or summary is not self.summary:
            self.summary, self.running, self._ticks = summary, running, self._ticks + 1
            self.refresh()

    def render(self) -> Text:
        if self.running:
            return fitted(self._progress(self.running), self.size.width - CANCEL.cell_len) + CANCEL
        return fitted(_account(self.summary) if self.summary else Text("Opening…", FAINT), self.size.width)

    def _progress(self, task: BackgroundTask) -> Text:
        spinner = Text(SPINNER[self._ticks % len(SPINNER)] + " ", "cyan")
        if task.monitor.cancelled:
            return spinner + Text("Stopping after this batch…", "yellow")
        if (event := task.latest) is None or event.done == event.total:
            return spinner + joined([one_line(f"{task.title}…"), one_line(event.note if event else "", "yellow")])
        rate = task.rate(event.stage)
        left = timedelta(seconds=round((event.total - event.done) / rate)) if rate and event.total else None
        figures = joined(
            [
                f"{event.done:,}" + (f"/{event.total:,}" if event.total else ""),
                f"{rate:,.{1 if rate < 10 else 0}f}/s" if rate else None,
                f"{str(left).removeprefix('0:')} left" if left else None,
                one_line(event.note, "yellow"),
            ]
        )
        stage = one_line(event.stage, "bold")
        stage.truncate(max(self.size.width - figures.cell_len - CANCEL.cell_len - 3, 10), overflow="ellipsis")
        width = min(self.size.width - stage.cell_len - figures.cell_len - CANCEL.cell_len - 4, 30) if event.total else 0
        done = round(width * min(event.done / (event.total or 1), 1))
        bar = Text.assemble(("━" * done, "cyan"), ("━" * (width - done), FAINT)) if width > 3 else None
        return Text.assemble(spinner, joined([stage, bar, figures], " "))


def _account(summary: Summary) -> Text:
    funnel = summary.funnel
    if not funnel.input:
        return Text("No records yet", FAINT)
    counts = {
        "kept": funnel.kept,
        "review": funnel.review,
        "dropped": funnel.dropped - funnel.not_needed,
        "not needed": funnel.not_needed,
        "failed": funnel.failed - funnel.pending,
        "pending": funnel.pending,
        "unreadable": funnel.unreadable,
    }
    parts = [Text(f"{count:,} {name}", COLOURS[name]) for name, count in counts.items() if count or name == "kept"]
    calls, cost = (sum(row[column] or 0 for row in summary.spent) for column in ("calls", "cost"))
    spent = counted(calls, "model call") + (f", cost {cost:.4g}" if cost else "") if calls else None
    return joined([Text.assemble((f"{funnel.input:,} in", "bold"), (" = ", FAINT), joined(parts, " + ")), spent])
