import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.scoring.distill.applying import StudentPass
from medcurate.curate.scoring.distill.config import BEST_QUALITY


class Quality(StudentPass):
    """Score each record from 0 to 6, by a regressor from 'medcurate distill quality'."""

    name = "quality"
    task = "quality"

    keep_at: float = 3.0
    """Keep a record that scores this or more."""
    drop_at: float = 2.5
    """Drop a record that scores this or less. Scores between the two bounds go to review."""

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        found = pl.DataFrame({"score": self.predict(batch)[:, 0].clip(0, BEST_QUALITY)})
        reason = pl.format(f"quality {{}} of {BEST_QUALITY}", pl.col("score").round(2))
        return self.findings(batch, found.with_columns(reason=reason))
