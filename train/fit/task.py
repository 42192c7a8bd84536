"""One stage's work, as it is handed to the processes that train."""

from pathlib import Path

from pydantic import BaseModel

from medcurate.train.config.stages import STAGES, Training
from medcurate.train.data.batches import Batches
from medcurate.train.data.prepare import Prepared

COMPLETE = "complete"


class StageTask(BaseModel):
    kind: str
    settings: dict[str, object]
    model: str
    data: Prepared
    batches: Batches
    checkpoints: Path
    folder: Path

    @property
    def stage(self) -> Training:
        stage = STAGES[self.kind].model_validate(self.settings)
        assert isinstance(stage, Training)
        return stage


def last_checkpoint(folder: Path) -> Path | None:
    """The latest checkpoint that was written whole."""
    whole = [mark.parent for mark in folder.glob(f"checkpoint-*/{COMPLETE}")]
    return max(whole, key=lambda path: int(path.name.removeprefix("checkpoint-")), default=None)
