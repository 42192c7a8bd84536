"""A histogram of scores, coloured by zone, with the two bounds as markers on its axis."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from medcurate.store.queries.score_distribution import ScoreDistribution
from medcurate.ui.text import figure
from medcurate.ui.tui.theme import COLOURS, FAINT

EIGHTHS = " ▁▂▃▄▅▆▇█"
TAIL = 0.002


@dataclass(frozen=True)
class Bins:
    """Bins centred on `first`, `first + step` and so on, spread over `width` columns."""

    first: float
    step: float
    bins: int
    width: int

    @classmethod
    def over(cls, low: float, high: float, width: int) -> "Bins":
        width, span = max(width, 8), high - low or abs(high) or 1
        rough = span / (min(width, 100) - 3)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough)
        first = math.floor(low / step)
        bins = math.ceil((low + span) / step) - first + 1
        return cls(first * step, step, bins, width)

    def centre(self, place: float) -> float:
        return tidy(self.first + place * self.step)

    def column(self, value: float) -> int:
        return min(max(math.floor(((value - self.first) / self.step + 0.5) * self.columns), 0), self.width - 1)

    @property
    def columns(self) -> float:
        return self.width / self.bins

    def bin_at(self, column: int) -> int:
        return min(int((column + 0.5) / self.columns), self.bins - 1)


def tidy(value: float) -> float:
    """Without the dust of float arithmetic, which would show in reasons and recipes."""
    return float(f"{round(value, 12):.12g}")


class Histogram(Widget, can_focus=True):
    ALLOW_SELECT = False

    class Pointed(Message):
        """The mouse is down at this score. `grabs` is false while it drags."""

        def __init__(self, score: float, *, grabs: bool) -> None:
            super().__init__()
            self.score, self.grabs = score, grabs

    def __init__(self) -> None:
        super().__init__()
        self.distribution: ScoreDistribution | None = None
        self.bounds, self.active = {"keep": 0.0, "drop": 0.0}, "keep"
        self.logarithmic = False
        self.remark = ""

    @property
    def axis(self) -> Bins:
        """It leaves out far outliers, which would squeeze the rest into one bin, but never the step's bounds."""
        ends = [0.0, 1.0]
        if self.distribution and len(scores := self.distribution.scores):
            tail = int(len(scores) * TAIL)
            ends = [float(scores[tail]), float(scores[-1 - tail]), *self.distribution.bounds()]
        return Bins.over(min(ends), max(ends), self.size.width)

    def counts(self) -> NDArray[np.intp]:
        axis = self.axis
        edges = axis.first + (np.arange(axis.bins + 1) - 0.5) * axis.step
        return self.distribution.histogram(edges) if self.distribution else np.zeros(axis.bins, np.intp)

    def zone(self, score: float) -> str:
        return "keep" if score >= self.bounds["keep"] else "review" if score > self.bounds["drop"] else "drop"

    def render(self) -> Text:
        if self.distribution is None or not len(self.distribution.scores):
            return Text(self.remark, FAINT)
        axis, height = self.axis, max(self.size.height - 2, 1)
        counts = self.counts()
        sizes = np.log1p(counts) if self.logarithmic else counts
        eighths = np.ceil(sizes / sizes.max() * height * 8).astype(int)
        colours = [COLOURS[self.zone(axis.centre(place))] for place in range(axis.bins)]
        guides = {axis.column(value): name for name, value in sorted(self.bounds.items(), key=self._active_last)}
        places = [axis.bin_at(column) for column in range(axis.width)]
        heights, styles = eighths[places], [colours[place] for place in places]
        rows = []
        for level in reversed(range(height)):
            cells = list(zip((EIGHTHS[each] for each in np.clip(heights - level * 8, 0, 8)), styles, strict=True))
            for column, bound in guides.items():
                if cells[column][0] == " ":
                    cells[column] = "│" if bound == self.active else "┊", COLOURS[bound]
            rows.append(_in_runs(cells))
        line = [("─", style) for style in styles]
        for column, bound in guides.items():
            line[column] = "▲" if bound == self.active else "△", COLOURS[bound]
        chart = Text("\n").join([*rows, _in_runs(line), Text(_labels(axis), FAINT)])
        chart.no_wrap = True
        return chart

    def _active_last(self, bound: tuple[str, float]) -> bool:
        return bound[0] == self.active

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._point(event, grabs=True)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button == 1:
            self._point(event, grabs=False)

    def _point(self, event: events.MouseEvent, *, grabs: bool) -> None:
        if spot := event.get_content_offset(self):
            axis = self.axis
            self.post_message(self.Pointed(axis.centre(axis.bin_at(spot.x)), grabs=grabs))


def _in_runs(cells: list[tuple[str, str]]) -> Text:
    """One span for each run of a style. One for each cell would take longer to draw than all the rest."""
    runs = groupby(cells, key=lambda cell: cell[1])
    return Text.assemble(*(("".join(sign for sign, _ in run), style) for style, run in runs))


def _labels(axis: Bins) -> str:
    round_steps = (count for count in (1, 2, 4, 5, 10, 20) if f"{count * axis.step:.1e}"[:3] in ("1.0", "2.0", "5.0"))
    every = next((count for count in round_steps if count * axis.columns >= 7), 20)
    line = ""
    for place in range(axis.bins):
        if round(axis.centre(place) / axis.step) % every == 0:
            label = figure(axis.centre(place))
            start = max(axis.column(axis.centre(place)) - len(label) // 2, 0)
            if start >= len(line) + bool(line) and start + len(label) <= axis.width:
                line = line.ljust(start) + label
    return line
