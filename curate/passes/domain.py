from typing import Annotated

import polars as pl
from pydantic import BeforeValidator, Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import one_or_many
from medcurate.curate.scoring.distill.applying import StudentPass
from medcurate.store.base.errors import UsageError, did_you_mean


class Domain(StudentPass):
    """Keep the records of a domain, by a classifier from 'medcurate distill domain'."""

    name = "domain"
    task = "domain"
    question = "topic"

    keep: Annotated[list[Annotated[str, BeforeValidator(str)]], BeforeValidator(one_or_many)] = Field(
        default_factory=list[str]
    )
    """The domains to keep. By default the first that the model was distilled for."""
    keep_at: float = 0.6
    """Keep a record whose probability of being in those domains is this or more."""
    drop_at: float = 0.4
    """Drop a record whose probability is this or less. Those between the two bounds go to review."""

    def check(self) -> None:
        self._wanted()

    def _wanted(self) -> list[str]:
        student = self.student()
        wanted = list(dict.fromkeys(self.keep or filter(None, [student.wanted])))
        if not wanted:
            raise UsageError(
                f"domain: name the domains to keep with 'keep'. Choose from: {', '.join(student.classes)}."
            )
        for name in set(wanted) - set(student.classes):
            raise UsageError(f"domain: the model knows no domain '{name}'. {did_you_mean(name, student.classes)}")
        return wanted

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        classes, wanted, shares = list(self.student().classes), self._wanted(), self.predict(batch)
        found = pl.DataFrame(
            {
                "score": shares[:, [classes.index(name) for name in wanted]].sum(axis=1),
                "domain": pl.Series(classes).gather(shares.argmax(axis=1)),
            }
        )
        percent = (100 * pl.col("score")).round().cast(pl.Int32)
        reason = pl.format("{}% likely to be about {}", percent, pl.lit(" or ".join(wanted)))
        return self.findings(
            batch, found.select("score", reason=reason, details=pl.struct("domain").struct.json_encode())
        )
