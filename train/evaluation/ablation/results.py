"""The table of an ablation."""

from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any

from medcurate.store.ledger.testsets.evaluations import Metrics, flat
from medcurate.train.evaluation.intervals import Resampled, over_seeds

from .control import ControlResult

SHORT_OF_BUDGET = 0.9
STILL_FALLING = 0.01


@dataclass(frozen=True)
class TrainedArm:
    """One arm at one seed. `validation` has the loss before training and after each epoch."""

    records: int
    tokens: int
    tokens_seen: int
    steps: int
    budget: int | None
    validation: list[float]
    estimates: dict[str, Resampled]

    @property
    def is_still_learning(self) -> bool:
        return len(self.validation) > 2 and self.validation[-1] < (1 - STILL_FALLING) * min(self.validation[:-1])


@dataclass(frozen=True)
class ArmResult:
    """Means over the seeds. `differences` are from the first arm. `tokens` make one epoch, and `tokens_seen` all.

    `planted` counts the arm's records that still hold a planted identifier.
    """

    name: str
    records: int
    tokens: int
    metrics: Metrics
    differences: Metrics
    by_seed: dict[str, list[float]]
    tokens_seen: int = 0
    validation: list[list[float]] = field(default_factory=list)
    planted: int | None = None


@dataclass(frozen=True)
class Ablation:
    """Unless `compared`, the control failed, and the arms are its two."""

    description: str
    seeds: list[int]
    arms: list[ArmResult]
    notes: list[str] = field(default_factory=list)
    control: ControlResult | None = None
    compared: bool = True

    def as_dict(self) -> dict[str, Any]:
        arms = [{**vars(arm), "metrics": flat(arm.metrics), "differences": flat(arm.differences)} for arm in self.arms]
        return {**vars(self), "arms": arms, "control": self.control and asdict(self.control)}


def tabulate(runs: dict[str, list[TrainedArm]], planted: dict[str, int]) -> list[ArmResult]:
    baseline, arms = next(iter(runs.values())), []
    columns = [
        name for name in baseline[0].estimates if all(name in run.estimates for own in runs.values() for run in own)
    ]
    for name, own in runs.items():
        series = {column: [run.estimates[column] for run in own] for column in columns}
        gaps = {column: over_seeds(series[column], [run.estimates[column] for run in baseline]) for column in columns}
        arms.append(
            ArmResult(
                name,
                own[0].records,
                round(fmean(run.tokens for run in own)),
                {column: over_seeds(each) for column, each in series.items()},
                {} if own is baseline else gaps,
                {column: [run.value for run in each] for column, each in series.items()},
                round(fmean(run.tokens_seen for run in own)),
                [run.validation for run in own],
                planted.get(name),
            )
        )
    return arms


def caveats(runs: dict[str, list[TrainedArm]]) -> list[str]:
    notes = []
    for name, own in runs.items():
        tokens = round(fmean(run.tokens for run in own))
        if (budget := own[0].budget) and tokens < SHORT_OF_BUDGET * budget:
            notes.append(
                f"'{name}' had only {tokens:,} tokens for a budget of {budget:,}, so the budgets are not equal."
            )
        if budget and any(run.is_still_learning for run in own):
            notes.append(f"The validation loss of '{name}' still fell by over 1% in the last epoch. Add epochs.")
    if all(len(own) == 1 for own in runs.values()):
        notes.append("With one seed, the intervals leave out the chance of training. Add seeds before you trust a gap.")
    return notes
