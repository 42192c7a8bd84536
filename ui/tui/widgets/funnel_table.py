"""The passes as a funnel."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widgets import DataTable

from medcurate.store.base.progress import Progress
from medcurate.store.queries.funnel import Funnel, StepCounts
from medcurate.ui.tui.theme import COLOURS, FAINT, fitted, one_line, stacked_bar

COUNTS = ("in", "keep", "review", "drop")


class FunnelRow(NamedTuple):
    name: str
    enabled: bool = True
    has_run: bool = True
    remote: bool = False


class FunnelTable(DataTable[Text]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(cursor_type="row", cursor_foreground_priority="renderable")

    def show(
        self,
        rows: Sequence[FunnelRow],
        funnel: Funnel,
        running: Mapping[str, Progress],
        cursor: int,
        later: Sequence[tuple[str, int]] = (),
    ) -> None:
        """`later` counts the drops that no pass made."""
        counts = {step.name: step for step in funnel.passes}
        name_width = max([len(row.name) + 2 for row in rows] + [12])
        count_width = max(len(f"{funnel.input:,}"), 6)
        bar_width = max(self.size.width - name_width - len(COUNTS) * (count_width + 2) - 5, 8)
        scrolled = self.scroll_y
        self.clear(columns=True)
        self.add_column(Text("  pass"), width=name_width)
        for column in COUNTS:
            self.add_column(Text(column, justify="right"), width=count_width)
        self.add_column(Text(), width=bar_width)
        for row in rows:
            step = counts.get(row.name) if row.has_run else None
            step = step if step and (step.input or not funnel.pending) else None
            mark = ("○ ", FAINT) if not row.enabled else ("● ", "cyan" if step else FAINT)
            name = Text.assemble(mark, one_line(row.name, "bold" if row.enabled else f"strike {FAINT}"))
            numbers = (
                (step.input, step.kept - step.held_back, step.review, step.dropped - step.not_needed)
                if step
                else (None,) * len(COUNTS)
            )
            cells = [_number(number, COLOURS.get(column, "")) for column, number in zip(COUNTS, numbers, strict=True)]
            self.add_row(name, *cells, fitted(_bar(row, step, running.get(row.name), funnel, bar_width), bar_width))
        blank = [Text()] * (len(COUNTS) - 1)
        for what, count in later:
            self.add_row(Text("  then", FAINT), *blank, _number(count, COLOURS["drop"]), one_line(what, FAINT))
        if rows and funnel.passes and not funnel.pending and all(row.has_run or not row.enabled for row in rows):
            ends = (None, funnel.kept, funnel.review, funnel.dropped - funnel.not_needed)
            cells = [
                _number(number, f"bold {COLOURS.get(name, '')}") for name, number in zip(COUNTS, ends, strict=True)
            ]
            unjudged = f"and {funnel.not_needed:,} not needed" * bool(funnel.not_needed)
            self.add_row(Text("  in the end", "bold"), *cells, Text(unjudged, FAINT))
        self.scroll_y = scrolled
        self.move_cursor(row=cursor)


def _number(number: int | None, style: str) -> Text:
    return Text("" if number is None else f"{number:,}", style if number else FAINT, justify="right")


def _bar(row: FunnelRow, step: StepCounts | None, progress: Progress | None, funnel: Funnel, width: int) -> Text:
    if not row.enabled:
        return Text("switched off", FAINT)
    if progress and progress.total and (progress.done < progress.total or not step):
        return Text(f"running, {progress.done / progress.total:.0%}", "cyan")
    if step is None:
        return Text("not run yet" + ", calls a provider" * row.remote, FAINT)
    if step.not_needed or step.held_back:
        unseen = {"not needed": step.not_needed, "held back": step.held_back}
        return Text(", ".join(f"{count:,} {name}" for name, count in unseen.items() if count), FAINT)
    parts = {"keep": step.kept, "review": step.review, "drop": step.dropped, "failed": step.failed}
    return stacked_bar(
        [(count, COLOURS[name]) for name, count in parts.items()], funnel.input - funnel.unreadable, width
    )
