"""The Thresholds tab: move a score's bounds, and see at once what they would keep."""

import math
from collections import Counter
from typing import Any, ClassVar

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from medcurate.store import Monitor, UsageError
from medcurate.store.ledger.steps import Step
from medcurate.store.queries.browse import RecordFilter
from medcurate.store.queries.score_distribution import ScoreDistribution
from medcurate.ui.tui.dialogs import Picker
from medcurate.ui.tui.forms.fields import Field
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.theme import COLOURS, FAINT, joined, one_line, stacked_bar
from medcurate.ui.tui.widgets.histogram import Histogram, tidy
from medcurate.ui.tui.widgets.nearest_records import Nearest
from medcurate.ui.tui.workers import catches_up, flow

from .page import Page, titled
from .records import RecordsPage

LANGUAGE_COLOURS = {"zh": "magenta", "en": "cyan", "mixed": "blue", "other": FAINT}
LOPSIDED = 0.4
"""With more than this share in one bar, the others can be told apart only on a log scale."""
NO_SCORES = "No pass with scores has run yet. Run one, such as deita or keyword, in the Pipeline tab."


class ThresholdsPage(Page):
    label, main = "Thresholds", "Histogram"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "move(-1)", "Lower", False, tooltip="Lower the bound; with shift, by a tenth of the step"),
        Binding("right,l", "move(1)", "Move", key_display="← →", tooltip="Move the bound. The mouse can drag it too"),
        Binding("shift+left,H", "move(-0.1)", show=False),
        Binding("shift+right,L", "move(0.1)", show=False),
        Binding("space,up,down,j,k", "other", "Other bound", key_display="↑↓", tooltip="Take the other bound"),
        Binding("enter", "apply", "Apply", tooltip="Store the bounds. Nothing is scored again"),
        Binding("escape", "reset", "Reset", False, tooltip="Go back to the stored bounds"),
        Binding("e", "type", "Exact", tooltip="Type the bounds"),
        Binding("p", "pick", "Pass", tooltip="Show another pass's scores"),
        Binding("v", "view", "View record", False, tooltip="Open the record at this bound; a click opens any of them"),
        Binding("g", "scale", "Log scale", False, tooltip="Switch between a linear and a logarithmic count"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.histogram, self.counts = Histogram(), Static(id="tally")
        self.nearest = {bound: Nearest(bound) for bound in ("keep", "drop")}
        self._step_name: str | None = None
        self._openings: dict[int, str] = {}

    def compose(self) -> ComposeResult:
        yield titled(self.histogram, "Scores")
        yield self.counts
        with Container(id="nearest"):
            yield from (self.nearest["drop"], self.nearest["keep"])

    def _scored(self) -> list[Step]:
        reached = {step.name for step in self.app.summary.funnel.passes if step.input}
        return [step for step in self.app.summary.steps if step.band and step.name in reached]

    @catches_up
    async def reload(self) -> None:
        scored, chart = self._scored(), self.histogram
        step = next((step for step in scored if step.name == self._step_name), scored[-1] if scored else None)
        before, chart.remark = chart.distribution, "Reading the scores…" if step else NO_SCORES
        chart.refresh()
        chart.distribution = distribution = (
            await self.app.background.call(ScoreDistribution, self.corpus, step) if step else None
        )
        self.set_class(distribution is None or not len(distribution.scores), "empty")
        if distribution:
            chart.remark, self._openings = f"No record's verdict depends on the bounds of {distribution.step.name}.", {}
            if before is None or before.step != distribution.step:
                self.action_reset()
            if before is None or before.step.measure != distribution.step.measure:
                chart.logarithmic = bool(chart.counts().max() > len(distribution.scores) * LOPSIDED)
        self._draw()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    @property
    def _bounds(self) -> tuple[float, float]:
        return self.histogram.bounds["keep"], self.histogram.bounds["drop"]

    @property
    def is_read(self) -> bool:
        return all(each.seq in self._openings for box in self.nearest.values() for each in box.neighbours)

    def _draw(self) -> None:
        chart = self.histogram
        chart.refresh()
        if (distribution := chart.distribution) is None:
            chart.border_title, chart.border_subtitle = "Scores", ""
            return
        keep_at, drop_at = self._bounds
        facts = [
            f"{len(distribution.scores):,} scores, {chart.counts().max():,} in the tallest bar",
            f"{distribution.unmoved:,} decided otherwise" if distribution.unmoved else "",
        ]
        chart.border_title = one_line(
            " · ".join(filter(None, [distribution.step.name, *facts, "log scale" * chart.logarithmic]))
        )
        by_rank = distribution.step.band and distribution.step.band.by_rank
        remark = (
            f"keeps {distribution.step.band.reasons()[0].removeprefix('among ')}"
            if distribution.step.band and by_rank
            else ""
        )
        moved = self._bounds != distribution.bounds()
        chart.border_subtitle = "[$warning]preview · enter applies · esc resets" if moved else Text(remark)
        tally, stored = distribution.tally(keep_at, drop_at), distribution.tally(*distribution.bounds())
        self.counts.update(_tally_view(tally, stored, keep_at, drop_at), layout=False)
        self._list_nearest()
        self._read_nearest()

    def _list_nearest(self) -> None:
        if distribution := self.histogram.distribution:
            count = max(self.nearest["keep"].size.height // 2, 1)
            for (bound, box), found in zip(
                self.nearest.items(), distribution.nearest(*self._bounds, count), strict=True
            ):
                box.show(found, self._openings, self.histogram.zone)
                box.border_title = Text(f"Nearest the {bound} bound, {self.histogram.bounds[bound]:.6g}")
                box.set_class(bound == self.histogram.active, "active")

    @catches_up
    async def _read_nearest(self) -> None:
        known = self._openings
        shown = (each for box in self.nearest.values() for each in box.neighbours)
        if missing := {each.seq: each.digest for each in shown if each.seq not in known}:
            known |= await self.app.background.call(self._openings_of, missing)
            self._list_nearest()

    def _openings_of(self, versions: dict[int, int]) -> dict[int, str]:
        from medcurate.ui.workflows.inspecting.browsing import screened_openings

        return screened_openings(self.corpus, versions)

    def _put(self, value: float) -> None:
        """One bound pushes the other along."""
        chart = self.histogram
        other, further = ("drop", min) if chart.active == "keep" else ("keep", max)
        chart.bounds = {chart.active: value, other: further(chart.bounds[other], value)}
        self._draw()

    def action_move(self, by: float) -> None:
        chart = self.histogram
        if chart.distribution and len(scores := chart.distribution.scores):
            step, now = chart.axis.step * abs(by), chart.bounds[chart.active]
            place = math.floor(tidy(now / step)) + 1 if by > 0 else math.ceil(tidy(now / step)) - 1
            if (now <= scores[-1]) if by > 0 else (now >= scores[0]):
                self._put(tidy(place * step))

    def on_histogram_pointed(self, pointed: Histogram.Pointed) -> None:
        chart = self.histogram
        if pointed.grabs:
            chart.active = "keep" if pointed.score >= sum(self._bounds) / 2 else "drop"
        self._put(pointed.score)

    def action_other(self) -> None:
        self.histogram.active = "drop" if self.histogram.active == "keep" else "keep"
        self._draw()

    def action_scale(self) -> None:
        self.histogram.logarithmic = not self.histogram.logarithmic
        self._draw()

    def action_reset(self) -> None:
        if distribution := self.histogram.distribution:
            self.histogram.bounds = dict(zip(("keep", "drop"), distribution.bounds(), strict=True))
            self._draw()

    @flow
    async def action_type(self) -> None:
        fields = [
            Field("keep_at", "Keep a record that scores this or more.", "number"),
            Field("drop_at", "Drop a record that scores this or less.", "number"),
        ]
        values = dict(zip(("keep_at", "drop_at"), self._bounds, strict=True))
        form = Form("Bounds", fields, values, _checked_bounds, accept="Preview")
        if self.histogram.distribution and (bounds := await self.app.push_screen_wait(form)):
            self.histogram.bounds = bounds
            self._draw()

    @flow
    async def action_pick(self) -> None:
        scored = self._scored()
        choices = [(step.name, f"keeps if {step.band.reasons()[0]}") for step in scored if step.band]
        if choices and (place := await self.app.push_screen_wait(Picker("Scores of", choices))) is not None:
            self._step_name = scored[place].name
            self.reload()

    @flow
    async def action_apply(self) -> None:
        distribution, bounds = self.histogram.distribution, self._bounds
        if distribution is None or bounds == distribution.bounds():
            return

        def apply(monitor: Monitor) -> None:
            from medcurate.curate.pipeline.plan import move_bounds
            from medcurate.ui.workflows.deciding.carry_through import carry_through

            move_bounds(self.corpus, distribution.step.name, *bounds, set_by="operator")
            carry_through(self.corpus, monitor)

        self._step_name = distribution.step.name
        await self.app.perform("Applying the bounds", apply)
        self.notify(f"{distribution.step.name} now keeps from {bounds[0]:g} and drops from {bounds[1]:g}.")

    def action_view(self) -> None:
        if self.histogram.distribution and (found := self.nearest[self.histogram.active].neighbours):
            self.on_nearest_chosen(Nearest.Chosen(found[(len(found) - 1) // 2].seq))

    def on_nearest_chosen(self, chosen: Nearest.Chosen) -> None:
        if distribution := self.histogram.distribution:
            self.app.go_to(RecordsPage).show(RecordFilter(step=distribution.step.name), chosen.seq)


def _checked_bounds(values: dict[str, Any]) -> dict[str, float]:
    try:
        keep_at, drop_at = float(values["keep_at"]), float(values["drop_at"])
    except (KeyError, TypeError, ValueError, OverflowError):
        keep_at = drop_at = math.nan
    if not -math.inf < drop_at <= keep_at < math.inf:
        raise UsageError("Give two numbers, with drop_at no higher than keep_at.")
    return {"keep": keep_at, "drop": drop_at}


def _tally_view(
    tally: dict[str, Counter[str]], stored: dict[str, Counter[str]], keep_at: float, drop_at: float
) -> RenderableType:
    whole = sum(each.total() for each in tally.values()) or 1
    below = "<" if drop_at == keep_at else "≤"
    ranges = {"keep": f"≥ {keep_at:.6g}", "review": "between", "drop": f"{below} {drop_at:.6g}"}
    table = Table.grid(padding=(0, 1))
    count_width = len(f"{whole:,}")
    for width, right in ((6, False), (9, False), (count_width, True), (4, True), (count_width + 1, True), (10, False)):
        table.add_column(min_width=width, justify="right" if right else "left", no_wrap=True)
    table.add_column(no_wrap=True)
    for verdict, scores in ranges.items():
        count, style = tally[verdict].total(), COLOURS[verdict]
        change = count - stored[verdict].total()
        mix = [(lang, tally[verdict][lang], colour) for lang, colour in LANGUAGE_COLOURS.items()]
        table.add_row(
            Text(verdict, f"bold {style}"),
            Text(scores, FAINT),
            Text(f"{count:,}", style),
            Text(f"{count / whole:.0%}"),
            Text(f"{change:+,}" if change else "", "bold"),
            stacked_bar([(number, colour) for _, number, colour in mix], count, 10),
            joined((Text(f"{lang} {n / count:.0%}", colour) for lang, n, colour in mix if n), " "),
        )
    return table
