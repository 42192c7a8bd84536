"""The geometry of the charts. Places across are percentages, so a chart fits any width and its text keeps its size."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from medcurate.store.db.database import Database
from medcurate.store.ledger.steps import Step
from medcurate.store.queries import overview

VERDICTS = ("drop", "review", "keep")
BINS = 36
TOWERING = 5


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    @classmethod
    def around(cls, values: Iterable[float | None]) -> "Axis":
        """The round numbers that enclose the values."""
        known = [value for value in values if value is not None and math.isfinite(value)] or [0]
        step = round_step((max(known) - min(known)) / 4)
        low = math.floor(min(known) / step) * step
        return cls(low, max(math.ceil(max(known) / step) * step, low + step))

    def at(self, value: float) -> float:
        return round(min(100, max(0, 100 * (value - self.low) / (self.high - self.low))), 2)

    @property
    def ticks(self) -> list[float]:
        step = round_step((self.high - self.low) / 7)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [round(number * step, 10) for number in range(first, last + 1)]


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is `least` or more."""
    if least < 1e-9:
        return 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def histogram(db: Database, step: Step, scores: dict[str, Any]) -> dict[str, Any]:
    """Bars stacked by verdict. A bar that would flatten all others is `cut` short, and shows its count."""
    band = step.band if step.band and not step.band.by_rank else None
    bounds = [bound for bound in (band.drop_at, band.keep_at) if math.isfinite(bound)] if band else []
    low, high = min([scores["low"], *bounds]), max([scores["most"], *bounds])
    width = round_step((high - low) / BINS)
    start = math.floor(low / width) * width
    bins = math.floor((high - start) / width + 1e-9) + 1
    counts = overview.score_counts(db, step.position, start, width, bins)
    stacks = [{verdict: counts.get((at, verdict), 0) for verdict in VERDICTS} for at in range(bins)]
    tallest, second, *_ = [*sorted((sum(stack.values()) for stack in stacks), reverse=True), 0]
    top = second * 1.5 if second and tallest > TOWERING * second else tallest
    return {
        "name": step.name,
        "band": band,
        "by_rank": bool(step.band and step.band.by_rank),
        "axis": Axis(start, start + bins * width),
        "bars": [
            {"start": start + at * width, "end": start + (at + 1) * width, "counts": stack, "total": total}
            | {"height": min(1, total / top), "cut": total > top, "tallest": total == tallest}
            for at, stack in enumerate(stacks)
            if (total := sum(stack.values()))
        ],
        "totals": {verdict: sum(stack[verdict] for stack in stacks) for verdict in VERDICTS},
        "median": scores["median"],
        "beyond": scores["high"] if scores["high"] > start + bins * width else None,
    }
