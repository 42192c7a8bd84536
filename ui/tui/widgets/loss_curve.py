"""The training loss, as it comes."""

from collections.abc import Sequence
from statistics import fmean

from textual.color import Color
from textual_plotext import PlotextPlot

MOST_POINTS = 400


class LossCurve(PlotextPlot):
    points: Sequence[tuple[int, float]] = ()

    def show(self, points: Sequence[tuple[int, float]]) -> None:
        """Each point is a step and its loss. A long run is drawn as means."""
        self.points = points
        size = len(points) // MOST_POINTS + 1
        runs = [points[start : start + size] for start in range(0, len(points), size)]
        first, last = points[0][0], points[-1][0]
        self.plt.clear_data()
        self.plt.frame(False)
        self.plt.plot(
            [run[-1][0] for run in runs],
            [fmean(loss for _, loss in run) for run in runs],
            marker="braille",
            color=Color.parse(self.app.current_theme.primary).rgb,
        )
        self.plt.xticks(sorted({first + round((last - first) * quarter / 4) for quarter in range(5)}))
        self.plt.yfrequency(4)
        self.refresh()
