"""What training reports."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class StageResult:
    """`tokens` and `examples` count one epoch. Losses are on the validation set, and None without one."""

    name: str
    kind: str
    folder: str = ""
    """Where the stage's model is, relative to the output folder."""
    settings: dict[str, Any] = field(default_factory=dict)
    data: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each data set's records."""
    examples: int = 0
    validation_examples: int = 0
    examined: int = 0
    """How many records were tokenized. A short run does not look at them all."""
    skipped: dict[str, int] = field(default_factory=dict)
    tokens: int = 0
    trained_tokens: int = 0
    mix: dict[str, dict[str, float]] = field(default_factory=dict)
    steps: int = 0
    kept_step: int = 0
    loss_before: float | None = None
    loss_after: float | None = None
    curve: list[dict[str, float]] = field(default_factory=list)
    """`step` and `loss` for every step; for DPO also `reward_margin` and `reward_accuracy`."""
    validation_curve: list[dict[str, float]] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    """What only some stages have, such as `reward_margin` or `tokens_added`."""
    seconds: float = 0
    releases: dict[str, str] = field(default_factory=dict)
    """The release that a data set was read from, for those that name one."""


@dataclass(frozen=True)
class TrainingResult:
    """`output` holds the last stage's model. The losses are those of the last stage that trained."""

    output: Path
    model: str
    stages: list[StageResult]
    repeated: bool = False
    """The run had finished before, and nothing was trained now."""

    @property
    def _last_trained(self) -> StageResult:
        return next((stage for stage in reversed(self.stages) if stage.steps), self.stages[-1])

    @property
    def loss_before(self) -> float | None:
        return self._last_trained.loss_before

    @property
    def loss_after(self) -> float | None:
        return self._last_trained.loss_after

    @property
    def skipped(self) -> dict[str, int]:
        return dict(sum((Counter(stage.skipped) for stage in self.stages), Counter[str]()))

    def as_dict(self) -> dict[str, Any]:
        return {
            "output": str(self.output),
            "model": self.model,
            "repeated": self.repeated,
            "loss_before": self.loss_before,
            "loss_after": self.loss_after,
            "skipped": self.skipped,
            "stages": [asdict(stage) for stage in self.stages],
        }
