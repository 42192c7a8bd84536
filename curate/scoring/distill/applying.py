"""What the passes that apply a distilled model share."""

from pathlib import Path
from typing import Any, ClassVar

import polars as pl
from pydantic import ValidationInfo, field_validator

from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.store.base.config import locate
from medcurate.store.records import to_records

from .config import DEFAULT_FOLDER, Task
from .matrix import Matrix
from .student import Student


class StudentPass(Scored, RecordPass):
    task: ClassVar[Task]
    batch_size: ClassVar[int] = 2_000

    model: Path | None = None
    """The folder that 'medcurate distill' wrote. By default, that command's own default."""

    @field_validator("model")
    @classmethod
    def _locate(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        return path and (locate(path, info) or path)

    def student(self) -> Student:
        return Student.load(self.model or DEFAULT_FOLDER / self.task, self.task)

    def check(self) -> None:
        self.student()

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), "model": self.student().digest}

    def predict(self, batch: pl.DataFrame) -> Matrix:
        return self.student().predict(self.task, [record.text for record in to_records(batch)])

    def findings(self, batch: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
        """A score is no evidence in a language that the model never saw, so such a record goes to review."""
        known = batch["lang"].replace("mixed", "zh").is_in(list(self.student().languages))
        return found.with_columns(
            verdict=pl.when(~known).then(pl.lit("review")),
            code=pl.when(~known).then(pl.lit("unseen_language")),
            reason=pl.when(known).then("reason").otherwise(pl.lit("the model did not learn from this language")),
        )
